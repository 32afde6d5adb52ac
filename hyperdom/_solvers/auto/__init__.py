"""For each block, whichever of `cells` and `triples` looks faster. See docs/solvers.md."""

from hyperdom._solvers.entry import Entry

ENTRY = Entry(
    "Auto",
    revision=9,
    split_revision=3,
    takes_real_distances=True,
    blank_report={"parameters": {}, "choices": [], "small_blocks": 0},
)
