"""The distances from up to 64 sources, as one tile for each vertex, by the cheapest method."""

import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.hub_rows import HubRows, hub_rows, hub_table_bytes
from hyperdom._distances.label_correcting import run_label_correcting
from hyperdom._distances.multi_source_bfs import (
    BFS_BYTES_PER_VERTEX,
    SOURCES,
    MultiSourceBfs,
    arrive,
    run_multi_source_bfs,
    source_groups,
    spread,
)
from hyperdom._distances.transposing import SPARE_TILES, to_columns, to_rows
from hyperdom._distances.wide_bfs import GROUPS, WIDE_DIAMETER, WideBfs, wide_bytes
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control, Outcome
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
    unless the hubs' rows, label correcting or, for a batch of groups, a wide search take less work.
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
        self._groups, self._wide_turns = 0, itertools.count(1)
        self._group_work = self._wide_work = 0.0  # of the last group alone, and the last batch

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

    def table(self, sources: Array, tiles: Array) -> Array:
        """A view of their tiles, with a row for each vertex and a column for each source."""
        return tiles.reshape(-1, TILE)[: self._graph.nodes, : len(sources)]

    def batches(self, sources: Array) -> list[Array]:
        """Runs of whole groups, which the threads share evenly."""
        groups, threads = -(-len(sources) // SOURCES), self._control.threads
        if groups <= 2 * threads or not self._suits_wide:
            return source_groups(sources)
        size = SOURCES * -(-groups // (threads * -(-groups // (GROUPS * threads))))
        return [sources[first : first + size] for first in range(0, len(sources), size)]

    def of_batch(self, sources: Array) -> Iterator[tuple[Array, Array]]:
        """Each of up to `GROUPS` groups of sources, with its tiles."""
        is_wide = self._search_wide(sources)
        for index, group in enumerate(source_groups(sources)):
            if is_wide:
                yield group, self._of_wide(index)
                continue
            with self._measuring_a_group():
                tiles = self.of(group)
            yield group, tiles

    def map(self, function: Callable[[Array, Array], Outcome], sources: Array) -> list[Outcome]:
        """Apply `function` to each group of sources and its tiles, on the run's threads."""
        parts = self._control.map(
            lambda batch: list(itertools.starmap(function, self.of_batch(batch))),
            self.batches(sources),
        )
        return list(itertools.chain.from_iterable(parts))

    def fill_rows(self, sources: Array, width: int, distance: Array, starts: Array) -> None:
        """Write a batch's distances to the first `width` vertices, each from its `starts` on."""
        self._control.count(Work.STORED_TILE, width * len(sources) / TILE)
        is_wide, own_starts = self._search_wide(sources), source_groups(starts)
        for index, group in enumerate(source_groups(sources)):
            if is_wide:
                to_rows(self._of_wide(index), width, distance, own_starts[index])
                continue
            with self._measuring_a_group():
                if not self._fill_by_hubs(group, width, distance, own_starts[index]):
                    to_rows(self._search(group), width, distance, own_starts[index])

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

    @contextmanager
    def _measuring_a_group(self) -> Iterator[None]:
        began = self._control.own_work
        yield
        self._groups, self._group_work = self._groups + 1, self._control.own_work - began

    @cached_property
    def _diameter(self) -> int:
        """An upper bound."""
        return 2 * int(distances_from(self._graph, 0).max())

    @cached_property
    def _suits_wide(self) -> bool:
        nodes, control = self._graph.nodes, self._control
        return (
            nodes >= costs.WIDE_FROM
            and self._diameter <= WIDE_DIAMETER
            and control.threads * wide_bytes(nodes, self._diameter) < control.spare_bytes() / 8
        )

    def _search_wide(self, sources: Array) -> bool:
        """False if the groups should go one by one."""
        groups, began = len(sources) / SOURCES, self._control.own_work
        if groups <= 2 or self._groups < costs.SEARCHES_BEFORE_WIDE or not self._suits_wide:
            return False
        if self._wide_work + groups * self._graph.nodes > groups * self._group_work:
            return False
        if (turn := next(self._wide_turns)) > GROUPS and turn.bit_count() == 1:
            return False  # The sources may be closer by now, which suits the other methods.
        if not hasattr(self._own, "wide"):
            self._own.wide = WideBfs(self._graph, self._diameter, self._control)
        self._own.wide.search(sources)
        self._wide_work = self._control.own_work - began
        return True

    def _of_wide(self, group: int) -> Array:
        self._own.wide.fill(group, self._step, self._columns())
        return self._columns()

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
