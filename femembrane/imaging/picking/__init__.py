"""Find a bud among the points of a segmented membrane, and cut it out. Lengths are in nm."""
