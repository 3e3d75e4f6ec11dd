"""Studies of convergence and of the model, each of which draws a figure of the docs."""
