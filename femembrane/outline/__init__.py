"""Fit a cap and its membrane to traced points: geometry and statistics, in any unit of length.

A point of the plane is a complex number, x + iy.
"""
