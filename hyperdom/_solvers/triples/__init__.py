"""Our general solver: few triples of corners, each with its best fourth. See docs/triples.md.

`peeling` takes the vertices from the deepest up, and needs only the quadruples in which no
neighbour can stand in for the deepest corner. `leaning` needs only the corners that lean on a
diagonal, among `long_pairs` or `deep_vertices`. `plan` weighs the three, and `descent` follows it.
"""

from hyperdom._solvers.entry import Entry

ENTRY = Entry("Triples", revision=4, split_revision=3, takes_real_distances=True)
