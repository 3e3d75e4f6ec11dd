"""The energy as polynomials in the angle, and searches in them, at many tensions at once."""
