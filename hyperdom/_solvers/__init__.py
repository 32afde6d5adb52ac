"""The solvers, a folder each, and what they share.

All work on 2δ, which is an integer in an unweighted graph. docs/lemmas.md has the notation: u, v,
x, y for a quadruple, τ for its value, and the lemmas G1 to G9 that all solvers may use.
"""
