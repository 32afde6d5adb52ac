"""Eccentricities and the diameter from few searches, after Dragan, Habib and Viennot (2018).

A search from s gives max(d, ecc(s) − d) ≤ ecc(v) ≤ ecc(s) + d, where d = d(s, v). Central sources
give tight upper bounds, and the vertices farthest from them tight lower ones. Where single searches
settle little, multi-source searches take over.
"""

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.columns import Columns
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import nearby_order
from hyperdom._graph.blocks import Components
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import narrowest
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, maximum

_FAR = np.iinfo(np.int32).max
_SINGLE_ROUNDS = 16
# Early batches are small, to use each other's bounds. Large ones have closer sources.
_BATCH_SIZES = [SOURCES << doubling for doubling in range(50)]
_MANY_SOURCES = 32 * SOURCES  # From this many sources on, it pays to renumber the graph.


def eccentricities(graph: Graph, control: Control) -> Array:
    """The eccentricity of every vertex of a connected graph."""
    lower, upper = np.zeros(graph.nodes, np.int32), np.full(graph.nodes, _FAR, np.int32)

    def search_from(source: int) -> int:
        control.check()
        distance = distances_from(graph, source)
        antipode = int(distance.argmax())
        np.maximum(lower, np.maximum(distance, distance[antipode] - distance), out=lower)
        np.minimum(upper, distance + distance[antipode], out=upper)
        return antipode

    for _ in range(_SINGLE_ROUNDS):
        if (lower < upper).any():
            search_from(search_from(int(np.where(lower < upper, lower, _FAR).argmin())))
    if (lower == upper).all():
        return upper
    columns = Columns(graph, narrowest(upper.max()), control)
    for count in _BATCH_SIZES:
        # A neighbour of smaller eccentricity would settle the vertex, so it goes first.
        needed = np.zeros(graph.nodes, bool)
        _mark_lowest(graph, lower, upper, needed)
        sources = np.flatnonzero(needed)
        if not len(sources):
            break
        sources = sources[np.argsort(lower[sources], kind="stable")[:count]]
        surprises = _settle(graph, columns, sources, lower, upper, control)
        antipodes, times = np.unique(surprises, return_counts=True)
        for antipode in antipodes[np.argsort(-times)[: 1 + len(sources) // SOURCES]]:
            search_from(antipode)
    return upper


def diameter_of(
    graph: Graph, parts: Components, control: Control, known: tuple[int, int] | None = None
) -> int:
    """The largest among the components, given that it lies in the range `known`."""
    least, most = known or (0, _FAR)
    # The vertices are ordered by component, so that one search can have a source in each.
    upper = np.minimum(np.repeat(parts.sizes - 1, parts.sizes), most)
    lower, position = np.zeros_like(upper), np.arange(graph.nodes)

    def of_each(values: Array) -> Array:
        """For each vertex, the largest value in its component."""
        return np.repeat(np.maximum.reduceat(values, parts.starts), parts.sizes)

    def search_from_best(merit: Array) -> tuple[Array, Array]:
        control.check()
        sources = np.maximum.reduceat(merit << 32 | position, parts.starts) & 2**32 - 1
        distance = distances_from(graph, parts.vertices[sources])[parts.vertices]
        eccentricity = of_each(distance)
        np.maximum(lower, np.maximum(distance, eccentricity - distance), out=lower)
        np.minimum(upper, distance + eccentricity, out=upper)
        return distance, eccentricity

    depths = []
    for _ in range(_SINGLE_ROUNDS):
        if upper.max() <= least:
            return least
        distance, eccentricity = search_from_best(upper)
        # A central vertex on a shortest path to the source's farthest vertex gives tight upper
        # bounds.
        on_the_path = (distance + lower <= eccentricity) & (lower < upper)
        depths.append(search_from_best(np.where(on_the_path, -lower, -graph.nodes))[0])
        least = max(least, int(lower.max()))
        depths = [min(depths, key=lambda depth: np.sum((upper > least) & (2 * depth > least)))]

    for index in np.flatnonzero(np.maximum.reduceat(upper, parts.starts) > least):
        own = parts.starts[index] + np.arange(parts.sizes[index])
        part = graph.induced(parts.vertices[own])
        if np.count_nonzero((upper[own] > least) & (2 * depths[0][own] > least)) > _MANY_SOURCES:
            order = nearby_order(part, np.arange(part.nodes), SOURCES, control)
            own, part = own[order], part.induced(order)
        least = _diameter_by_groups(part, upper[own], depths[0][own], least, control)
    return least


def _diameter_by_groups(
    graph: Graph, upper: Array, depth: Array, least: int, control: Control
) -> int:
    """The diameter of a connected graph, or `least` if that is more."""
    lower, columns = np.zeros_like(upper), Columns(graph, narrowest(2 * depth.max()), control)
    for count in _BATCH_SIZES:
        # A distance above `least` has an end whose depth is above `least` / 2.
        sources = np.flatnonzero((upper > least) & (2 * depth > least))
        if not len(sources):
            break
        _settle(graph, columns, sources[np.argsort(-depth[sources])[:count]], lower, upper, control)
        least = max(least, int(lower.max()))
    return least


def _settle(
    graph: Graph, columns: Columns, sources: Array, lower: Array, upper: Array, control: Control
) -> Array:
    """Find the sources' eccentricities. Returns a farthest vertex of each that was underrated."""

    def search(group: Array, tiles: Array) -> Array:
        farthest = np.empty((2, len(group)), np.int64)
        _find_farthest(tiles, graph.nodes, farthest)
        return farthest

    sources = sources[nearby_order(graph, sources, SOURCES, control)]
    antipode, eccentricity = np.hstack(columns.map(search, sources))
    surprises = antipode[eccentricity > lower[sources]]
    lower[sources] = upper[sources] = eccentricity
    queue = np.empty(graph.nodes, np.uint32)
    _spread_upper(graph, sources[np.argsort(eccentricity)], upper, queue)
    return surprises


@kernel
def _find_farthest(columns: Array, nodes: int, farthest: Array) -> None:
    """`farthest` gets a farthest vertex of each source in one row, its distance in the other."""
    most = load_tile(columns, 0)
    for v in range(nodes):
        most = maximum(most, load_tile(columns, v * TILE))
    missing = first_of_tile(farthest.shape[1])
    for v in range(nodes):
        found = missing & (load_tile(columns, v * TILE) >= most)
        missing &= ~found
        while found:
            lane, found = lowest_bit(found), found & (found - 1)
            farthest[0, lane], farthest[1, lane] = v, most[lane]


@kernel
def _spread_upper(graph: Graph, rising: Array, upper: Array, queue: Array) -> None:
    """Lower the upper bounds round these sources, as neighbours' differ by at most 1.

    The sources come by rising eccentricity, so each vertex's bound falls only once.
    """
    head = tail = entered = 0
    while head < tail or entered < len(rising):
        if head == tail or (entered < len(rising) and upper[rising[entered]] <= upper[queue[head]]):
            u, entered = rising[entered], entered + 1
        else:
            u, head = queue[head], head + 1
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            if upper[v] > upper[u] + 1:
                upper[v], queue[tail] = upper[u] + 1, v
                tail += 1


@kernel
def _mark_lowest(graph: Graph, lower: Array, upper: Array, needed: Array) -> None:
    """Mark the unsettled vertices that have no unsettled neighbour with a smaller lower bound."""
    for v in range(len(lower)):
        needed[v] = lower[v] < upper[v]
        for arc in range(graph.offsets[v], graph.offsets[v + 1] if needed[v] else graph.offsets[v]):
            w = graph.neighbours[arc]
            needed[v] &= lower[w] >= lower[v] or lower[w] == upper[w]
