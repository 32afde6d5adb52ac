"""The solvers, a folder each, and what they share. All work on 2δ, which is an integer."""
