"""The distances from up to 64 sources, as one tile for each vertex, by the cheapest method."""

import itertools
import threading
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.label_correcting import run_label_correcting
from hyperdom._distances.multi_source_bfs import (
    BFS_BYTES_PER_VERTEX,
    SOURCES,
    run_multi_source_bfs,
    source_groups,
)
from hyperdom._distances.wide_bfs import GROUPS, WIDE_DIAMETER, WideBfs, wide_bytes
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import narrowest, tile_zeros, tiled_size
from hyperdom._runtime.control import Control, Outcome
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, interleave, load_tile, prefetch, store

_SPARE_TILES = 2 * TILE  # for transposing


class Columns:
    """Distances in a connected graph, in which an edge has the length `step`.

    The largest distance and one more step must fit `dtype`. The method is a multi-source BFS,
    unless label correcting or, for a batch of groups, a wide search take less work.
    """

    def __init__(
        self, graph: Graph, dtype: DTypeLike, control: Control, step: int = 1, diameter: int = 0
    ) -> None:
        """`diameter` is an upper bound, if one is known."""
        self._graph, self.dtype, self._control, self._step = graph, np.dtype(dtype), control, step
        per_vertex = TILE * self.dtype.itemsize + BFS_BYTES_PER_VERTEX
        self.scratch_bytes = control.threads * per_vertex * graph.nodes
        control.reserve(self.scratch_bytes)
        self._own, self._diameter, self._most_scans = threading.local(), diameter, 0.0
        # Label correcting pauses twice as long after each failure.
        self._failures = self._pause = 0
        self._groups, self._wide_turns = 0, itertools.count(1)
        self._group_work = self._wide_work = 0.0  # of the last group alone, and the last batch

    def of(self, sources: Array) -> Array:
        """d(sources[i], v) is at v * TILE + i, until this thread's next call."""
        graph, control, columns = self._graph, self._control, self._columns()
        self._pause -= self._most_scans > graph.nodes
        if self._most_scans > graph.nodes and self._pause < 0:
            finished = run_label_correcting(
                graph, sources, columns, self._step, self._most_scans, control
            )
            self._failures = 0 if finished else self._failures + 1
            self._pause = 2**self._failures // 2 - 1
            if finished:
                return columns
        columns.reshape(-1, TILE)[sources, np.arange(len(sources))] = 0
        visits = run_multi_source_bfs(graph, sources, columns, self._step, control)
        self._most_scans = visits / costs.VISITS_PER_SCAN
        return columns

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
            began = self._control.own_work
            if is_wide:
                self._own.wide.fill(index, self._step, tiles := self._columns())
            else:
                tiles = self.of(group)
                self._groups, self._group_work = self._groups + 1, self._control.own_work - began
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
        for (_, tiles), own in zip(self.of_batch(sources), source_groups(starts), strict=True):
            _to_rows(tiles, width, distance, own)

    def sums(self, sources: Array, tiles: Array) -> Array:
        """Each vertex's distances to them, added up. This only steers choices, so it may round."""
        return self.table(sources, tiles).sum(axis=1, dtype=np.float32)

    @cached_property
    def _suits_wide(self) -> bool:
        nodes, control = self._graph.nodes, self._control
        if nodes < costs.WIDE_FROM:
            return False
        self._diameter = self._diameter or 2 * int(distances_from(self._graph, 0).max())
        size = control.threads * wide_bytes(nodes, self._diameter)
        return self._diameter <= WIDE_DIAMETER and size < control.spare_bytes() / 8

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

    def _columns(self) -> Array:
        if not hasattr(self._own, "columns"):
            tiles = tiled_size(self._graph.nodes) + _SPARE_TILES
            self._own.columns = tile_zeros(tiles * TILE, self.dtype)
        return self._own.columns


def distance_matrix(graph: Graph, vertices: Array, dtype: DTypeLike, control: Control) -> Array:
    """A square matrix, flattened and padded for tiles. Consecutive vertices should be close."""
    size, diameter = len(vertices), 2 * int(distances_from(graph, vertices[0]).max())
    columns = Columns(graph, narrowest(diameter), control, diameter=diameter)
    control.reserve(size**2 * np.dtype(dtype).itemsize + columns.scratch_bytes)
    matrix, row_of = np.zeros(size**2 + TILE, dtype), np.empty(graph.nodes, np.int64)
    row_of[vertices] = np.arange(size)

    def fill(sources: Array, tiles: Array) -> None:
        rows = matrix[row_of[sources[0]] * size :][: len(sources) * size]
        rows.reshape(-1, size)[:] = columns.table(sources, tiles)[vertices].T

    columns.map(fill, vertices)
    return matrix


@kernel
def _to_rows(columns: Array, width: int, distance: Array, starts: Array) -> None:
    for first in range(0, width, TILE):
        square = _transpose(columns, first * TILE)
        for lane in range(len(starts)):
            store(distance, starts[lane] + first, load_tile(columns, square + lane * TILE))
            # The CPU's own prefetcher cannot follow 64 rows at once.
            prefetch(distance, starts[lane] + first + 2 * TILE)


@inlined
def _transpose(columns: Array, square: int) -> int:
    """Transpose a square into the spare tiles, and return where it is."""
    # A perfect shuffle rotates the 12 bits of an entry's index by one; six swap the halves.
    for step in range(6):
        target = len(columns) - (1 + step % 2) * TILE**2
        for line in range(TILE // 2):
            upper = load_tile(columns, square + line * TILE)
            lower = load_tile(columns, square + (line + TILE // 2) * TILE)
            store(columns, target + 2 * line * TILE, interleave(upper, lower))
        square = target
    return square
