"""The search for corners that lean on a diagonal, in any symmetric matrix of integers.

Take any potential f on the points, and call f(u) − d(u,x) the nearness of u to x. u leans on the
diagonal xy by t if it is nearer to x than y is, and nearer to y than x is, each by t. Some corner
of every quadruple leans by at least its τ (lemma T1). None of this needs the triangle inequality.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._distances.wide_bfs import GROUPS
from hyperdom._runtime.arrays import tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import (
    TILE,
    Lanes,
    first_of_tile,
    largest,
    load_tile,
    lowest_bit,
    store,
    where,
)
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.triples.lists import Lists, Waiting

_BYTES_PER_TRIPLE = 80  # with its copies, while it is completed


class Diagonals(NamedTuple):
    ends: Array  # uint32 (k, 2)
    length: Array  # int32 or wider (k,)
    reached: int  # the point whose diagonals come next


class Position(NamedTuple):
    """Corners before `first` are done. So are those up to `stop`, for the diagonals before `at`."""

    first: int = 0
    stop: int = 0
    at: int = 0

    def share_of(self, stage: "Stage") -> float:
        """About how much of the search is done."""
        run = max(0, self.stop - self.first) * min(1, self.at / stage.heads)
        return (self.first + run) / max(1, stage.corners)


class Stage(ABC):
    """Points 0..size-1, of which only the first `corners` may lean.

    The search is fastest if each tile of points lies close together.
    """

    bounds: Bounds
    least = 0  # it may miss a quadruple whose 2τ is below this
    size: int
    corners: int
    heads: int  # each diagonal has an end among so many first points
    numbering: int  # a checksum of all that gives a `Position` its meaning
    columns: Columns
    potential: Array  # lane (size,), tiled
    # int64 (size,): for each x, a lower bound on f(y) − d(x,y) over its diagonals xy
    least_nearness: Array
    step = 1  # an edge's length in its distances and potential
    needs_lengths: bool  # whether each triple is followed by ux, uy and xy, in edges

    @property
    def to_beat(self) -> int:
        return max(self.bounds.to_beat, self.least - 1)

    @property
    def least_lean(self) -> int:
        """The least lean of some corner of a better quadruple. It may rise at any time."""
        return (self.step * (self.to_beat + 1) + 1) // 2

    @property
    def least_side(self) -> int:
        """The least side of a better quadruple. It is above 0, so no point is its own corner."""
        return self.step * least_side(self.to_beat)

    @abstractmethod
    def diagonals(self, at: int, sides: "Sides") -> Iterator[Diagonals]:
        """Those of the points from `at` on. Any with no corner in `sides` may be left out."""

    @abstractmethod
    def complete(self, triples: Array) -> None:
        """Find the best v for each row u, x, y."""


class Sides(NamedTuple):
    """The nearness of a run of corners to each point, for the tiles that lemma T2 leaves."""

    # lane (size, tiles): the largest nearness in the tile, or `never` if it is left out
    peak: Array
    entry: Array  # int32 (size, tiles): the tile's place in `nearness`, counted in tiles
    nearness: Array  # lane (entries × TILE,)
    nearest: Array  # lane (size,), tiled: each point's largest peak
    never: int
    potential: Array  # lane (size,), tiled: the stage's
    step: int  # likewise


def search_leaning(
    stage: Stage,
    start: Position,
    mark: Callable[[Position], None],
    most_bytes: float,
    control: Control,
) -> None:
    """Complete every triple in which a corner leans by enough, from `start` on."""
    (first, stop, at), most_bytes = start, min(most_bytes, control.spare_bytes() / 3)
    sides, waiting = _empty_sides(stage, most_bytes, control), Waiting()
    lists = Lists(sides.peak.shape[1] * TILE, 3 + 3 * stage.needs_lengths, "triples", control)

    def triples_on(diagonals: Diagonals) -> Iterator[Array]:
        shared, count = (sides, first, diagonals), len(diagonals.length)
        return lists.filled(_find_triples, count, lambda: (*shared, stage.least_lean))

    while first < stage.corners and not stage.bounds.closed:
        if first >= stop:
            stop, at = stage.corners, 0
        with control.phase("sides"):
            position = Position(first, _collect(stage, sides, first, stop, control), at)
        reached = at
        for diagonals in stage.diagonals(at, sides):
            for triples in triples_on(diagonals):
                waiting.add(triples)
                if waiting.is_a_batch(most_bytes / _BYTES_PER_TRIPLE):
                    stage.complete(waiting.take())
                    position = position._replace(at=reached)
                if stage.bounds.closed:
                    return
                mark(position)  # The caller may give the stage up here.
            reached = diagonals.reached
            position = position if waiting.parts else position._replace(at=reached)
            mark(position)
        if waiting.parts:
            stage.complete(waiting.take())
        first = position.stop
        mark(Position(first, stop, at))


def _empty_sides(stage: Stage, most_bytes: float, control: Control) -> Sides:
    dtype, tiles = stage.potential.dtype, tiled_size(stage.corners) // TILE
    affordable = int(most_bytes / stage.size / (2 * dtype.itemsize + 4))
    width = tiled_size(max(1, min(tiles, affordable)))
    entries = min(tiles * stage.size, int(most_bytes / (TILE * dtype.itemsize)), 2**31 - 1)
    entries = max(entries, stage.size)
    control.reserve(stage.size * (width * (2 * dtype.itemsize + 4) + TILE * dtype.itemsize))
    return Sides(
        tile_zeros(stage.size * width, dtype).reshape(-1, width),
        np.empty((stage.size, width), np.int32),
        tile_zeros(entries * TILE, dtype),
        tile_zeros(tiled_size(stage.size), dtype),
        int(np.iinfo(dtype).min),
        stage.potential,
        stage.step,
    )


def _collect(stage: Stage, sides: Sides, first: int, stop: int, control: Control) -> int:
    """Fill in as many corners from `first` on as fit, and return the next."""
    floor, side = stage.least_nearness + stage.least_lean, stage.least_side
    room, lock = len(sides.nearness) // TILE, threading.Lock()
    end, used, pending = first, 0, 0
    stop = min(stop, first + sides.peak.shape[1] * TILE)
    sides.peak[:] = sides.never

    # So many tiles of corners share a search. Each needs room for an entry at every point.
    tiles = min(GROUPS, room // (4 * control.threads * stage.size), (stop - first) // (32 * TILE))
    tiles = max(1, tiles)

    def work(_: int) -> None:
        nonlocal end, used, pending
        kept = np.empty(stage.size, np.int64)
        while True:
            with lock:
                if end >= stop or used + (pending + tiles) * stage.size > room:
                    return
                batch = np.arange(end, end := min(stop, end + tiles * TILE))
                pending += -(-len(batch) // TILE)
            for own, distances in stage.columns.of_batch(batch):
                control.check()
                control.count(Work.TILE, stage.size)
                tile = distances, stage.potential[own[0] :], len(own), side
                count = _select(sides, tile, floor, kept)
                with lock:
                    entry, used, pending = used, used + count, pending - 1
                _keep(sides, tile, kept[:count], (own[0] - first) // TILE, entry)

    control.map(work, range(control.threads))
    sides.peak.max(axis=1, out=sides.nearest[: stage.size])
    return end


_Tile = tuple[Array, Array, int, int]  # distances, potential, corners, least side


@inlined
def _nearness(sides: Sides, tile: _Tile, x: int) -> Lanes:
    values, potential, count, shortest = tile
    distance = load_tile(values, x * TILE)
    possible = (distance >= shortest) & first_of_tile(count)
    return where(~possible, sides.never, load_tile(potential, 0) - distance)


@kernel
def _select(sides: Sides, tile: _Tile, floor: Array, kept: Array) -> int:
    """List the points to which some corner of the tile is near enough (lemma T2). Count them."""
    count = 0
    for x in range(len(floor)):
        kept[count] = x
        count += (_nearness(sides, tile, x) >= floor[x]) != 0
    return count


@kernel
def _keep(sides: Sides, tile: _Tile, kept: Array, column: int, entry: int) -> None:
    """Store the tile's nearness to each of those points, from `entry` on."""
    for x in kept:
        nearness = _nearness(sides, tile, x)
        store(sides.nearness, entry * TILE, nearness)
        sides.peak[x, column], sides.entry[x, column] = largest(nearness), entry
        entry += 1


