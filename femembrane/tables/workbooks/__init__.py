"""Spreadsheet files in, cells as their user sees them out."""
