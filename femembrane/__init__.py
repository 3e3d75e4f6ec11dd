"""Finite-element membrane elasticity of a budding virus."""
