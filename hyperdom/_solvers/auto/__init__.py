"""For each block, whichever of `cells` and `triples` looks faster. See docs/solvers.md."""

from hyperdom._solvers import domination
from hyperdom._solvers.entry import Entry

ENTRY = Entry(
    "Auto",
    revision=6,
    split_revision=3,
    takes_real_distances=True,
    # Programs may read `domination`'s keys without having asked for it, so they are always there.
    blank_report={**domination.ENTRY.blank_report, "choices": [], "small_blocks": 0},
)
