"""Seeded random trials, too long for the test suite."""
