"""Choosing a solver for each block, and changing it when it stalls. See docs/solvers.md."""

from hyperdom._solvers import domination
from hyperdom._solvers.entry import Entry

ENTRY = Entry(
    "Auto",
    revision=1,
    # Programs may read `domination`'s keys without having asked for it, so they are always there.
    blank_report={**domination.ENTRY.blank_report, "choices": [], "small_blocks": 0},
)
