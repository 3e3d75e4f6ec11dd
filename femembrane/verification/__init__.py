"""An independent solver, checks against known solutions, and convergence studies."""
