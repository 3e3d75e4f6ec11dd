"""One patch on one mesh: its energy, its equations, its error and its measures."""
