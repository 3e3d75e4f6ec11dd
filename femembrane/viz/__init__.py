"""Surfaces, plots and the report."""
