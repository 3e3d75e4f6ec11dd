"""Fit a cap and its warm membrane to points, in a plane or in space. Lengths are in nm.

A point of a meridian is a complex number, r + ih.
"""
