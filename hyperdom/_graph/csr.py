"""The graph type."""

import hashlib
from typing import NamedTuple

import numpy as np

from hyperdom._jit import Array, inlined
from hyperdom._lanes import prefetch

MAX_VERTICES = 100_000_000


class Graph(NamedTuple):
    """A simple undirected graph on 0..n-1. Unsigned indices spare kernels a sign test."""

    offsets: Array  # the neighbours of v are at offsets[v] : offsets[v + 1], sorted
    neighbours: Array

    @property
    def nodes(self) -> int:
        return len(self.offsets) - 1

    @property
    def edges(self) -> int:
        return len(self.neighbours) // 2

    def degrees(self) -> Array:
        return np.diff(self.offsets.astype(np.int64))

    def edge_array(self) -> Array:
        """Each edge once, as a row (smaller end, larger end), in sorted order."""
        tails = np.repeat(np.arange(self.nodes, dtype=np.uint32), self.degrees())
        forward = tails < self.neighbours
        return np.column_stack([tails[forward], self.neighbours[forward]])

    def renumbered(self, order: Array) -> "Graph":
        """The same graph with vertex `order[i]` called i."""
        return from_edges(self.nodes, np.argsort(order)[self.edge_array()])


@inlined
def expect_visit(graph: Graph, v: int) -> None:
    """Call this on queueing v. Searches wait mostly for memory, and this hides much of it."""
    prefetch(graph.neighbours, graph.offsets[v])


class LabelledGraph(NamedTuple):
    graph: Graph
    ids: Array  # what the input calls each vertex

    def checksum(self) -> str:
        """SHA-256 of the ids and edges, whatever file they came from."""
        digest = hashlib.sha256(self.ids.astype("<i8").tobytes())
        digest.update(self.graph.offsets.astype("<u4").tobytes())
        digest.update(self.graph.neighbours.astype("<u4").tobytes())
        return digest.hexdigest()


def from_edges(nodes: int, edges: Array) -> Graph:
    """Build a graph from rows (u, v), dropping directions, loops and repeats."""
    u, v = edges[edges[:, 0] != edges[:, 1]].astype(np.int64).T
    arcs = _sorted_distinct(np.concatenate([u << 32 | v, v << 32 | u]))
    offsets = np.zeros(nodes + 1, np.uint32)
    offsets[1:] = np.cumsum(np.bincount(arcs >> 32, minlength=nodes))
    return Graph(offsets, arcs.astype(np.uint32))


def from_id_pairs(pairs: Array) -> LabelledGraph:
    """Build the graph on the integer ids that occur in `pairs`."""
    pairs = pairs.astype(np.int64, copy=False)
    if pairs.min() >= 0 and pairs.max() < 4 * pairs.size:
        # Dense ids: a table is several times faster than a binary search.
        present = np.bincount(pairs.ravel()) > 0
        ids, edges = np.flatnonzero(present), (np.cumsum(present) - 1)[pairs]
    else:
        ids = _sorted_distinct(pairs.ravel())
        edges = np.searchsorted(ids, pairs)
    return LabelledGraph(from_edges(len(ids), edges), ids)


def _sorted_distinct(values: Array) -> Array:
    # np.unique hashes first, which is many times slower on millions of distinct values.
    values = np.sort(values)
    first = np.ones(len(values), bool)
    first[1:] = values[1:] != values[:-1]
    return values[first]
