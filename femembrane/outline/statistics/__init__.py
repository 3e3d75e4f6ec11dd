"""What the points say of the tension, given ripples, a curved cell and the errors of tracing."""
