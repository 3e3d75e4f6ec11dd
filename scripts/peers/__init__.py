"""Other solvers of the shape equations, for the benchmark. They use no code of femembrane."""
