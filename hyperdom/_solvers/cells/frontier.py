"""What is left to search: cells of live vertices, and quadruples of those cells."""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import starts_of
from hyperdom._runtime.jit import Array


class Frontier(NamedTuple):
    """Open nodes of the branch and bound.

    Between them, the frontiers hold a mirror image of each quadruple of vertices that has far-apart
    diagonals and beats the lower bound.
    """

    members: Array  # uint32 (live,): the live vertices, cell by cell
    start: Array  # int64 (cells + 1,): cell c is members[start[c] : start[c + 1]]
    quadruples: Array  # int32 (k, 4): rows U, V, X, Y with the diagonals U ≤ V and X ≤ Y
    bound: Array  # int32 or int64 (k,): an upper bound on 2τ within each quadruple

    @property
    def cells(self) -> int:
        return len(self.start) - 1

    def only(self, rows: Array | slice) -> "Frontier":
        """Some of the quadruples, with just the cells that they use."""
        quadruples = self.quadruples[rows]
        used = np.zeros(self.cells, bool)
        used[quadruples] = True
        sizes = np.diff(self.start)
        number = (np.cumsum(used) - 1).astype(np.int32)
        members = self.members[np.repeat(used, sizes)]
        return Frontier(members, starts_of(sizes[used]), number[quadruples], self.bound[rows])

    def halves(self) -> list["Frontier"]:
        middle = len(self.bound) // 2
        return [self.only(np.s_[:middle]), self.only(np.s_[middle:])]


def all_quadruples(members: Array, start: Array, bound: int) -> Frontier:
    """One of each eight mirror images (lemma C4)."""
    diagonals = np.column_stack(np.triu_indices(len(start) - 1)).astype(np.int32)
    quadruples = np.hstack([diagonals[side] for side in np.triu_indices(len(diagonals))])
    return Frontier(members, start, quadruples, np.full(len(quadruples), bound, np.int64))
