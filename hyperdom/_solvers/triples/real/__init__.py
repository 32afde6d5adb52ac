"""δ of real distances: stages of leaning corners, in distances that are rounded to integers.

See docs/metrics.md, and theorem R in docs/real-distances.md.
"""
