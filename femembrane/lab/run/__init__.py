"""What the model says about one case."""
