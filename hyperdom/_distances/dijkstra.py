"""Shortest paths in a graph whose edges have lengths, from one source or from several at once."""

from collections.abc import Callable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._graph.blocks import components
from hyperdom._graph.csr import Graph, WeightedGraph, alike, starts_of
from hyperdom._runtime.arrays import tile_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel, signed
from hyperdom._runtime.lanes import WIDTH, load, minimum, prefetch, store

_CHILDREN = 4
_MOST_TRIED = 64  # of a vertex's neighbours, as the middle of such a path
_SWEEPS_PER_SOURCE = 2  # Dijkstra's algorithm takes as long as so many sweeps over all arcs.


class _Heap(NamedTuple):
    """A 4-ary heap. A vertex enters again whenever its distance falls, at most once an arc."""

    key: Array  # float64 (arcs + n + _CHILDREN,): infinite behind the last entry
    vertex: Array  # uint32, likewise


class Searcher:
    """It holds a heap for repeated searches, so each thread needs its own."""

    def __init__(self, weighted: WeightedGraph) -> None:
        self._weighted, size = weighted, len(weighted.lengths) + weighted.graph.nodes + _CHILDREN
        self._heap = _Heap(np.full(size, np.inf), np.empty(size, np.uint32))

    def fill(self, distance: Array, sources: Array) -> Array:
        """Set `distance` to that from the nearest of these distinct vertices, and return it."""
        distance[:] = np.inf
        _search(self._weighted, sources.astype(np.uint32), self._heap, distance)
        return distance


def nearest_lengths(weighted: WeightedGraph, sources: Array) -> Array:
    """float64 (n,): each vertex's distance from the nearest of these distinct vertices."""
    return Searcher(weighted).fill(np.empty(weighted.graph.nodes), sources)


def lengths_between(weighted: WeightedGraph, a: Array, b: Array) -> Array:
    """d(a[i], b[i]). Each path is summed from its smaller end, so that d is symmetric."""
    a, b = np.minimum(a, b), np.maximum(a, b)
    searcher, row, found = Searcher(weighted), np.empty(weighted.graph.nodes), np.empty(len(a))
    for own in alike(a):
        found[own] = searcher.fill(row, a[own[:1]])[b[own]]
    return found


def path_error(weighted: WeightedGraph, eccentricity: float) -> float:
    """How far rounding can move a distance, given any vertex's eccentricity (lemma T17).

    A path has fewer than n edges and at most twice that length, and each addition rounds by 2⁻⁵³
    of the sum. Sums of small whole numbers are exact.
    """
    is_exact = eccentricity < 2**50 and not (weighted.lengths % 1).any()
    return 0.0 if is_exact else weighted.graph.nodes * 2.0**-52 * eccentricity


def without_detours(weighted: WeightedGraph) -> WeightedGraph:
    """Without the edges that are longer than a path of two. The lengths are whole."""
    (offsets, neighbours), lengths = weighted
    kept, to_each = np.ones(len(lengths), bool), np.full(len(offsets), 2**60)
    _mark_needless(weighted, to_each, kept)
    starts = starts_of(kept)[offsets].astype(np.uint32)
    return WeightedGraph(Graph(starts, neighbours[kept]), lengths[kept])


@kernel
def _mark_needless(weighted: WeightedGraph, to_each: Array, kept: Array) -> None:
    (offsets, neighbours), lengths = weighted
    for v in range(len(offsets) - 1):
        for arc in range(offsets[v], offsets[v + 1]):
            to_each[neighbours[arc]] = lengths[arc]
        for arc in range(offsets[v], offsets[v + 1]):
            first = offsets[neighbours[arc]]
            for last in range(first, min(offsets[neighbours[arc] + 1], first + _MOST_TRIED)):
                kept[arc] &= to_each[neighbours[last]] + lengths[last] >= lengths[arc]
        for w in neighbours[offsets[v] : offsets[v + 1]]:
            to_each[w] = 2**60


def relax_together(weighted: WeightedGraph, sources: Array, control: Control) -> Array | None:
    """int64 (n, WIDTH): the distances from up to WIDTH sources, by whole lengths (lemma T26).

    Central vertices should come first. None if Dijkstra's algorithm would be faster.
    """
    size, left = weighted.graph.nodes, _SWEEPS_PER_SOURCE * len(sources) * len(weighted.lengths)
    lanes, has_fallen = tile_zeros(size * WIDTH, np.int64).reshape(size, -1), np.zeros(size, bool)
    lanes[:], goes_up = 2**60, False
    lanes[sources, np.arange(len(sources))], has_fallen[sources] = 0, True
    while left > 0:
        control.check()
        if not (arcs := _sweep(weighted, goes_up, lanes.ravel(), has_fallen)):
            return lanes
        control.count(Work.RELAXED, arcs)
        left, goes_up = left - arcs - size, not goes_up
    return None


