"""Curves of stationary patches: how they are walked, cut and refined."""
