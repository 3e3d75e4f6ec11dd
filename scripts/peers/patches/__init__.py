"""Solvers of the shape equations for a coat that bends. They share no code with femembrane."""
