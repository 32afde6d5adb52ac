"""The diagonals on which a corner may lean, from the rows of their smaller ends (lemma T2)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hyperdom._distances.rows import Rows
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import (
    TILE,
    Lanes,
    count_bits,
    first_of_tile,
    load_tile,
    lowest_bit,
    tile_zeros,
    tiled_size,
)
from hyperdom._solvers.triples.leaning import Diagonals, Sides, Stage
from hyperdom._solvers.triples.lists import Lists

# So many tiles' peaks can be compared in the time of one diagonal's search.
_TILES_PER_DIAGONAL = 12


class _Peaks(NamedTuple):
    sides: Sides
    by_tile: Array  # lane (tiles of corners × size,), each part tiled: the transposed `sides.peak`
    potential: Array  # lane (size,), tiled


def diagonals_from_rows(
    stage: Stage,
    sides: Sides,
    at: int,
    at_once: int,
    rows_of: Callable[[Array], Rows],
    shortest: Callable[[], int],
    control: Control,
) -> Iterator[Diagonals]:
    """The diagonals from `at` on whose smaller end is among the stage's `heads`.

    That end's row is held when a diagonal is yielded. `rows_of` is asked for at most `at_once`
    points. `shortest` gives the least length of a diagonal.
    """
    width, lists = tiled_size(stage.size), Lists(stage.size, 2, "diagonals", control)
    by_tile = tile_zeros(sides.peak.shape[1] * width, sides.peak.dtype)
    by_tile.reshape(-1, width)[:, : stage.size] = sides.peak.T
    peaks = _Peaks(sides, by_tile, stage.potential)
    points = at + np.flatnonzero(sides.nearest[at : stage.heads] > sides.never)

    def of_points(own: Array) -> Iterator[Diagonals]:
        def arguments() -> tuple[object, ...]:
            return rows_of(own), peaks, own, (stage.least_lean, shortest())

        for ends in lists.filled(_list, len(own), arguments):
            rows = rows_of(own)
            yield Diagonals(ends, rows.distance[rows.start[ends[:, 0]] + ends[:, 1]], int(own[0]))

    for first in range(0, len(points), at_once):
        own = points[first : first + at_once]
        yield from of_points(own)
        yield Diagonals(np.empty((0, 2), np.uint32), by_tile[:0], int(own[-1]) + 1)


@kernel
def _list(
    rows: Rows, peaks: _Peaks, points: Array, least: tuple[int, int], ends: Array, at: int, end: int
) -> tuple[int, int, int]:
    (lean, shortest), sides, size = least, peaks.sides, len(peaks.sides.peak)
    found = work = 0
    while at < end and work < SLICE_WORK and found + size <= len(ends):
        x, at, own_tiles = points[at], at + 1, 0
        for group in range(0, sides.peak.shape[1], TILE):
            own_tiles += count_bits(_own_tiles(sides, x, group))
        for first in range(x // TILE * TILE, size, TILE):
            length = load_tile(rows.distance, rows.start[x] + first)
            # The nearness that a corner needs to x, and to each y.
            to_x = load_tile(peaks.potential, first) - length + lean
            to_y = to_x - load_tile(peaks.potential, first) + peaks.potential[x]
            wanted = (length >= shortest) & ~(to_x > sides.nearest[x])
            wanted &= load_tile(sides.nearest, first) >= to_y
            wanted &= first_of_tile(size - first) & ~first_of_tile(x + 1 - first)
            work += 2
            if own_tiles < _TILES_PER_DIAGONAL * count_bits(wanted):
                wanted &= _sharing_a_tile(peaks, x, first, to_x, to_y)
                work += own_tiles
            while wanted:
                ends[found, 0], ends[found, 1] = x, first + lowest_bit(wanted)
                wanted, found = wanted & (wanted - 1), found + 1
    return at, found, work


@inlined
def _own_tiles(sides: Sides, x: int, group: int) -> int:
    """The mask of the tiles of corners that are kept for x, out of 64 from `group` on."""
    return load_tile(sides.peak, x * sides.peak.shape[1] + group) > sides.never


@inlined
def _sharing_a_tile(peaks: _Peaks, x: int, first: int, to_x: Lanes, to_y: Lanes) -> int:
    """The mask of the y for which some tile of corners has a high enough peak at x and at y."""
    sharing = 0
    for group in range(0, peaks.sides.peak.shape[1], TILE):
        tiles = _own_tiles(peaks.sides, x, group)
        while tiles:
            tile, tiles = group + lowest_bit(tiles), tiles & (tiles - 1)
            to_each = load_tile(peaks.by_tile, tile * len(peaks.potential) + first)
            sharing |= (to_each >= to_y) & ~(to_x > peaks.sides.peak[x, tile])
    return sharing
