"""Physical units, cases, tables and result files."""
