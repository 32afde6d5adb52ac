"""The sweep's kernels: each point's list of short sides, and the corners that lean (lemma T20).

With the potential f, a pair's *excess* is e(a,b) = d(a,b) − f(a) − f(b). The corner u leans on xy
by θ if both e(u,x) and e(u,y) are at most e(x,y) − θ.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._metric.distances import MOST_POINTS
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, thread_zeros
from hyperdom._runtime.lanes import (
    TILE,
    Lanes,
    first_of_tile,
    largest,
    load_tile,
    lowest_bit,
    maximum,
    prefetch,
    smallest,
    store,
    tile_zeros,
    tiled_size,
    where,
)

_POINT_BITS = (
    MOST_POINTS.bit_length() - 1
)  # The 6 above them count a run's further sides, up to 63.
_BUCKETS = 128
_LEAST_RUN = 8
CHUNK = 256  # So many sides are sifted before their tiles are read.
LINES = 2**16


class SideLists(NamedTuple):
    """For each point y, the sides uy whose excess is low enough for some later diagonal at y.

    They are sorted by their excess, but only to within `blur`. Several in a row whose corners are
    in one tile are a *run*, which can be skipped as a whole.
    """

    corner: Array  # uint32 (room,)
    excess: Array  # lane (room,)
    start: Array  # int64 (n + 1,)
    least: Array  # lane (n,): the least excess in each list, or `never`
    blur: Array  # int64 (n,)


class Tile(NamedTuple):
    """The excess between 64 consecutive points, the lanes, and every point."""

    excess: Array  # lane (n × TILE,): `never` where a pair is too near to be a side
    least: Array  # lane (n,), tiled: over the lanes
    least_of_tile: Array  # lane (tiles,): over the points of a tile, too
    limit: Array  # lane (TILE,): a side with more excess is not listed
    counts: Array  # int64 (TILE,): of the sides that are
    never: int  # the largest lane


def new_tile(size: int, dtype: DTypeLike) -> Tile:
    return Tile(
        tile_zeros(size * TILE, dtype),
        tile_zeros(tiled_size(size), dtype),
        tile_zeros(tiled_size(size) // TILE, dtype),
        tile_zeros(TILE, dtype),
        thread_zeros(TILE, np.int64),
        int(np.iinfo(dtype).max),
    )


@inlined
def _threshold(tile: Tile, excess: Lanes, lean: int, wanted: int) -> Lanes:
    """The most excess that the sides of these diagonals may have. No side fits an unwanted one."""
    lowest = lean - tile.never
    return maximum(where((excess >= tile.never) | ~wanted, lowest, excess), lowest) - lean


@kernel
def to_excess(tile: Tile, potential: Array, first: int, size: int, lean: int, side: int) -> None:
    """Turn the tile's entries into their excess, and set each lane's limit by its later points."""
    own, lanes = load_tile(potential, first), first_of_tile(size - first)
    limit = where(-1, -tile.never, own)
    tile.least[size:] = tile.never
    for p in range(size):
        entries = load_tile(tile.excess, p * TILE)
        excess = where(~((entries >= side) & lanes), tile.never, entries - own - potential[p])
        store(tile.excess, p * TILE, excess)
        tile.least[p] = smallest(excess)
        if p >= first:
            limit = maximum(limit, _threshold(tile, excess, lean, -1))
    store(tile.limit, 0, limit)
    for at in range(len(tile.least_of_tile)):
        tile.least_of_tile[at] = smallest(load_tile(tile.least, at * TILE))


@inlined
def _listed(tile: Tile, u: int) -> int:
    return load_tile(tile.limit, 0) >= load_tile(tile.excess, u * TILE)


@kernel
def count_sides(tile: Tile, corners: Array) -> None:
    tile.counts[:] = 0
    for u in corners:
        lanes = _listed(tile, u)
        while lanes:
            tile.counts[lowest_bit(lanes)] += 1
            lanes &= lanes - 1


class Scratch(NamedTuple):
    corner: Array  # uint32 (n,)
    excess: Array  # lane (n,)
    free: Array  # int64 (_BUCKETS + 1,)


def new_scratch(size: int, dtype: DTypeLike) -> Scratch:
    return Scratch(
        np.empty(size, np.uint32), np.empty(size, dtype), np.empty(_BUCKETS + 1, np.int64)
    )


@kernel
def list_sides(tile: Tile, corners: Array, first: int, lists: SideLists, scratch: Scratch) -> None:
    """The lists' starts must be set. `corners` must rise."""
    lanes, free = min(TILE, len(lists.least) - first), scratch.free
    for lane in range(lanes):
        free[lane] = lists.start[first + lane]
    for u in corners:
        listed = _listed(tile, u)
        while listed:
            lane, listed = lowest_bit(listed), listed & (listed - 1)
            lists.corner[free[lane]], lists.excess[free[lane]] = u, tile.excess[u * TILE + lane]
            free[lane] += 1
    for y in range(first, first + lanes):
        own = slice(lists.start[y], lists.start[y + 1])
        corner, excess = lists.corner[own], lists.excess[own]
        least = tile.never
        for i in range(np.uint64(len(corner))):
            scratch.corner[i], scratch.excess[i], least = (
                corner[i],
                excess[i],
                min(least, excess[i]),
            )
        lists.least[y] = least
        lists.blur[y] = _sort(scratch, corner, excess, least, tile.limit[y - first])
        _mark_runs(corner)


