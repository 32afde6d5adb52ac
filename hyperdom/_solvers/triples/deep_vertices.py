"""A stage of deep vertices, whose potential is the depth (lemma T6).

A corner that leans enough has a depth of θ or more, and so has one end of its diagonal. Where most
shortest paths pass near the centre, few vertices are that deep. The diagonals on which a corner may
lean come from the rows of their smaller ends (lemma T2).
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hyperdom._distances.columns import Columns
from hyperdom._distances.rows import Rows
from hyperdom._distances.wide_bfs import WIDE_SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, Lanes, count_bits, first_of_tile, load_tile, lowest_bit
from hyperdom._solvers.bounds import least_side, numbering_of
from hyperdom._solvers.triples.fourths import Context, GraphRows, leans
from hyperdom._solvers.triples.leaning import Diagonals, Sides, Stage
from hyperdom._solvers.triples.lists import Lists

ENDS_AT_ONCE = WIDE_SOURCES  # Each thread lists the diagonals of this many ends at a time.

# So many tiles' peaks can be compared in the time of one diagonal's search.
_TILES_PER_DIAGONAL = 12


class DeepVertices(Stage):
    """It finds every quadruple of the first `left` vertices whose 2τ is at least `least`."""

    def __init__(self, context: Context, left: int, least: int) -> None:
        sample, _, self.bounds, self._control = context
        self._left, self.least = left, least
        self.needs_lengths = self._is_through = sample.is_through
        lean, graph = least if self._is_through else least_side(least - 1), sample.graph
        # The kinds are: 0 for this shard's corners, 1 for other deep vertices, 2 for other possible
        # ends, 3 for other fourth corners, and 4 for peeled vertices.
        is_deep, is_end = sample.depth >= lean, 2 * sample.depth >= lean
        is_corner = is_deep & self.bounds.shard.owns(sample.run_of)
        if self._is_through:  # lemma T21
            deepest = np.maximum.reduceat(sample.depth[graph.neighbours], graph.offsets[:-1])
            is_corner, is_deep = is_corner & (deepest <= sample.depth), is_end
        kind = np.int8(3) - is_end - is_deep - is_corner
        kind[sample.rank >= left] = 4
        # A corner mostly leans on diagonals in its own branch of the BFS tree, so this order puts
        # them into few tiles.
        vertex_of = sample.by_branch[np.argsort(kind[sample.by_branch], kind="stable")]
        self._vertex_of, self._centre = vertex_of, sample.central
        self._rows = GraphRows(context, vertex_of)
        self.corners, self.heads, self.size = np.bincount(kind, minlength=3).cumsum()[:3].tolist()
        self.potential = self._rows.depth[: tiled_size(self.size)]
        # d(x,y) ≤ depth(x) + depth(y), so y's nearness to x is at least −depth(x).
        self.least_nearness = -self.potential[: self.size].astype(np.int64)
        self.numbering = numbering_of(vertex_of)
        self.columns = Columns(self._rows.graph, self.potential.dtype, self._control)

    @property
    def least_lean(self) -> int:
        return self.to_beat + 1 if self._is_through else super().least_lean

    def diagonals(self, at: int, sides: Sides) -> Iterator[Diagonals]:
        rows, control = self._rows, self._control
        at_once = min(rows.cache.capacity, ENDS_AT_ONCE * control.threads)
        for found in diagonals_from_rows(self, sides, at, at_once, rows.held, control):
            far = self._are_far(found.ends)
            yield Diagonals(found.ends[far], found.length[far], found.reached)

    def complete(self, triples: Array) -> None:
        if self._is_through:
            values = leans(triples.astype(np.int64).T, self.potential)
            corners = self._vertex_of[triples[values.argmax(), :3]]
            return self.bounds.raise_lower(values.max(), [self._centre, *corners])
        for some in self._rows.cache.in_parts(triples):
            self._rows.complete(some[self._are_far(some[:, :0:-1].copy())], self._left)

    def _are_far(self, pairs: Array) -> Array:
        """Whether each second vertex is far from the first (lemma G3), whose row is held."""
        far = np.empty(len(pairs), bool)
        _mark_far(self._rows.graph, self._rows.cache.rows, self._left, pairs, far)
        return far


@kernel
def _mark_far(graph: Graph, rows: Rows, among: int, pairs: Array, far: Array) -> None:
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        is_repeat = i > 0 and a == pairs[i - 1, 0] and b == pairs[i - 1, 1]
        far[i] = far[i - 1] if is_repeat else _is_far(graph, rows, among, a, b)


@inlined
def _is_far(graph: Graph, rows: Rows, among: int, a: int, b: int) -> bool:
    row = rows.distance[rows.start[a] :]
    for arc in range(graph.offsets[b], graph.offsets[b + 1]):
        if graph.neighbours[arc] < among and row[graph.neighbours[arc]] > row[b]:
            return False
    return True


class _Peaks(NamedTuple):
    sides: Sides
    by_tile: Array  # lane (tiles of corners × size,), each part tiled: the transposed `sides.peak`


def diagonals_from_rows(
    stage: Stage,
    sides: Sides,
    at: int,
    at_once: int,
    rows_of: Callable[[Array], Rows],
    control: Control,
) -> Iterator[Diagonals]:
    """The diagonals from `at` on whose smaller end is among the stage's `heads`.

    That end's row is held when a diagonal is yielded. `rows_of` gets at most `at_once` points.
    """
    width, lists = tiled_size(stage.size), Lists(stage.size, 2, "diagonals", control)
    by_tile = tile_zeros(sides.peak.shape[1] * width, sides.peak.dtype)
    by_tile.reshape(-1, width)[:, : stage.size] = sides.peak.T
    points = at + np.flatnonzero(sides.nearest[at : stage.heads] > sides.never)

    def arguments(own: Array) -> tuple[object, ...]:
        return rows_of(own), _Peaks(sides, by_tile), own, (stage.least_lean, stage.to_beat + 1)

    for first in range(0, len(points), at_once):
        own = points[first : first + at_once]
        for ends in lists.filled(_list, len(own), partial(arguments, own)):
            rows = rows_of(own)
            yield Diagonals(ends, rows.distance[rows.start[ends[:, 0]] + ends[:, 1]], int(own[0]))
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
            to_x = load_tile(sides.potential, first) - length + lean
            to_y = to_x - load_tile(sides.potential, first) + sides.potential[x]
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
            to_each = load_tile(peaks.by_tile, tile * len(peaks.sides.potential) + first)
            sharing |= (to_each >= to_y) & ~(to_x > peaks.sides.peak[x, tile])
    return sharing
