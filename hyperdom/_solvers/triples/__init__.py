"""Our general solver: few triples of corners, each with its best fourth.

docs/triples.md has the definitions, and the lemmas. `peeling` settles the vertices from
the deepest inwards. A stage finds the corners that lean on a diagonal (`leaning`), among
`long_pairs` or `deep_vertices`; on a large graph with hubs, the `sieve` searches the latter.
`plan` chooses between the three methods, and `search` follows it.
`real` runs stages on a matrix of real distances.
"""

from hyperdom._solvers.entry import Entry

ENTRY = Entry("Triples", revision=9, split_revision=3, takes_real_distances=True)