@kernel
def _find_triples(
    sides: Sides, first: int, diagonals: Diagonals, lean: int, triples: Array, at: int, end: int
) -> tuple[int, int, int]:
    """List each corner that leans on a diagonal by `lean` or more (lemma T2)."""
    potential, width, per_edge = sides.potential, sides.peak.shape[1], 1 / sides.step
    found = work = 0
    while at < end and work < SLICE_WORK and found + width * TILE <= len(triples):
        x, y = diagonals.ends[at, 0], diagonals.ends[at, 1]
        to_x = potential[y] - diagonals.length[at] + lean
        to_y = potential[x] - diagonals.length[at] + lean
        at += 1
        if sides.nearest[x] < to_x or sides.nearest[y] < to_y:
            continue
        for group in range(0, width, TILE):
            work += 2
            tiles = load_tile(sides.peak, x * width + group) >= to_x
            if tiles:
                tiles &= load_tile(sides.peak, y * width + group) >= to_y
            while tiles:
                column = group + lowest_bit(tiles)
                tiles &= tiles - 1
                work += 4
                leaning = load_tile(sides.nearness, sides.entry[x, column] * TILE) >= to_x
                leaning &= load_tile(sides.nearness, sides.entry[y, column] * TILE) >= to_y
                while leaning:
                    lane, leaning = lowest_bit(leaning), leaning & (leaning - 1)
                    line = triples[found]
                    u, found = first + column * TILE + lane, found + 1
                    line[0], line[1], line[2] = u, x, y
                    if len(line) > 3:
                        of_x, of_y = sides.entry[x, column] * TILE, sides.entry[y, column] * TILE
                        line[3] = (potential[u] - sides.nearness[of_x + lane]) * per_edge + 0.5
                        line[4] = (potential[u] - sides.nearness[of_y + lane]) * per_edge + 0.5
                        line[5] = diagonals.length[at - 1] * per_edge + 0.5
    return at, found, work
