"""A cache of distance rows: for a vertex, its distance to every vertex of a connected graph."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.columns import Columns
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import narrowest, tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, largest, load_tile, smallest, where

# No solver needs more rows than this at one time.
_LEAST_ROWS = 5
_FIRST_BYTES = 2**27


class Ranges(NamedTuple):
    """For each tile of a row, the range of d(a, v) − f(v), where f is a potential (lemma T3).

    That of the tile that starts at entry i of the rows is at i / TILE.
    """

    potential: Array  # lane (n,), tiled
    high: Array  # lane (entries / TILE + TILE,)
    low: Array  # likewise


def unfilled_ranges(potential: Array, entries: int) -> Ranges:
    size = entries // TILE + TILE
    return Ranges(potential, tile_zeros(size, potential.dtype), tile_zeros(size, potential.dtype))


@kernel
def fill_ranges(ranges: Ranges, distance: Array, starts: Array, size: int) -> None:
    for start in starts:
        for first in range(0, size, TILE):
            values = load_tile(distance, start + first) - load_tile(ranges.potential, first)
            values = where(~first_of_tile(size - first), values[0], values)
            ranges.high[(start + first) // TILE] = largest(values)
            ranges.low[(start + first) // TILE] = smallest(values)


class Rows(NamedTuple):
    """d(v, w) is distance[start[v] + w] while v is held. Each row is padded to whole tiles."""

    distance: Array  # lane (capacity × width,)
    start: Array  # int64 (n,): -1 for a vertex that is not held


def row_type(diameter: int) -> DTypeLike:
    """Kernels add and subtract rows, but stay within twice the diameter."""
    return narrowest(2 * diameter)


class RowCache:
    """It evicts the least recently used rows. It is fastest if consecutive vertices are close."""

    ranges: Ranges | None = None

    def __init__(
        self,
        graph: Graph,
        dtype: DTypeLike,
        most_bytes: float,
        control: Control,
        among: int | None = None,
        potential: Array | None = None,
    ) -> None:
        """With `among`, there are only the rows and columns of that many first vertices.

        With a tiled `potential`, the rows have `ranges`.
        """
        self._nodes, self._control = among or graph.nodes, control
        self._columns = Columns(graph, dtype, control)
        self._width = tiled_size(self._nodes)
        self._row_bytes = self._width * np.dtype(dtype).itemsize
        size = min(most_bytes, (control.spare_bytes() - self._columns.scratch_bytes) / 2)
        self.capacity = max(_LEAST_ROWS, min(self._nodes, int(size // self._row_bytes)))
        self.rows = Rows(tile_zeros(self.capacity * self._width, dtype), np.full(self._nodes, -1))
        if potential is not None:
            self.ranges = unfilled_ranges(potential, len(self.rows.distance))
        self._owner = np.full(self.capacity, -1)
        self._last_used = np.zeros(self.capacity, np.int64)
        self._was_held = np.zeros(self._nodes, bool)
        self._in_use = min(self.capacity, _FIRST_BYTES // self._row_bytes)
        self._clock = self.computed = 0

    def in_parts(self, lines: Array) -> Iterator[Array]:
        """A table of vertices in parts, each of which comes with its rows held."""
        while len(lines):
            count = self.hold_first(lines)
            yield lines[:count]
            lines = lines[count:]

    def hold_first(self, groups: Array) -> int:
        """Hold the vertices of as many of a table's first lines as fit, and return that number."""
        with self._control.phase("rows"):
            wanted = np.zeros(self._nodes, bool)
            lines = _want_first(groups, self.capacity, wanted)
            self.hold(np.flatnonzero(wanted))
        return lines

    def hold(self, vertices: Array) -> None:
        """Have the rows of these distinct vertices, at most `capacity`, until the next call."""
        start = self.rows.start[vertices]
        self._clock += 1
        self._last_used[start[start >= 0] // self._width] = self._clock
        missing = np.sort(vertices[start < 0])
        if not len(missing):
            return
        # Touching new memory costs about as much as computing a row, so the cache grows only when
        # evicted rows are asked for again.
        again = int(np.count_nonzero(self._was_held[missing]))
        self._in_use = min(self.capacity, max(self._in_use + 4 * again, 2 * len(vertices)))
        self._was_held[missing] = True
        slots = np.argsort(self._last_used[: self._in_use], kind="stable")[: len(missing)]
        evicted = self._owner[slots]
        self._control.reserve(int((evicted < 0).sum()) * self._row_bytes)
        self.rows.start[evicted[evicted >= 0]] = -1
        self._owner[slots], self._last_used[slots] = missing, self._clock
        self.rows.start[missing] = slots * self._width
        self.computed += len(missing)
        self._control.map(self._fill, self._columns.batches(missing))

    def _fill(self, sources: Array) -> None:
        starts = self.rows.start[sources]
        self._columns.fill_rows(sources, self._width, self.rows.distance, starts)
        if self.ranges:
            fill_ranges(self.ranges, self.rows.distance, starts, self._nodes)


@kernel
def _want_first(groups: Array, capacity: int, wanted: Array) -> int:
    for line in range(len(groups)):
        for v in groups[line]:
            capacity -= not wanted[v]
        if capacity < 0:
            return line
        for v in groups[line]:
            wanted[v] = True
    return len(groups)
