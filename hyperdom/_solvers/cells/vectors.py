"""Additive bounds on the distances between two cells A ≤ B.

A pair has one value for each member of A, and one for each member of B. For a in A and b in B, the
sum of their values is at least d(a, b) in upper vectors, and at most d(a, b) in lower ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import starts_of
from hyperdom._runtime.jit import Array, inlined
from hyperdom._runtime.lanes import WIDTH
from hyperdom._solvers.cells.splitting import SplitCells

DIAGONALS = ((0, 1), (2, 3))
SIDES = ((0, 2), (0, 3), (1, 2), (1, 3))


class Vectors(NamedTuple):
    first: Array  # int64 (pairs,): cell A of each pair
    second: Array  # int64 (pairs,)
    pair_of: Array  # int32 (cells, cells): the number of the pair A, B
    start: Array  # int64 (pairs + 1,): where a pair starts in `values`: A's members, then B's
    values: Array  # lane (k,), padded


def unfilled_vectors(
    cells: SplitCells, quadruples: Array, columns: tuple[tuple[int, int], ...], dtype: DTypeLike
) -> Vectors:
    """Vectors for the pairs that those columns of the quadruples make. No memory is touched yet."""
    sizes = np.diff(cells.start)
    needed = np.zeros((len(sizes), len(sizes)), bool)
    for a, b in columns:
        needed[quadruples[:, a], quadruples[:, b]] = True
    first, second = (np.ascontiguousarray(side) for side in np.nonzero(np.triu(needed | needed.T)))
    pair_of = np.empty(needed.shape, np.int32)
    pair_of[first, second] = np.arange(len(first))
    start = starts_of(sizes[first] + sizes[second])
    return Vectors(first, second, pair_of, start, np.empty(start[-1] + WIDTH, dtype))


@inlined
def find_values(cells: SplitCells, vectors: Vectors, a: int, b: int) -> tuple[int, int]:
    """Where the values of cell a and of cell b start, whichever is the smaller."""
    first = min(a, b)
    of_first = vectors.start[vectors.pair_of[first, max(a, b)]]
    of_second = of_first + cells.start[first + 1] - cells.start[first]
    return (of_first, of_second) if a <= b else (of_second, of_first)
