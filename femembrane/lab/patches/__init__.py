"""A coat that bends, described in laboratory units: its values, limits, presets and files."""
