"""Shortest paths in a graph whose edges have lengths, by Dijkstra's algorithm."""

from collections.abc import Callable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from hyperdom._graph.blocks import components
from hyperdom._graph.csr import WeightedGraph, alike
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel

_CHILDREN = 4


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
