"""Choosing few sources whose searches meet every long pair.

Hubs rule out some without any search, by d(a, b) ≤ d(a, h) + d(h, b) (lemma T14). Another vertex is
*open* while it may end a long pair of which no end has been searched from. The remotest go first.
Once those are closed, a search closes a whole ball round its source (lemma T15).
"""

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import thread_zeros, tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, maximum, where

HUBS = 4 * TILE  # so many vertices of the highest degrees

_PROBES = 4 * SOURCES


def has_hubs(graph: Graph) -> bool:
    degree = graph.degrees()
    return graph.nodes >= HUBS and degree.max() >= costs.HUB_SKEW * degree.mean()


def rows_of_hubs(graph: Graph, columns: Columns, control: Control) -> Array | None:
    """By falling degree. None if no degree stands out, or if they would take much of the memory."""
    width = tiled_size(graph.nodes)
    if not has_hubs(graph) or 4 * HUBS * width * columns.dtype.itemsize > control.spare_bytes():
        return None
    hubs = np.argsort(-graph.degrees(), kind="stable")[:HUBS]
    rows = tile_zeros(HUBS * width, columns.dtype)
    groups = np.arange(HUBS).reshape(-1, TILE)
    control.map(lambda own: columns.fill_rows(hubs[own], width, rows, own * width), groups)
    return rows.reshape(HUBS, width)


def may_be_far(rows: Array, sources: Array, among: int, least: int, control: Control) -> Array:
    """Which sources may be at least `least` from one of the first `among` vertices."""
    # A source's partners are the vertices whose path to it through the first hub is long enough.
    depth = rows[0, :among].astype(np.int64)
    deepest = np.argsort(-depth, kind="stable")
    partners = np.searchsorted(-depth[deepest], depth[sources] - least, "right")
    columns = np.resize(deepest[: partners.max()], tiled_size(partners.max())).reshape(-1, TILE)
    control.reserve(columns.size * len(rows) * rows.itemsize)
    tiles, far = np.empty((len(columns), len(rows), TILE), rows.dtype), np.zeros(len(sources), bool)
    control.map(lambda hub: np.copyto(tiles[:, hub], rows[hub][columns]), range(len(rows)))

    def arguments() -> tuple[object, ...]:
        lists = thread_zeros(2 * len(rows), np.int64).reshape(2, -1)
        return rows, tiles.ravel(), sources, partners, least, lists, far

    control.in_slices(_mark_far, len(sources), arguments)
    control.count(Work.HUB_TILE, partners.sum() / TILE + len(sources) * least * len(rows))
    return far


