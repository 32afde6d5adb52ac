"""δ of real distances: the leaning corners of `triples`, in a matrix rounded to integers.

See docs/metrics.md and docs/triples.md.
"""
