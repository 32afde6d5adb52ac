"""The graph type."""

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import InputError
from hyperdom._runtime.jit import Array, inlined
from hyperdom._runtime.lanes import prefetch
from hyperdom._runtime.machine import usable_bytes

MAX_VERTICES = 100_000_000
MAX_EDGES = 2_000_000_000  # offsets have 32 bits
_LEAST_BYTES_PER_VERTEX = 100  # to find the blocks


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

    def induced(self, kept: Array) -> "Graph":
        """The subgraph on the vertices `kept`, with `kept[i]` called i."""
        number = np.full(self.nodes, -1)
        number[kept] = np.arange(len(kept))
        edges = number[self.edge_array()]
        if len(kept) < self.nodes:
            edges = edges[edges.min(axis=1) >= 0]
        return from_edges(len(kept), edges)


@inlined
def expect_visit(graph: Graph, v: int) -> None:
    """Call this on queueing v. Searches wait mostly for memory, and this hides much of it."""
    prefetch(graph.neighbours, graph.offsets[v])


class LabelledGraph(NamedTuple):
    graph: Graph
    ids: Array  # what the input calls each vertex: int64, or objects if any is not an integer
    notes: tuple[str, ...] = ()  # on how the input was read

    def noted(self, *notes: str) -> "LabelledGraph":
        return self._replace(notes=tuple(dict.fromkeys(self.notes + notes)))

    def part(self, subgraph: "LabelledGraph") -> "LabelledGraph":
        """A subgraph whose ids are vertices of this graph, in this graph's ids."""
        return LabelledGraph(subgraph.graph, self.ids[subgraph.ids], self.notes)

    def checksum(self) -> str:
        """SHA-256 of the ids and edges, whatever file they came from."""
        if self.ids.dtype == object:
            digest = hashlib.sha256(ascii(self.ids.tolist()).encode())
        else:
            digest = hashlib.sha256(self.ids.astype("<i8").tobytes())
        digest.update(self.graph.offsets.astype("<u4").tobytes())
        digest.update(self.graph.neighbours.astype("<u4").tobytes())
        return digest.hexdigest()


def size_fault(nodes: int) -> str | None:
    """Why a graph cannot have this many vertices."""
    if not 1 <= nodes <= MAX_VERTICES:
        return f"{nodes:,} vertices; 1 to {MAX_VERTICES:,} are supported"
    if nodes * _LEAST_BYTES_PER_VERTEX > usable_bytes():
        return f"{nodes:,} vertices, too many for the free memory"
    return None


def from_edges(nodes: int, edges: Array) -> Graph:
    """Build a graph from rows (u, v), dropping directions, loops and repeats."""
    if nodes > MAX_VERTICES or len(edges) > MAX_EDGES:
        raise InputError(
            f"graphs may have {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges at most"
        )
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


def from_labels(labels: Sequence[Hashable], edges: Iterable[Any]) -> LabelledGraph:
    """Build the graph on distinct labels of any kind, from pairs of them."""
    ids = as_labels(labels)
    if ids.dtype != object:
        ids.sort()  # as `from_id_pairs` has them, so that the checksums agree
    vertex = {label: v for v, label in enumerate(ids.tolist())}
    ends = np.fromiter((vertex[end] for edge in edges for end in edge), np.int64)
    return LabelledGraph(from_edges(len(ids), ends.reshape(-1, 2)), ids)


def as_labels(labels: Sequence[Any]) -> Array:
    integral = all(type(v) is int or isinstance(v, np.integer) for v in labels)
    fits = integral and all(-(2**63) <= v < 2**63 for v in labels)
    return np.fromiter(labels, np.int64 if fits else object, len(labels))


def _sorted_distinct(values: Array) -> Array:
    # np.unique hashes first, which is many times slower on millions of distinct values.
    values = np.sort(values)
    first = np.ones(len(values), bool)
    first[1:] = values[1:] != values[:-1]
    return values[first]
