"""One pass over all distances, a tile of points at a time, that lists the leaning corners.

Each tile's points get their lists of sides, and are then tried as diagonals with all earlier points
that have one. If the lists fill the memory, the points that are left get theirs in another run.
"""

import threading
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._metric.distances import MOST_POINTS
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE
from hyperdom._solvers.triples.real.sides import (
    CHUNK,
    LINES,
    SideLists,
    Span,
    Tile,
    count_sides,
    find_leaning,
    list_sides,
    new_scratch,
    new_tile,
    to_excess,
)
from hyperdom._solvers.triples.real.stage import RealStage

_SPANS = 4  # The diagonals of a tile are dealt to the threads in this many parts.
_NO_LINES = np.empty((0, 6), np.int64)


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
        self._tiles = [new_tile(size, dtype) for _ in range(control.threads)]
        spare = control.spare_bytes() - control.threads * tile_bytes
        # The system commits the lists as they are written.
        room = max(
            size * TILE,
            int(min(costs.side_list_bytes(spare) / side_bytes, size * len(stage.corners))),
        )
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
                for lines in self._leaning(
                    [tile for tile in tiles if tile[0] >= at], first, listed
                ):
                    yield lines, Position(first, stop, at)
                at = max(at, min(size, head + step))
                yield _NO_LINES, Position(first, stop, at)
            first, stop, at = listed, MOST_POINTS, 0
            yield _NO_LINES, Position(first)

    def _fill(self, stop: int, task: tuple[int, Tile]) -> None:
        (first, tile), stage, size = task, self._stage, self._rounded.size
        self._rounded.fill_tile(first, tile.excess)
        to_excess(tile, stage.potential, first, size, stage.least_lean, stage.least_side)
        self._control.count(Work.TILE, 4 * size)
        if first < stop:
            count_sides(tile, stage.corners)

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
            scratch = new_scratch(size, self._rounded.dtype)
            list_sides(task[1], self._stage.corners, task[0], lists, scratch)
            self._control.count(Work.TILE, size + task[1].counts.sum())

        self._control.map(write, fitting)
        return listed, stop

    def _leaning(self, tiles: list[tuple[int, Tile]], first: int, listed: int) -> Iterator[Array]:
        order, control = self._rounded.order, self._control

        def spans_of(task: tuple[int, Tile]) -> list[Span]:
            head, tile = task
            end = min(listed, head + TILE)
            diagonals = self._stage.distances.diagonals_at(order[head : head + TILE], order[:end])
            cuts = np.linspace(first, end, _SPANS + 1).astype(int)
            return [
                Span(tile, self._stage.potential, head, diagonals, np.array([a, b, 0]))
                for a, b in pairwise(cuts)
            ]

        def search(span: Span) -> Array:
            if not hasattr(self._own, "lines"):
                self._own.lines = np.empty((LINES, 6), np.int64)
            lines, sifted = self._own.lines, np.empty(CHUNK, np.uint64)
            found, work = find_leaning(self._lists, span, self._stage.least_lean, sifted, lines)
            control.count(Work.TILE, work)
            return lines[:found].copy()

        with control.phase("triples"):
            spans = [span for own in control.map(spans_of, tiles) for span in own]
        while spans := [span for span in spans if span.cursor[0] < span.cursor[1]]:
            control.check()
            with control.phase("triples"):
                found = np.concatenate(control.map(search, spans))
            yield found
