"""Distance matrices, points and weighted graphs. See docs/metrics.md."""
