"""Our general solver: few triples of corners, each with its best fourth. See docs/triples.md.

There are two ways to the triples. `peeling` takes the vertices from the deepest up, and needs only
the quadruples in which no neighbour can stand in for the deepest corner. `leaning` takes the long
diagonals, and needs only the corners that lean on them. `plan` weighs the two.
"""

from hyperdom._solvers.entry import Entry

ENTRY = Entry("Triples", revision=2)
