"""Components, and biconnected components, which are called blocks."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph, LabelledGraph, ends_of_integers
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.pacing import reserve, slices

# A block with more than one in this many of the vertices is worth a pass over all of them.
_LARGE = 16


class _Forest(NamedTuple):
    """All are int32 (n,)."""

    discovered: Array  # time of discovery; -1 before
    low: Array  # earliest time that the subtree reaches by one edge
    parent: Array  # -1 for a root
    by_time: Array


class Components(NamedTuple):
    vertices: Array  # int32 (n,): component by component
    starts: Array  # int64 (components,)
    sizes: Array  # int64 (components,)

    @property
    def roots(self) -> Array:
        """The first vertex of each."""
        return self.vertices[self.starts]


class Blocks:
    """The blocks of a graph, by falling number of vertices, then of edges."""

    def __init__(self, graph: Graph) -> None:
        forest = _forest(graph)
        self.nodes, self.components, self.graph = graph.nodes, _components_of(forest), graph
        reserve(4 * graph.nodes)
        # For each vertex, the block of the edge to its parent. Here they count as they are found,
        # so any edge is in the later block of its two ends, which is that of the deeper end.
        self._block, count = np.full(graph.nodes, -1, np.int32), 0
        for start, end in slices("numbering", graph.nodes):
            count = _number_blocks(forest, self._block, count, start, end)
        parent = forest.parent
        del forest

        reserve(80 * count)
        sizes, edge_counts = np.ones(count, np.int64), np.zeros(count, np.int64)
        first_edges = np.empty((count, 2), np.uint32)
        for start, end in slices("sizes", graph.nodes, 2 * graph.edges):
            _count(graph, self._block, sizes, edge_counts, first_edges, start, end)
        self._parent, self._order = parent, np.lexsort((-edge_counts, -sizes))
        self.first_edges: Array = first_edges[self._order]  # uint32 (blocks, 2): the least of each
        # Each int64 (blocks,):
        self.starts: Array = (np.cumsum(edge_counts) - edge_counts)[self._order]  # in `edges`
        self.edge_counts: Array = edge_counts[self._order]
        self.sizes: Array = sizes[self._order]

    @cached_property
    def edges(self) -> Array:
        """uint32 (m, 2), sorted within each block. A run that a large block settles needs none."""
        graph = self.graph
        reserve(8 * (graph.edges + len(self.starts)))
        edges, free = np.empty((graph.edges, 2), np.uint32), np.empty_like(self.starts)
        free[self._order] = self.starts
        for start, end in slices("edges", graph.nodes, 2 * graph.edges):
            _list_edges(graph, self._block, free, edges, start, end)
        return edges

    def heights(self, depth: Array) -> Array:
        """For each block, the eccentricity within it of its vertex that is nearest to a root.

        `depth` is the distance from the components' roots. Every path from a root into a block
        passes through that vertex, so the eccentricity is the range of the block's depths.
        """
        deepest = np.zeros(len(self.sizes), depth.dtype)
        nearest = np.full(len(self.sizes), depth.max())
        for start, end in slices("depths", self.nodes):
            below = start + np.flatnonzero(self._block[start:end] >= 0)
            np.maximum.at(deepest, self._block[below], depth[below])
            np.minimum.at(nearest, self._block[below], depth[self._parent[below]])
        return (deepest - nearest)[self._order]

    def extract(self, index: int) -> LabelledGraph:
        """One block. Its ids are its vertices in the whole graph."""
        if self.sizes[index] == self.nodes:
            return LabelledGraph(self.graph, np.arange(self.nodes))
        if self.sizes[index] * _LARGE > self.nodes:
            is_member = self._block == self._order[index]
            is_member[self._parent[is_member]] = True
            vertices = np.flatnonzero(is_member)
            return LabelledGraph(self.graph.induced(vertices), vertices)
        start = self.starts[index]
        return ends_of_integers(self.edges[start : start + self.edge_counts[index]]).graph()


def largest_block(whole: LabelledGraph) -> LabelledGraph:
    if whole.graph.edges == 0:
        first = np.zeros(1, np.int64)
        return whole.part(LabelledGraph(whole.graph.induced(first), first))
    return whole.part(Blocks(whole.graph).extract(0))


def components(graph: Graph) -> Components:
    return _components_of(_forest(graph))


def _components_of(forest: _Forest) -> Components:
    starts = forest.discovered[forest.parent < 0].astype(np.int64)
    return Components(forest.by_time, starts, np.append(starts[1:], len(forest.parent)) - starts)


def _forest(graph: Graph) -> _Forest:
    reserve(20 * graph.nodes)
    forest = _Forest(*(np.full(graph.nodes, -1, np.int32) for _ in _Forest._fields))
    next_arc, place = graph.offsets.copy(), np.array([0, -1, 0], np.int64)
    for start, end in slices("search", 2 * graph.nodes + int(graph.offsets[-1])):
        _search_depth_first(graph, forest, next_arc, place, end - start)
    return forest


@kernel
def _search_depth_first(
    graph: Graph, forest: _Forest, next_arc: Array, place: Array, steps: int
) -> None:
    """Hopcroft and Tarjan's search. The parent pointers are its stack.

    It takes a step to try a vertex as a root, to follow an arc, and to leave a vertex.
    """
    root, v, time = place[0], place[1], place[2]
    for _ in range(steps):
        if v < 0:
            w, root = root, root + 1
        elif next_arc[v] < graph.offsets[v + 1]:
            w = np.int64(graph.neighbours[next_arc[v]])
            next_arc[v] += 1
        else:
            child, v = v, np.int64(forest.parent[v])
            if v >= 0:
                forest.low[v] = min(forest.low[v], forest.low[child])
            continue
        if forest.discovered[w] < 0:
            forest.discovered[w] = forest.low[w] = time
            forest.by_time[time], forest.parent[w] = w, v
            v, time = w, time + 1
        elif v >= 0:
            forest.low[v] = min(forest.low[v], forest.discovered[w])
    place[0], place[1], place[2] = root, v, time


@kernel
def _number_blocks(forest: _Forest, block: Array, count: int, start: int, end: int) -> int:
    for v in forest.by_time[start:end]:
        parent = forest.parent[v]
        if parent < 0:
            continue
        if forest.low[v] >= forest.discovered[parent]:  # the parent cuts this subtree off
            block[v] = count
            count += 1
        else:
            block[v] = block[parent]
    return count


@kernel
def _count(
    graph: Graph, block: Array, sizes: Array, edges: Array, first_edges: Array, start: int, end: int
) -> None:
    for u in range(start, end):
        if block[u] >= 0:
            sizes[block[u]] += 1
        for v in graph.neighbours[graph.offsets[u] : graph.offsets[u + 1]]:
            if u < v:
                own = max(block[u], block[v])
                if not edges[own]:
                    first_edges[own, 0], first_edges[own, 1] = u, v
                edges[own] += 1


@kernel
def _list_edges(
    graph: Graph, block: Array, free: Array, edges: Array, start: int, end: int
) -> None:
    for u in range(start, end):
        for v in graph.neighbours[graph.offsets[u] : graph.offsets[u + 1]]:
            if u < v:
                own = max(block[u], block[v])
                edges[free[own], 0], edges[free[own], 1] = u, v
                free[own] += 1
