"""A shard's stage where long pairs are rare, and finding them is most of the work (lemma T13).

The shard lists only the pairs that its own vertices end. It then cannot know the other pairs' ends,
so it tries every vertex as the leaning corner, from the two rows of each diagonal.
"""

from functools import partial
from typing import Any

import numpy as np

from hyperdom._distances.rows import Rows
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.lists import Lists
from hyperdom._solvers.triples.long_pairs import list_long_pairs, order_for_pairs
from hyperdom._solvers.triples.sample import DistanceSample

_STEP = 64  # The potential is rounded to this fraction of an edge.


def search_own_diagonals(
    sample: DistanceSample,
    left: int,
    least: int,
    cache_bytes: float,
    bounds: Bounds,
    control: Control,
) -> None:
    """This shard's share of the stage with the threshold `least`, on the first `left` vertices."""
    with control.phase("renumber"):
        vertex_of = order_for_pairs(sample, left, least, control)
    rows, kept = GraphRows(sample, vertex_of, cache_bytes, bounds, control), vertex_of[:left]
    owned = bounds.shard.owns(sample.run_of[kept])
    band = list_long_pairs(rows.graph, sample.depth[kept], least, control, owned)
    potential = np.rint(_STEP * sample.mean[kept]).astype(np.int64)
    lists, lower = Lists(left, 3, "triples", control), max(least - 1, bounds.to_beat)

    def arguments(part: Array) -> tuple[Any, ...]:
        return rows.held(part), potential, part, lower

    for part in rows.cache.in_parts(band.ends):
        for triples in lists.filled(_list_leaning, len(part), partial(arguments, part), left):
            rows.complete_all(triples, left)


@kernel
def _list_leaning(
    rows: Rows, potential: Array, diagonals: Array, lower: int, triples: Array, at: int, end: int
) -> tuple[int, int, int]:
    """List each u that leans on a diagonal by over `lower` / 2 (lemma T1)."""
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
    return at, found, work
