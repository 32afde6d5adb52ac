"""Additive bounds on quadruples of cells. See docs/cells.md."""
