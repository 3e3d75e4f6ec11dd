"""A coat that bends, under tension, pressure and force, in any one system of units."""
