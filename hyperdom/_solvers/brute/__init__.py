"""Every quadruple in turn: a check on the other solvers, for small graphs."""
