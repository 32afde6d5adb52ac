"""The solvers. All work on 2δ, which is an integer."""