@kernel
def _sweep(weighted: WeightedGraph, goes_up: bool, lanes: Array, has_fallen: Array) -> int:
    (offsets, neighbours), size, arcs = weighted.graph, len(has_fallen), 0
    for i in range(size):
        v = i if goes_up else size - 1 - i
        if has_fallen[v]:
            has_fallen[v], own = False, load(lanes, v * WIDTH)
            for arc in range(signed(offsets[v]), signed(offsets[v + 1])):
                # Waiting for memory would be most of the time.
                ahead = neighbours[min(max(0, arc + (24 if goes_up else -48)), len(neighbours) - 1)]
                for line in range(0, WIDTH, 8):
                    prefetch(lanes, ahead * WIDTH + line)
                w, arcs = neighbours[arc], arcs + 1
                before, further = load(lanes, w * WIDTH), own + weighted.lengths[arc]
                has_fallen[w] |= (before > further) != 0
                store(lanes, w * WIDTH, minimum(before, further))
    return arcs


def map_rows(
    function: Callable[[Array], Any], weighted: WeightedGraph, sources: Array, control: Control
) -> Array:
    """What `function` makes of the distances from each source."""

    def of_some(some: Array) -> list[Any]:
        searcher, row, found = Searcher(weighted), np.empty(weighted.graph.nodes), []
        for source in some[:, None]:
            control.check()
            found.append(function(searcher.fill(row, source)))
        return found

    return np.array([*chain(*control.map(of_some, np.array_split(sources, control.threads)))])


def weighted_diameter(weighted: WeightedGraph, control: Control) -> float:
    """The largest among the components, by the bounds on eccentricities in eccentricities.py."""
    parts, searcher = components(weighted.graph), Searcher(weighted)
    lower, upper = np.zeros(weighted.graph.nodes), np.full(weighted.graph.nodes, np.inf)
    part_of = np.repeat(np.arange(len(parts.sizes)), parts.sizes)

    def search_from_best(merit: Array) -> None:
        control.check()
        best = np.flatnonzero(merit == np.maximum.reduceat(merit, parts.starts)[part_of])
        sources = parts.vertices[best[np.searchsorted(best, parts.starts)]]
        distance = searcher.fill(np.empty(len(merit)), sources)[parts.vertices]
        eccentricity = np.maximum.reduceat(distance, parts.starts)[part_of]
        np.maximum(lower, distance, out=lower)
        np.minimum(upper, distance + eccentricity, out=upper)

    while upper.max() > lower.max() * (1 + 2**-50):
        search_from_best(upper.copy())
        search_from_best(np.where(upper > lower.max(), -lower, -np.inf))
    return float(lower.max())


@kernel
def _search(weighted: WeightedGraph, sources: Array, heap: _Heap, distance: Array) -> None:
    graph, size = weighted.graph, 0
    for source in sources:
        distance[source] = 0
        size = _push(heap, size, 0.0, source)
    while size:
        reached, u = heap.key[0], heap.vertex[0]
        size = _drop_first(heap, size)
        if reached > distance[u]:
            continue
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v, further = graph.neighbours[arc], reached + weighted.lengths[arc]
            if further < distance[v]:
                distance[v] = further
                size = _push(heap, size, further, v)


@inlined
def _push(heap: _Heap, size: int, key: float, vertex: int) -> int:
    at = size
    while at:
        parent = (at - 1) // _CHILDREN
        if heap.key[parent] <= key:
            break
        heap.key[at], heap.vertex[at], at = heap.key[parent], heap.vertex[parent], parent
    heap.key[at], heap.vertex[at] = key, vertex
    return size + 1


@inlined
def _drop_first(heap: _Heap, size: int) -> int:
    size, at = size - 1, 0
    key, vertex = heap.key[size], heap.vertex[size]
    heap.key[size] = np.inf
    while _CHILDREN * at + 1 < size:
        first = _CHILDREN * at + 1
        # The least child is chosen by arithmetic, since branches on it could not be predicted.
        left = first + (heap.key[first + 1] < heap.key[first])
        right = first + 2 + (heap.key[first + 3] < heap.key[first + 2])
        least = left + (right - left) * (heap.key[right] < heap.key[left])
        if heap.key[least] >= key:
            break
        heap.key[at], heap.vertex[at], at = heap.key[least], heap.vertex[least], least
    if size:
        heap.key[at], heap.vertex[at] = key, vertex
    return size
