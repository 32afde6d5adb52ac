"""The distances from up to 64 sources, as one tile for each vertex, by the cheapest method."""

import itertools
import threading

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.hub_rows import HubRows, hub_rows, hub_table_bytes
from hyperdom._distances.label_correcting import run_label_correcting
from hyperdom._distances.multi_source_bfs import (
    BFS_BYTES_PER_VERTEX,
    MultiSourceBfs,
    arrive,
    run_multi_source_bfs,
    spread,
)
from hyperdom._distances.transposing import SPARE_TILES, to_columns, to_rows
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._runtime.lanes import TILE, load_tile, store, tile_zeros, tiled_size, where


def column_type(diameter: int) -> DTypeLike:
    """The narrowest integer type that holds every distance, and one more."""
    return next(kind for kind in (np.int8, np.int16, np.int32) if diameter < np.iinfo(kind).max)


class _Attempts:
    """A method that fails is tried again after pauses that double in length."""

    def __init__(self) -> None:
        self._failures = self._pause = 0

    def is_due(self) -> bool:
        self._pause -= 1
        return self._pause < 0

    def note(self, succeeded: bool) -> bool:
        self._failures = 0 if succeeded else self._failures + 1
        self._pause = 2**self._failures // 2 - 1
        return succeeded


class Columns:
    """Distances in a connected graph, in which an edge has the length `step`.

    The largest distance and one more step must fit `dtype`. The method is a multi-source BFS,
    unless the hubs' rows or label correcting take less work.
    """

    def __init__(self, graph: Graph, dtype: DTypeLike, control: Control, step: int = 1) -> None:
        self._graph, self._dtype, self._control, self._step = graph, dtype, control, step
        per_vertex = TILE * np.dtype(dtype).itemsize + BFS_BYTES_PER_VERTEX
        self.scratch_bytes = control.threads * per_vertex * graph.nodes
        control.reserve(self.scratch_bytes)
        self._own, self._width = threading.local(), tiled_size(graph.nodes)
        self._most_scans, self._searches = 0.0, itertools.count(1)
        self._hubs: HubRows | None = None
        self._has_sought_hubs = False
        self._by_correcting, self._by_hubs = _Attempts(), _Attempts()

    def of(self, sources: Array) -> Array:
        """d(sources[i], v) is at v * TILE + i, until this thread's next call."""
        if self._hubs:
            if not hasattr(self._own, "rows"):
                self._own.rows = tile_zeros(TILE * self._width, self._dtype)
            rows, starts = self._own.rows, np.arange(len(sources)) * self._width
            if self._fill_by_hubs(sources, self._width, rows, starts):
                to_columns(rows.reshape(TILE, -1), self._columns())
                return self._columns()
        return self._search(sources)

    def fill_rows(self, sources: Array, width: int, distance: Array, starts: Array) -> None:
        """Write each source's distances to the first `width` vertices, from its `starts` on."""
        self._control.count(Work.STORED_TILE, width * len(sources) / TILE)
        if not self._fill_by_hubs(sources, width, distance, starts):
            to_rows(self._search(sources), width, distance, starts)

    def hubs(self) -> HubRows | None:
        """The hubs' rows, if the graph has hubs. A first call overwrites this thread's columns."""
        if not self._has_sought_hubs:
            self._has_sought_hubs = True
            self._hubs = hub_rows(
                self._graph, self._dtype, self._step, self.fill_rows, self._control
            )
        return self._hubs

    def hubs_if_room(self) -> HubRows | None:
        """The same, but not if they would take much of the free memory."""
        own_rows = self._control.threads * TILE * self._width * np.dtype(self._dtype).itemsize
        size = hub_table_bytes(self._graph, self._dtype) + own_rows
        return self.hubs() if size < self._control.spare_bytes() / 4 else self._hubs

    def _fill_by_hubs(self, sources: Array, width: int, distance: Array, starts: Array) -> bool:
        if not self._hubs or not self._by_hubs.is_due():
            return False
        return self._by_hubs.note(self._hubs.fill(sources, width, distance, starts))

    def _columns(self) -> Array:
        if not hasattr(self._own, "columns"):
            self._own.columns = tile_zeros((self._width + SPARE_TILES) * TILE, self._dtype)
        return self._own.columns

    def _search(self, sources: Array) -> Array:
        graph, control, columns = self._graph, self._control, self._columns()
        if next(self._searches) == costs.SEARCHES_BEFORE_HUBS:
            self.hubs_if_room()
        if self._most_scans > graph.nodes and self._by_correcting.is_due():
            finished = run_label_correcting(
                graph, sources, columns, self._step, self._most_scans, control
            )
            if self._by_correcting.note(finished):
                return columns
        columns[sources * TILE + np.arange(len(sources))] = 0
        counts = np.zeros(2, np.int64)
        run_multi_source_bfs(graph, sources, control, _advance, self._step, columns, counts)
        control.count(Work.VISIT, counts[0])
        control.count(Work.GROUP_ARC, counts[1])
        self._most_scans = counts[0] / costs.VISITS_PER_SCAN
        return columns


@kernel
def _advance(
    graph: Graph,
    bfs: MultiSourceBfs,
    count: int,
    depth: int,
    step: int,
    columns: Array,
    counts: Array,
) -> tuple[int, int]:
    """`counts` adds up the vertices reached and the arcs tried."""
    work = 0
    while count and work < SLICE_WORK:
        depth += step
        count, arcs = spread(graph, bfs, count)
        work, counts[0], counts[1] = work + arcs, counts[0] + count, counts[1] + arcs
        for i in range(count):
            v, bits = arrive(bfs, i)
            store(columns, v * TILE, where(bits, depth, load_tile(columns, v * TILE)))
    return count, depth
