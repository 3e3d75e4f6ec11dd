"""Hermite elements, assembly, Newton and continuation. Knows nothing of membranes."""
