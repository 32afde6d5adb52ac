"""Components, and biconnected components, which are called blocks."""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph, LabelledGraph, from_id_pairs
from hyperdom._runtime.jit import Array, kernel


class _Forest(NamedTuple):
    """A depth-first forest, one entry a vertex."""

    discovered: Array  # int64 (n,): time of discovery; -1 before
    low: Array  # int64 (n,): earliest time that the subtree reaches by one edge
    parent: Array  # int64 (n,)
    next_arc: Array  # int64 (n,)
    by_time: Array  # int64 (n,)
    block: Array  # int64 (n,): of the edge to the parent


class Blocks:
    """The blocks of a graph, by falling number of vertices, then of edges."""

    def __init__(self, graph: Graph) -> None:
        forest = _forest(graph)
        count = _number_blocks(forest)
        edges = graph.edge_array()
        u, v = edges.T
        # An edge lies in the block of the tree edge above its deeper end.
        edge_block = forest.block[np.where(forest.discovered[u] > forest.discovered[v], u, v)]
        edge_counts = np.bincount(edge_block, minlength=count)
        node_counts = np.bincount(forest.block[forest.block >= 0], minlength=count) + 1
        order = np.lexsort((-edge_counts, -node_counts))
        self.edges: Array = edges[np.argsort(edge_block, kind="stable")]  # uint32 (m, 2)
        # Each int64 (blocks,):
        self.starts: Array = (np.cumsum(edge_counts) - edge_counts)[order]  # in `edges`
        self.edge_counts: Array = edge_counts[order]
        self.sizes: Array = node_counts[order]
        self.nodes = graph.nodes

    def extract(self, index: int) -> LabelledGraph:
        """One block. Its ids are its vertices in the whole graph."""
        start = self.starts[index]
        return from_id_pairs(self.edges[start : start + self.edge_counts[index]])


def largest_block(whole: LabelledGraph) -> LabelledGraph:
    if whole.graph.edges == 0:
        first = np.zeros(1, np.int64)
        return whole.part(LabelledGraph(whole.graph.induced(first), first))
    return whole.part(Blocks(whole.graph).extract(0))


class Components(NamedTuple):
    vertices: Array  # int64 (n,): component by component
    starts: Array  # int64 (components,)
    sizes: Array  # int64 (components,)


def components(graph: Graph) -> Components:
    forest = _forest(graph)
    starts = np.flatnonzero(forest.parent[forest.by_time] < 0)
    return Components(forest.by_time, starts, np.diff(starts, append=graph.nodes))


def _forest(graph: Graph) -> _Forest:
    forest = _Forest(*(np.full(graph.nodes, -1, np.int64) for _ in _Forest._fields))
    _search_depth_first(graph, forest)
    return forest


@kernel
def _search_depth_first(graph: Graph, forest: _Forest) -> None:
    """Hopcroft and Tarjan's search. The parent pointers are its stack."""
    time = 0
    for root in range(len(forest.parent)):
        v = root if forest.discovered[root] < 0 else -1
        while v >= 0:
            if forest.discovered[v] < 0:
                forest.discovered[v] = forest.low[v] = time
                forest.by_time[time] = v
                forest.next_arc[v] = graph.offsets[v]
                time += 1
            if forest.next_arc[v] < graph.offsets[v + 1]:
                w = graph.neighbours[forest.next_arc[v]]
                forest.next_arc[v] += 1
                if forest.discovered[w] < 0:
                    forest.parent[w] = v
                    v = w
                else:
                    forest.low[v] = min(forest.low[v], forest.discovered[w])
            else:
                child, v = v, forest.parent[v]
                if v >= 0:
                    forest.low[v] = min(forest.low[v], forest.low[child])


@kernel
def _number_blocks(forest: _Forest) -> int:
    count = 0
    for v in forest.by_time:
        parent = forest.parent[v]
        if parent < 0:
            continue
        if forest.low[v] >= forest.discovered[parent]:  # the parent cuts this subtree off
            forest.block[v] = count
            count += 1
        else:
            forest.block[v] = forest.block[parent]
    return count
