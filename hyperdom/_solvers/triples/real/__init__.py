"""δ of real distances: stages of leaning corners, in a matrix that is rounded to integers.

See docs/metrics.md, and theorem R in docs/triples.md.
"""
