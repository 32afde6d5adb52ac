"""A shard's stage where long pairs are rare, and finding them is most of the work.

The shard lists only the pairs that its own vertices end. It then cannot know the other ends, so it
tries every vertex as the corner that leans on such a diagonal, from the diagonal's two rows.
"""

from functools import partial
from typing import Any

import numpy as np

from hyperdom._distances.rows import Rows
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.lists import Lists

_STEP = 64  # parts of an edge in which the potential is counted


def search_diagonals(
    rows: GraphRows, diagonals: Array, mean: Array, lower: int, control: Control
) -> None:
    """Complete each triple that may beat `lower`, among the vertices that have a `mean`."""
    potential, lists = (
        np.rint(_STEP * mean).astype(np.int64),
        Lists(len(mean), 3, "triples", control),
    )

    def arguments(part: Array) -> tuple[Any, ...]:
        return rows.held(part), potential, part, lower

    for part in rows.in_parts(diagonals):
        for triples in lists.filled(_list_leaning, len(part), partial(arguments, part), len(mean)):
            rows.complete_all(triples, len(mean))


@kernel
def _list_leaning(
    rows: Rows, potential: Array, diagonals: Array, lower: int, triples: Array, at: int, end: int
) -> tuple[int, int]:
    found = work = 0
    while at < end and work < SLICE_WORK and found + len(potential) <= len(triples):
        x, y = diagonals[at, 0], diagonals[at, 1]
        to_x, to_y = rows.distance[rows.start[x] :], rows.distance[rows.start[y] :]
        spare = _STEP * to_x[y] - _STEP * (lower + 1) // 2
        for u in range(len(potential)):
            farther = max(_STEP * to_x[u] + potential[y], _STEP * to_y[u] + potential[x])
            if farther - potential[u] <= spare and min(to_x[u], to_y[u]) >= least_side(lower):
                triples[found, 0], triples[found, 1], triples[found, 2] = u, x, y
                found += 1
        at, work = at + 1, work + len(potential)
    return at, found
