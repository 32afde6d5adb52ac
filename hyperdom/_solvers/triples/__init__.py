"""Our solver for small-world graphs: three corners first. See docs/triples.md.

Fix a central vertex c. The saving s(a,b) = d(a,c) + d(c,b) − d(a,b) is what a shortest path gains
on the way through c. The lean of u on the diagonal (x, y) is min(s(u,x), s(u,y)) − s(x,y). A
quadruple's 2τ is at most the sum of two of its corners' leans, so to beat the lower bound one
corner must lean by more than half of it. Few triples (u, x, y) do.
"""

from hyperdom._solvers.entry import Entry

ENTRY = Entry("Triples", revision=1)
