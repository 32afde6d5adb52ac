"""A vertex's mates: the other ends of its far-apart pairs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, tiled
from hyperdom._solvers.far_apart.pairs import Band

_MATE = np.dtype([("vertex", np.uint32), ("distance", np.int32), ("rank", np.int64)])


class Mates(NamedTuple):
    start: Array  # int64 (n + 1,): those of v are mate[start[v] : start[v + 1]]
    mate: Array  # _MATE (2 pairs,): by rank, which is the pair's position among all far-apart pairs
    reach: Array  # lane (n,), tiled: the distance to the vertex's farthest mate, or 0
    tiles: Array  # int64 (k,): the first vertices of the tiles that have any mate


def index_mates(nodes: int, bands: list[Band], dtype: DTypeLike, control: Control) -> Mates:
    counts = np.zeros(nodes + 1, np.int64)
    for band in bands:
        counts[1:] += np.bincount(band.ends.ravel(), minlength=nodes)
    start = counts.cumsum()
    control.reserve(int(start[-1]) * _MATE.itemsize)
    mate, free, rank = np.empty(start[-1], _MATE), start.copy(), 0
    for band in bands:
        control.check()
        _add_mates(band.ends, band.distance, rank, free, mate)
        rank += len(band.ends)
    mated = np.flatnonzero(counts[1:])
    reach = np.zeros(nodes, dtype)
    reach[mated] = mate["distance"][start[mated]]
    return Mates(start, mate, tiled(reach, dtype), np.unique(mated // TILE) * TILE)


@kernel
def _add_mates(ends: Array, distance: Array, first_rank: int, free: Array, mate: Array) -> None:
    for i in range(len(ends)):
        for side in range(2):
            entry = mate[free[ends[i, side]]]
            entry.vertex, entry.distance = ends[i, 1 - side], distance[i]
            entry.rank = first_rank + i
            free[ends[i, side]] += 1