@kernel
def _mark_far(
    rows: Array,
    tiles: Array,
    sources: Array,
    partners: Array,
    least: int,
    lists: Array,
    far: Array,
    at: int,
    end: int,
) -> int:
    work = 0
    while at < end and work < 4 * SLICE_WORK:
        count = _nearest_first(rows, sources[at], least, lists)
        for tile in range(-(-partners[at] // TILE)):
            left, i = -1, 0
            while left and i < count:
                hub = lists[1, i]
                left &= load_tile(tiles, (tile * len(rows) + hub) * TILE) >= least - lists[0, hub]
                i += 1
            work += i
            if left:
                far[at] = True
                break
        at, work = at + 1, work + least * len(rows)
    return at


@inlined
def _nearest_first(rows: Array, source: int, least: int, lists: Array) -> int:
    """`lists` gets each hub's distance, and then the hubs that are near enough to matter."""
    count = 0
    for hub in range(len(rows)):
        lists[0, hub] = rows[hub, source]
    for length in range(least):
        for hub in range(len(rows)):
            if lists[0, hub] == length:
                lists[1, count], count = hub, count + 1
    return count


def cover_if_it_pays(
    graph: Graph, is_open: Array, heads: Array, least: int, columns: Columns, control: Control
) -> "Cover | None":
    """Searches from some heads decide, and show how remote each vertex is."""

    def probe(sources: Array, tiles: Array) -> tuple[Array, Array]:
        return columns.sums(sources, tiles), columns.table(sources, tiles).max(axis=0)

    probes = heads[:: 1 + len(heads) // _PROBES]
    sums, eccentricities = zip(*columns.map(probe, probes), strict=True)
    if not costs.pays_to_cover(np.concatenate(eccentricities) >= least):
        return None
    return Cover(graph, is_open, heads, least, np.sum(sums, axis=0) / len(probes))


class Cover:
    def __init__(self, graph: Graph, is_open: Array, heads: Array, least: int, mean: Array) -> None:
        """It closes vertices in `is_open`. A pair is long from the distance `least` on."""
        self._graph, self._is_open, self._least, self._mean = graph, is_open, least, mean
        self._remotest_first = np.argsort(-mean, kind="stable")
        self._is_head, self._was_tried, self._in_a_ball = np.zeros((3, graph.nodes), bool)
        self._is_head[heads], self._others_allowed = True, len(heads) // 2
        self._dominators, self._gains = 0, False

    def next_sources(self, count: int, was_searched: Array) -> Array:
        """Remote vertices themselves, or if that has paid, neighbours that dominate several."""
        is_open, most = self._is_open, count - min(count // 2, SOURCES)
        front = self._remotest_first = self._remotest_first[is_open[self._remotest_first]]
        if self._gains:
            own = front[self._was_tried[front]][:most]
        else:
            # Vertices that are no heads need no search, but they may keep the balls small.
            own = front[self._is_head[front] | (self._others_allowed > 0)][:most]
            self._others_allowed -= int(np.count_nonzero(~self._is_head[own]))
        is_open[own], was_searched[own] = False, True  # These need no dominator, and are none.
        dominators, wanted = np.empty(count - len(own), np.int64), is_open & self._is_head
        self._dominators = _dominate(
            self._graph, front, wanted, was_searched, self._mean, dominators
        )
        self._was_tried |= is_open & self._is_head & ~wanted
        return np.sort(np.append(own, dominators[: self._dominators]))

    def note(self, tiles: Array, sources: int) -> None:
        """Any thread may call this, with the columns of some of the last sources."""
        _mark_balls(tiles, sources, self._is_open, self._least, self._in_a_ball)

    def close(self) -> None:
        """Call this once all the last sources have been noted."""
        closed = np.count_nonzero(self._in_a_ball & self._is_open)
        self._gains = costs.pays_to_dominate(int(closed), self._dominators)
        self._is_open &= ~self._in_a_ball


@kernel
def _dominate(
    graph: Graph, front: Array, wanted: Array, was_searched: Array, mean: Array, chosen: Array
) -> int:
    """For each wanted vertex in turn, choose a central neighbour that is next to many others."""
    count, offsets, neighbours = 0, graph.offsets, graph.neighbours
    for head in front:
        if count < len(chosen) and wanted[head]:
            best, most = head, -np.inf
            for v in neighbours[offsets[head] : offsets[head + 1]]:
                merit = wanted[v] - 2 * mean[v]
                for w in neighbours[offsets[v] : offsets[v + 1]]:
                    merit += wanted[w]
                if merit > most and not was_searched[v]:
                    best, most = v, merit
            chosen[count], was_searched[best], wanted[best], count = best, True, False, count + 1
            for w in neighbours[offsets[best] : offsets[best + 1]]:
                wanted[w] = False
    return count


@kernel
def _mark_balls(tiles: Array, sources: int, is_open: Array, least: int, in_a_ball: Array) -> None:
    """Mark each v with d(v,s) + d(s,b) < `least` for some source s and all open b."""
    farthest = where(-1, 0, load_tile(tiles, 0))
    for b in range(len(is_open)):
        if is_open[b]:
            farthest = maximum(farthest, load_tile(tiles, b * TILE))
    beyond = where(-1, least, farthest) - farthest
    lanes = (beyond > 1) & first_of_tile(sources)
    for v in range(len(is_open) if lanes else 0):
        if is_open[v]:
            near = beyond > load_tile(tiles, v * TILE)
            if near & lanes:
                in_a_ball[v] = True
