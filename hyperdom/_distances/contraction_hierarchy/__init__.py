"""A contraction hierarchy from nested separators, and searches in it. See docs/cells.md."""
