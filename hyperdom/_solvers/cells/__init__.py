"""Branch and bound on quadruples of cells. docs/cells.md has the lemmas C1 to C12."""

from hyperdom._solvers.entry import Entry

ENTRY = Entry(
    "CellSolver",
    revision=3,
    split_revision=3,
    blank_report={"parameters": {}, "rounds": {"searches": 0, "matrix": 0, "labels": 0}},
)
