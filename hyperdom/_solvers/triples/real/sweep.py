"""One pass over all distances, a tile of points at a time, that lists the leaning corners.

With the potential f, a pair's *excess* is e(a,b) = d(a,b) − f(a) − f(b). The corner u leans on xy
by θ if both e(u,x) and e(u,y) are at most e(x,y) − θ (lemma T20).

Each tile's points get their lists of sides, and are then tried as diagonals with all earlier points
that have one. If the lists fill the memory, the points that are left get theirs in another run.
"""

import threading
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._metric.distances import MOST_POINTS
from hyperdom._runtime.arrays import thread_zeros, tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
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
    where,
)
from hyperdom._solvers.triples.real.stage import RealStage

_SPANS = 4  # The diagonals of a tile are dealt to the threads in this many parts.
_NO_LINES = np.empty((0, 6), np.int64)

# The 6 bits above these count a run's further sides, up to 63.
_POINT_BITS = MOST_POINTS.bit_length() - 1
_BUCKETS = 128
_LEAST_RUN = 8
_CHUNK = 256  # So many sides are sifted before their tiles are read.
_LINES = 2**16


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


def _new_tile(size: int, dtype: DTypeLike) -> Tile:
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
def _to_excess(tile: Tile, potential: Array, first: int, size: int, lean: int, side: int) -> None:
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
def _count_sides(tile: Tile, corners: Array) -> None:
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
            scratch.corner[i] = corner[i]
            scratch.excess[i] = excess[i]
            least = min(least, excess[i])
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
def _find_leaning(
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
            if found + _CHUNK * TILE > len(lines):
                cursor[2] = at - lists.start[y]
                return found, work
            before = at
            at, count = _sift(lists, tile, (at, min(at + _CHUNK, end)), most, lists.blur[y], sifted)
            found = _try(lists, span, y, threshold, sifted[:count], lines, found)
            work += count + min(at - before, _CHUNK) // 4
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


class Position(NamedTuple):
    """Diagonals are done that start before `first`, or start before `stop` and end before `at`."""

    first: int = 0
    stop: int = MOST_POINTS
    at: int = 0

    def share_of(self, size: int) -> float:
        """Of the diagonals among that many points."""
        first, stop, at = self.first, min(self.stop, size), max(self.at, self.first)
        left = (size - first) ** 2 - (at - first) ** 2 + max(0, at - stop) ** 2
        return 1 - left / size**2


class Sweep:
    def __init__(self, stage: RealStage, control: Control) -> None:
        self._stage, self._control, self._rounded = stage, control, stage.rounded
        size, dtype = self._rounded.size, self._rounded.dtype
        tile_bytes, side_bytes = size * TILE * dtype.itemsize, 4 + dtype.itemsize
        control.reserve(control.threads * tile_bytes + size * TILE * side_bytes)
        self._tiles = [_new_tile(size, dtype) for _ in range(control.threads)]
        spare = control.spare_bytes() - control.threads * tile_bytes
        # The system commits the lists as they are written.
        affordable = costs.side_list_bytes(spare) / side_bytes
        room = max(size * TILE, int(min(affordable, size * len(stage.corners))))
        self._lists = SideLists(
            np.empty(room, np.uint32),
            np.empty(room, dtype),
            np.zeros(size + 1, np.int64),
            np.empty(size, dtype),
            np.empty(size, np.int64),
        )
        self._own = threading.local()

    def run(self, start: Position) -> Iterator[tuple[Array, Position]]:
        """Lines of u, x, y and the entries ux, uy and xy, with the position that they reach."""
        size, (first, stop, at) = self._rounded.size, start
        while first < size:
            self._lists.start[first] = 0
            step, listed = TILE * len(self._tiles), first  # The points before it have their lists.
            for head in range(first, size, step):
                tiles = list(zip(range(head, size, TILE), self._tiles, strict=False))
                # A resumed run needs no tile that is done and has no list.
                tiles = [tile for tile in tiles if tile[0] < stop or tile[0] >= at or not first]
                with self._control.phase("distances"):
                    self._control.map(partial(self._fill, stop), tiles)
                with self._control.phase("sides"):
                    listed, stop = self._list(tiles, listed, stop)
                undone = [tile for tile in tiles if tile[0] >= at]
                for lines in self._leaning(undone, first, listed):
                    yield lines, Position(first, stop, at)
                at = max(at, min(size, head + step))
                yield _NO_LINES, Position(first, stop, at)
            first, stop, at = listed, MOST_POINTS, 0
            yield _NO_LINES, Position(first)

    def _fill(self, stop: int, task: tuple[int, Tile]) -> None:
        (first, tile), stage, size = task, self._stage, self._rounded.size
        self._rounded.fill_tile(first, tile.excess)
        _to_excess(tile, stage.potential, first, size, stage.least_lean, stage.least_side)
        self._control.count(Work.TILE, 4 * size)
        if first < stop:
            _count_sides(tile, stage.corners)

    def _list(self, tiles: list[tuple[int, Tile]], listed: int, stop: int) -> tuple[int, int]:
        """Give lists to the tiles that fit. Returns the next point without one, and the stop."""
        lists, size, fitting = self._lists, self._rounded.size, []
        for first, tile in tiles:
            ends = lists.start[first] + tile.counts[: size - first].cumsum()
            if first >= stop or ends[-1] > len(lists.corner):
                stop = min(stop, first)
                break
            lists.start[first + 1 : first + 1 + len(ends)], listed = ends, first + len(ends)
            fitting.append((first, tile))

        def write(task: tuple[int, Tile]) -> None:
            corner, excess = np.empty(size, np.uint32), np.empty(size, self._rounded.dtype)
            scratch = Scratch(corner, excess, np.empty(_BUCKETS + 1, np.int64))
            list_sides(task[1], self._stage.corners, task[0], lists, scratch)
            self._control.count(Work.TILE, size + task[1].counts.sum())

        self._control.map(write, fitting)
        return listed, stop

    def _leaning(self, tiles: list[tuple[int, Tile]], first: int, listed: int) -> Iterator[Array]:
        distances, order, control = self._rounded.distances, self._rounded.order, self._control

        def spans_of(task: tuple[int, Tile]) -> list[Span]:
            head, tile = task
            end = min(listed, head + TILE)
            diagonals = distances.diagonals_at(order[head : head + TILE], order[:end])
            cuts = np.linspace(first, end, _SPANS + 1).astype(int)
            return [
                Span(tile, self._stage.potential, head, diagonals, np.array([a, b, 0]))
                for a, b in pairwise(cuts)
            ]

        def search(span: Span) -> Array:
            if not hasattr(self._own, "lines"):
                self._own.lines = np.empty((_LINES, 6), np.int64)
            lines, sifted = self._own.lines, np.empty(_CHUNK, np.uint64)
            found, work = _find_leaning(self._lists, span, self._stage.least_lean, sifted, lines)
            control.count(Work.TILE, work)
            return lines[:found].copy()

        with control.phase("triples"):
            spans = [span for own in control.map(spans_of, tiles) for span in own]
        while spans := [span for span in spans if span.cursor[0] < span.cursor[1]]:
            control.check()
            with control.phase("triples"):
                found = np.concatenate(control.map(search, spans))
            yield found
