"""Solved shapes as curves to revolve, in the units that their surfaces will have."""
