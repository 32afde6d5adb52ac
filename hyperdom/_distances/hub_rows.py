"""Rows of distances from those of the hubs, the vertices of highest degree (lemma T14).

A row starts as the length of the best path through a hub. A search from the source then corrects
it, and stops wherever it is already right. That is fast where most shortest paths pass a hub.
"""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel, subroutine, thread_zeros
from hyperdom._runtime.lanes import (
    TILE,
    largest,
    load_tile,
    lowest_bit,
    minimum,
    store,
    tile_zeros,
    tiled_size,
)

HUBS = 4 * TILE
# An arc and a vertex of that search cost as much as this many tiles.
_ARC_WORK, _VISIT_WORK = 4, 16

_Target = tuple[int, Array, Array]  # the rows' width, the array that gets them, and their starts


class _Hubs(NamedTuple):
    rows: Array  # lane (HUBS, n), tiled
    between: Array  # lane (HUBS × HUBS,)
    step: int


class _Scratch(NamedTuple):
    row: Array  # lane (n,), tiled
    to_hub: Array  # lane (HUBS,)
    known: Array  # lane (HUBS,): the length of the best path through the hubs taken so far
    taken: Array  # int64 (HUBS,)
    queue: Array  # uint32 (n,)


class HubRows:
    def __init__(self, graph: Graph, hubs: _Hubs, control: Control) -> None:
        self._graph, self._hubs, self._control, self._own = graph, hubs, control, threading.local()
        self.rows = hubs.rows  # by falling degree

    def fill(self, sources: Array, width: int, distance: Array, starts: Array) -> bool:
        """Write the first `width` of each row. False if a multi-source BFS would be faster."""
        most = costs.HUB_TILES_PER_ARC * (len(self._graph.neighbours) + self._graph.nodes)
        return self._fill(sources, (width, distance, starts), most)[0]

    def row_work(self, sources: Array) -> float:
        """The mean work of these rows, or infinity if a multi-source search would be faster."""
        nowhere = 0, self._scratch().row, np.zeros_like(sources)
        most = costs.HUB_TILES_PER_ARC * len(self._graph.neighbours)
        finished, tiles = self._fill(sources, nowhere, most)
        return costs.hub_row_work(self._graph.nodes, tiles / len(sources)) if finished else math.inf

    def _fill(self, sources: Array, target: _Target, most_tiles: int) -> tuple[bool, int]:
        scratch = self._scratch()
        finished, tiles = _fill(self._graph, self._hubs, scratch, sources, target, most_tiles)
        self._control.count(Work.HUB_TILE, tiles)
        return finished, tiles

    def _scratch(self) -> _Scratch:
        self._control.check()
        if not hasattr(self._own, "scratch"):
            nodes, dtype = self._graph.nodes, self._hubs.rows.dtype
            lanes = (tile_zeros(size, dtype) for size in (tiled_size(nodes), HUBS, HUBS))
            lists = thread_zeros(HUBS, np.int64), np.empty(nodes, np.uint32)
            self._own.scratch = _Scratch(*lanes, *lists)  # type: ignore[call-arg]
        return self._own.scratch


def has_hubs(graph: Graph) -> bool:
    degree = graph.degrees()
    return graph.nodes >= HUBS and degree.max() >= costs.HUB_SKEW * degree.mean()


def hub_table_bytes(graph: Graph, dtype: DTypeLike) -> int:
    return HUBS * tiled_size(graph.nodes) * np.dtype(dtype).itemsize


def hub_rows(
    graph: Graph,
    dtype: DTypeLike,
    step: int,
    fill_rows: Callable[[Array, int, Array, Array], None],
    control: Control,
) -> HubRows | None:
    """None if no degree stands out, or if the sum of two distances would not fit `dtype`."""
    if not has_hubs(graph):
        return None
    degree, width = graph.degrees(), tiled_size(graph.nodes)
    control.reserve(hub_table_bytes(graph, dtype))
    hubs = np.argsort(-degree, kind="stable")[:HUBS]
    rows = tile_zeros(HUBS * width, dtype).reshape(HUBS, width)
    groups = np.arange(HUBS).reshape(-1, TILE)
    control.map(lambda own: fill_rows(hubs[own], width, rows.ravel(), own * width), groups)
    if 2 * int(rows[:, : graph.nodes].max()) + step > np.iinfo(rows.dtype).max:
        return None
    return HubRows(graph, _Hubs(rows, rows[:, hubs].ravel(), step), control)


@kernel
def _fill(
    graph: Graph,
    hubs: _Hubs,
    scratch: _Scratch,
    sources: Array,
    target: _Target,
    most_work: int,
) -> tuple[bool, int]:
    """Returns whether it finished within `most_work`, and the work done, in tiles read."""
    (width, distance, starts), work = target, 0
    for i in range(len(sources)):
        # The first rows may take a little more than their share.
        if work * len(sources) > most_work * (i + len(sources) // 8):
            return False, work
        work += _find_row(graph, hubs, scratch, sources[i])
        for first in range(0, width, TILE):
            store(distance, starts[i] + first, load_tile(scratch.row, first))
    return True, work


@subroutine
def _find_row(graph: Graph, hubs: _Hubs, scratch: _Scratch, source: int) -> int:
    """Returns the work done."""
    row = scratch.row
    count, width = _take_hubs(hubs, scratch, source), hubs.rows.shape[1]
    for i in range(0, count, 2):
        a, b = scratch.taken[i], scratch.taken[min(i + 1, count - 1)]
        of_a, of_b, to_a, to_b = hubs.rows[a], hubs.rows[b], scratch.to_hub[a], scratch.to_hub[b]
        for first in range(0, width, TILE):
            tile = minimum(load_tile(of_a, first) + to_a, load_tile(of_b, first) + to_b)
            store(row, first, minimum(load_tile(row, first), tile) if i else tile)
    queue, head, tail, arcs = scratch.queue, 0, 1, 0
    queue[0], row[source] = source, 0
    while head < tail:
        u, head = queue[head], head + 1
        further = row[u] + hubs.step
        for v in graph.neighbours[graph.offsets[u] : graph.offsets[u + 1]]:
            arcs += 1
            if row[v] > further:
                row[v], queue[tail], tail = further, v, tail + 1
                expect_visit(graph, v)
    return count * width // TILE + _ARC_WORK * arcs + _VISIT_WORK * tail


@subroutine
def _take_hubs(hubs: _Hubs, scratch: _Scratch, source: int) -> int:
    """List the hubs that no shortest path reaches through a nearer hub, and count them."""
    to_hub, known, count, most = scratch.to_hub, scratch.known, 0, 0
    for hub in range(HUBS):
        to_hub[hub] = hubs.rows[hub, source]
    for first in range(0, HUBS, TILE):
        most = max(most, largest(load_tile(to_hub, first)))
        store(known, first, load_tile(to_hub, first) + 1)
    for length in range(0, most + 1, hubs.step):
        for first in range(0, HUBS, TILE):
            direct = load_tile(to_hub, first)
            new = (load_tile(known, first) > direct) & ~(direct > length)
            while new:
                hub, new = first + lowest_bit(new), new & (new - 1)
                scratch.taken[count], count = hub, count + 1
                for at in range(0, HUBS, TILE):
                    through = load_tile(hubs.between, hub * HUBS + at) + length
                    store(known, at, minimum(load_tile(known, at), through))
    return count
