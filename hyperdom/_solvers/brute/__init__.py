"""Every quadruple in turn: a check on the other solvers, for small graphs."""

from hyperdom._solvers.entry import Entry

ENTRY = Entry("Brute", revision=1, takes_real_distances=True)
