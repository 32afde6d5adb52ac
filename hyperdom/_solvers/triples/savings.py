"""For a run of corners u, the vertices x to which u has a large saving, tile by tile."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.rows import RowCache, Rows
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, anywhere, inlined, kernel
from hyperdom._runtime.lanes import TILE, Lanes, largest, load_tile, store, tile_zeros, where

_CORNERS_AT_ONCE = 512


class Savings(NamedTuple):
    start: Array  # the entries of corner u are start[u] : end[u], by rising tile
    end: Array
    tile: Array  # an entry's first vertex
    peak: Array  # its largest saving
    saving: Array  # a tile for each entry; 0 where the saving is not large
    is_corner: Array  # a mask for each tile
    is_end: Array  # likewise: the vertices with a large saving to any corner


@anywhere
def least_lean(lower: int) -> int:
    return lower // 2 + 1


@inlined
def savings_from(rows: Rows, depth: Array, a: int, first: int, lower: int) -> tuple[Lanes, int]:
    """s(a, ·) on a tile, and the mask of those that can be a side of a leaning triple."""
    distance = load_tile(rows.distance, rows.start[a] + first)
    saving = load_tile(depth, first) + depth[a] - distance
    # No saving is negative, so a lean is at most either side's. And δ is at most a side's length.
    return saving, (saving >= least_lean(lower)) & (distance > lower // 2)


def collect_savings(
    cache: RowCache, depth: Array, corners: Array, lower: int, most_bytes: float, control: Control
) -> tuple[Savings, int]:
    """The savings of as many of the first corners as fit, at least one, and that number."""
    tiles, entry_bytes = len(depth) // TILE, (TILE + 1) * depth.itemsize + 4
    size = min(most_bytes, control.spare_bytes() / 3)
    entries = max(tiles, min(len(corners) * tiles, int(size // entry_bytes)))
    savings = Savings(
        start=np.zeros(len(depth), np.int64),
        end=np.zeros(len(depth), np.int64),
        tile=np.empty(entries, np.int32),
        peak=np.empty(entries, depth.dtype),
        saving=tile_zeros(entries * TILE, depth.dtype),
        is_corner=np.zeros(tiles, np.int64),
        is_end=np.zeros(tiles, np.int64),
    )
    done = used = 0
    while done < len(corners) and used + tiles <= entries:
        batch = corners[done : done + min(cache.capacity, _CORNERS_AT_ONCE)]
        with control.phase("rows"):
            cache.hold(batch)
        with control.phase("savings"):
            control.check()
            count, used = _collect(cache.rows, depth, batch, lower, savings, used)
        done += count
    return savings, done


def ends_of(savings: Savings) -> Array:
    bits = np.unpackbits(savings.is_end.astype("<i8").view(np.uint8), bitorder="little")
    return np.flatnonzero(bits)


@kernel
def _collect(
    rows: Rows, depth: Array, corners: Array, lower: int, savings: Savings, used: int
) -> tuple[int, int]:
    for i in range(len(corners)):
        if used + len(savings.is_end) > len(savings.tile):
            return i, used
        u = corners[i]
        savings.start[u] = used
        for first in range(0, len(depth), TILE):
            saving, large = savings_from(rows, depth, u, first, lower)
            if large:
                saving = where(~large, 0, saving)
                savings.tile[used], savings.peak[used] = first, largest(saving)
                store(savings.saving, used * TILE, saving)
                savings.is_end[first // TILE] |= large
                used += 1
        savings.end[u] = used
        savings.is_corner[u // TILE] |= 1 << u % TILE
    return len(corners), used
