"""A rigid cap's case: its values, its files and tables, and its scales."""
