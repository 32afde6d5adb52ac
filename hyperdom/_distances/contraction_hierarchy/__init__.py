"""A contraction hierarchy from nested dissection, and PHAST queries in it. See docs/cells.md."""
