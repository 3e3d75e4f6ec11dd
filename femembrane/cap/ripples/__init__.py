"""Stability in three dimensions, and thermal ripples, of the membrane round a rigid cap."""
