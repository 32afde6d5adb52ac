"""Far-apart pairs by falling distance: the paper's baseline. See docs/far-apart.md."""

from hyperdom._solvers.entry import Entry

ENTRY = Entry("FarApart", revision=1)
