"""A vertex's mates: the other ends of its far-apart pairs (Borassi and others, 2015)."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.far_pairs import Band
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel


class Mates(NamedTuple):
    """Those of v are at start[v] : start[v + 1], in the order of their pairs."""

    start: Array  # int64 (n + 1,)
    vertex: Array  # uint32 (2 pairs,)
    distance: Array  # int32 (2 pairs,)


def index_mates(nodes: int, bands: list[Band], control: Control) -> Mates:
    counts = np.zeros(nodes + 1, np.int64)
    for band in bands:
        counts[1:] += count_ends(band, nodes)
    start = counts.cumsum()
    control.reserve(8 * int(start[-1]))
    mates = Mates(start, np.empty(start[-1], np.uint32), np.empty(start[-1], np.int32))
    free = start.copy()
    for band in bands:
        control.check()
        _add_mates(band, free, mates)
    return mates


def count_ends(band: Band, nodes: int) -> Array:
    """Each vertex's number of pairs. `np.bincount` would copy the ends to twice their size."""
    counts = np.zeros(nodes, np.int64)
    np.add.at(counts, band.ends.ravel(), 1)
    return counts


@kernel
def _add_mates(band: Band, free: Array, mates: Mates) -> None:
    for i in range(len(band.ends)):
        for side in range(2):
            at = free[band.ends[i, side]]
            mates.vertex[at], mates.distance[at] = band.ends[i, 1 - side], band.distance[i]
            free[band.ends[i, side]] += 1
