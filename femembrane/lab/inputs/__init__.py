"""Cases and patches: their values, limits, presets, files and tables."""
