"""A coat that bends, in laboratory units: its values, its files and its states."""
