"""Branch and bound on quadruples of cells. docs/cells.md has the lemmas C1 to C13."""

from hyperdom._solvers.entry import Entry

ENTRY = Entry(
    "CellSolver",
    revision=6,
    split_revision=3,
    takes_real_distances=True,
    needs_edges=True,
    blank_report={"parameters": {}, "rounds": {"searches": 0}},
)