@inlined
def _sort(scratch: Scratch, corner: Array, excess: Array, least: int, limit: int) -> int:
    """Copy a list back by a stable counting sort, and return the width of a bucket."""
    shift, free = 0, scratch.free
    while len(corner) and (limit - least) >> shift >= _BUCKETS:
        shift += 1
    free[:] = 0
    for value in scratch.excess[: len(corner)]:
        free[np.uint64(1 + ((value - least) >> shift))] += 1
    for bucket in range(_BUCKETS):
        free[bucket + 1] += free[bucket]
    for i in range(np.uint64(len(corner))):
        own = np.uint64((scratch.excess[i] - least) >> shift)
        at, free[own] = np.uint64(free[own]), free[own] + 1
        corner[at], excess[at] = scratch.corner[i], scratch.excess[i]
    return (1 << shift) - 1


@inlined
def _mark_runs(corner: Array) -> None:
    at = 0
    while at + _LEAST_RUN <= len(corner):
        size, tile = 1, corner[at] // TILE
        if corner[at + _LEAST_RUN - 1] // TILE == tile:
            while at + size < len(corner) and corner[at + size] // TILE == tile:
                size += 1
            corner[at] |= (size - 1) << _POINT_BITS
        at += size


class Span(NamedTuple):
    """The diagonals between a tile's lanes and some earlier points."""

    tile: Tile
    potential: Array  # lane (n,)
    first: int  # the point in its first lane
    diagonals: Array  # int64: for each earlier point, the mask of the lanes that it is tried with
    cursor: Array  # int64 (3,): the next point, the end, and how much of that point's list is done


@kernel
def find_leaning(
    lists: SideLists, span: Span, lean: int, sifted: Array, lines: Array
) -> tuple[int, int]:
    """List u, x, y and the entries ux, uy and xy for each corner u that leans on xy, with x a lane.

    Returns the number of lines, and the work.
    """
    (tile, _, first, diagonals, cursor), found, work = span, 0, 0
    while cursor[0] < cursor[1] and work < SLICE_WORK:
        y, ahead = cursor[0], lists.start[min(cursor[0] + 2, cursor[1])]
        prefetch(lists.corner, ahead)
        prefetch(lists.excess, ahead)
        wanted = diagonals[y] & ~first_of_tile(y + 1 - first)
        threshold = _threshold(tile, load_tile(tile.excess, y * TILE), lean, wanted)
        most, at, end = largest(threshold), lists.start[y] + cursor[2], lists.start[y + 1]
        end, work = end if lists.least[y] <= most else at, work + 4
        while at < end and lists.excess[at] - lists.blur[y] <= most:
            if found + CHUNK * TILE > len(lines):
                cursor[2] = at - lists.start[y]
                return found, work
            before = at
            at, count = _sift(lists, tile, (at, min(at + CHUNK, end)), most, lists.blur[y], sifted)
            found = _try(lists, span, y, threshold, sifted[:count], lines, found)
            work += count + min(at - before, CHUNK) // 4
        cursor[0], cursor[2] = y + 1, 0
    return found, work


@inlined
def _sift(
    lists: SideLists, tile: Tile, part: tuple[int, int], most: int, blur: int, sifted: Array
) -> tuple[int, int]:
    """Note the sides whose corners are near enough to some lane. Returns the next, and the count.

    Which those are cannot be predicted, so this does not branch on it.
    """
    at, count = np.uint64(part[0]), np.uint64(0)
    while at < np.uint64(part[1]) and lists.excess[at] - blur <= most:
        corner = lists.corner[at]
        u = corner % np.uint32(MOST_POINTS)
        if corner != u and tile.least_of_tile[u // TILE] > most:
            at += np.uint64(1 + (corner >> _POINT_BITS))
            continue
        sifted[count] = at
        count += np.uint64(max(lists.excess[at], tile.least[u]) <= most)
        at += np.uint64(1)
    return np.int64(at), np.int64(count)  # type: ignore[return-value]


@inlined
def _try(
    lists: SideLists, span: Span, y: int, threshold: Lanes, sides: Array, lines: Array, found: int
) -> int:
    excess, f = span.tile.excess, span.potential
    for i in sides:
        u, to_y = lists.corner[i] % MOST_POINTS, lists.excess[i]
        lanes = threshold >= maximum(load_tile(excess, u * TILE), to_y)
        while lanes:
            lane, lanes, line = lowest_bit(lanes), lanes & (lanes - 1), lines[found]
            x = span.first + lane
            line[0], line[1], line[2], line[3] = u, x, y, excess[u * TILE + lane] + f[u] + f[x]
            line[4], line[5] = to_y + f[u] + f[y], excess[y * TILE + lane] + f[x] + f[y]
            found += 1
    return found
