"""One cap's discrete problem: energy, coordinate, template, mesh and error estimate."""
