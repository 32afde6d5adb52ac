"""The graph type, and building it from edges in any order."""

import hashlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._costs import search_size
from hyperdom._errors import InputError
from hyperdom._runtime.jit import Array, inlined, kernel, signed
from hyperdom._runtime.lanes import prefetch
from hyperdom._runtime.machine import lacks_memory
from hyperdom._runtime.pacing import paced, reserve, slices

MAX_VERTICES = 100_000_000  # A vertex fits 27 bits, and a sum of 20 distances 32.
MAX_EDGES = 2_000_000_000  # offsets have 32 bits
_LEAST_BYTES_PER_VERTEX = 100  # to find the blocks
_SHOWN_EDGES = 3


def starts_of(sizes: Array) -> Array:
    """Where each of some joined lists starts, followed by the end."""
    return np.append(0, np.cumsum(sizes, dtype=np.int64))


def alike(values: Array) -> list[Array]:
    """The positions of each distinct value."""
    order = np.argsort(values)
    return np.split(order, np.flatnonzero(np.diff(values[order])) + 1)


class Graph(NamedTuple):
    """A simple undirected graph on 0..n-1. Unsigned indices spare kernels a sign test."""

    offsets: Array  # uint32 (n + 1,): the neighbours of v are at offsets[v] : offsets[v + 1]
    neighbours: Array  # uint32 (2 edges,): sorted for each vertex

    @property
    def nodes(self) -> int:
        return len(self.offsets) - 1

    @property
    def edges(self) -> int:
        return len(self.neighbours) // 2

    @property
    def search_size(self) -> int:
        return search_size(self.nodes, len(self.neighbours))

    def degrees(self) -> Array:
        return (self.offsets[1:] - self.offsets[:-1]).astype(np.int64)

    def edge_array(self) -> Array:
        """Each edge once, as a row (smaller end, larger end), in sorted order."""
        tails = np.repeat(np.arange(self.nodes, dtype=np.uint32), self.degrees())
        forward = tails < self.neighbours
        return np.column_stack([tails[forward], self.neighbours[forward]])

    def arcs_of(self, vertices: Array) -> tuple[Array, Array]:
        """The positions of their lists in `neighbours`, joined; and where each list starts."""
        first = self.offsets[vertices].astype(np.int64)
        degree = self.offsets[vertices + 1] - first
        starts = starts_of(degree)
        return np.repeat(first - starts[:-1], degree) + np.arange(starts[-1]), starts

    def arc_positions(self, tails: Array, heads: Array) -> Array:
        """Where in `neighbours` each arc is. All must exist."""
        reserve(16 * len(tails))  # with the values that the caller looks up
        arcs = np.empty(len(tails), np.int64)
        for start, end in slices("look-up", len(arcs)):
            u, v = (own[start:end].astype(np.uint32) for own in (tails, heads))
            _find_arcs(self, u, v, arcs[start:end])
        return arcs

    def induced(self, kept: Array) -> "Graph":
        """The subgraph on the vertices `kept`, with `kept[i]` called i."""
        reserve(4 * self.nodes + 16 * len(kept))
        kept, number = kept.astype(np.int64), np.full(self.nodes, -1, np.int32)
        number[kept] = np.arange(len(kept), dtype=np.int32)
        offsets = np.zeros(len(kept) + 1, np.uint32)
        for start, end in slices("degrees", len(kept), 2 * self.edges):
            _count_arcs(self, kept, number, offsets, start, end)
        reserve(4 * int(offsets[-1]))
        subgraph, free = Graph(offsets, np.empty(offsets[-1], np.uint32)), offsets.copy()
        for start, end in slices("subgraph", len(kept), 2 * self.edges):
            _copy_arcs(self, kept, number, free, subgraph, start, end)
        return subgraph


class WeightedGraph(NamedTuple):
    graph: Graph
    # (2 edges,): of each arc in `graph.neighbours`; finite, not negative. Dijkstra's algorithm
    # takes float64, and the contraction hierarchy integers above 0.
    lengths: Array

    def part(self, subgraph: Graph, vertex_of: Array) -> "WeightedGraph":
        """A subgraph, whose vertex i is `vertex_of[i]`, with its lengths."""
        reserve(8 * len(subgraph.neighbours))
        vertex_of = vertex_of.astype(np.uint32)
        tails = np.repeat(vertex_of, subgraph.degrees())
        arcs = self.graph.arc_positions(tails, vertex_of[subgraph.neighbours])
        return WeightedGraph(subgraph, self.lengths[arcs])


def with_unit_lengths(graph: Graph, dtype: DTypeLike) -> WeightedGraph:
    return WeightedGraph(graph, np.ones(len(graph.neighbours), dtype))


@inlined
def find_arc(graph: Graph, u: int, v: int) -> int:
    """The position of v among u's neighbours. If it is none of them, that of another."""
    first, stop = signed(graph.offsets[u]), signed(graph.offsets[u + 1])
    while stop - first > 1:
        middle = (first + stop) // 2
        first, stop = (middle, stop) if graph.neighbours[middle] <= v else (first, middle)
    return first


@kernel
def _find_arcs(graph: Graph, tails: Array, heads: Array, arcs: Array) -> None:
    for i in range(len(arcs)):
        arcs[i] = find_arc(graph, signed(tails[i]), heads[i])


@kernel
def _count_arcs(
    graph: Graph, kept: Array, number: Array, offsets: Array, start: int, end: int
) -> None:
    for i in range(start, end):
        offsets[i + 1] = offsets[i]
        for arc in range(graph.offsets[kept[i]], graph.offsets[kept[i] + 1]):
            offsets[i + 1] += number[graph.neighbours[arc]] >= 0


@kernel
def _copy_arcs(
    graph: Graph, kept: Array, number: Array, free: Array, subgraph: Graph, start: int, end: int
) -> None:
    """Each vertex in turn joins its neighbours' lists, which so come out sorted."""
    for i in range(start, end):
        for arc in range(graph.offsets[kept[i]], graph.offsets[kept[i] + 1]):
            j = number[graph.neighbours[arc]]
            if j >= 0:
                subgraph.neighbours[free[j]] = i
                free[j] += 1


@inlined
def expect_visit(graph: Graph, v: int) -> None:
    """Call this on queueing v. Searches wait mostly for memory, and this hides much of it."""
    prefetch(graph.neighbours, graph.offsets[v])


class HowRead(NamedTuple):
    """What lets a user see at a glance that a table was misread."""

    layout: str
    first_edges: list[list[Any]]


class LabelledGraph(NamedTuple):
    graph: Graph
    ids: Array  # what the input calls each vertex: int64, or objects if any is not an integer
    notes: tuple[str, ...] = ()  # on how the input was read
    how_read: HowRead | None = None
    lengths: Array | None = None  # float64 (2 edges,): of each arc in `graph.neighbours`

    def noted(self, *notes: str) -> "LabelledGraph":
        return self._replace(notes=tuple(dict.fromkeys(self.notes + notes))) if notes else self

    def read_as(self, layout: str, ends: "Ends | None" = None) -> "LabelledGraph":
        """With the first edges as the input has them, or else in the order of the vertices."""
        ids, pairs = ends[:2] if ends else (self.ids, self.graph.edge_array())
        first = pairs[: 1000 * _SHOWN_EDGES]
        first = first[first[:, 0] != first[:, 1]][:_SHOWN_EDGES]
        return self._replace(how_read=HowRead(layout, ids[first].tolist()))

    def part(self, subgraph: "LabelledGraph") -> "LabelledGraph":
        """A subgraph whose ids are vertices of this graph, in this graph's ids."""
        graph, vertices, lengths = subgraph.graph, subgraph.ids, self.lengths
        if lengths is not None:
            lengths = WeightedGraph(self.graph, lengths).part(graph, vertices).lengths
        return self._replace(graph=graph, ids=self.ids[vertices], lengths=lengths)

    def checksum(self) -> str:
        """SHA-256 of the ids, edges and any lengths, whatever file they came from."""
        digest = hashlib.sha256()
        arrays = [(self.graph.offsets, "<u4"), (self.graph.neighbours, "<u4")]
        if self.ids.dtype == object:
            digest.update(ascii(self.ids.tolist()).encode())
        else:
            arrays.insert(0, (self.ids, "<i8"))
        if self.lengths is not None:
            arrays.append((self.lengths, "<f8"))
        for values, dtype in arrays:
            for start, end in slices("checksum", len(values)):
                digest.update(np.ascontiguousarray(values[start:end], dtype).data)
        return digest.hexdigest()


class Ends(NamedTuple):
    """Edges as the input lists them, with their directions, loops and repeats."""

    ids: Array  # int64 or object (n,)
    pairs: Array  # integers (m, 2): positions in `ids`
    lengths: Array | None = None  # float64 (m,): finite, not negative

    def graph(self) -> LabelledGraph:
        """Of the edges between two vertices, the shortest counts."""
        graph = from_edges(len(self.ids), self.pairs)
        if self.lengths is None:
            return LabelledGraph(graph, self.ids)
        proper = self.pairs[:, 0] != self.pairs[:, 1]
        pairs, listed = self.pairs[proper], self.lengths[proper] + 0.0  # which turns -0 into 0
        lengths = np.full(len(graph.neighbours), np.inf)
        arcs = graph.arc_positions(pairs.ravel(), pairs[:, ::-1].ravel())
        np.minimum.at(lengths, arcs, listed.repeat(2))
        return LabelledGraph(graph, self.ids, lengths=lengths)


def size_fault(nodes: int) -> str | None:
    """Why a graph cannot have this many vertices."""
    if not 1 <= nodes <= MAX_VERTICES:
        return f"{nodes:,} vertices; 1 to {MAX_VERTICES:,} are supported"
    if lacks_memory(nodes * _LEAST_BYTES_PER_VERTEX):
        return f"{nodes:,} vertices, too many for the free memory"
    return None


def from_edges(nodes: int, edges: Array) -> Graph:
    """Build a graph from rows (u, v), dropping directions, loops and repeats."""
    if nodes > MAX_VERTICES or len(edges) > MAX_EDGES:
        raise InputError(
            f"graphs may have {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges at most"
        )
    reserve(8 * nodes + 16 * len(edges))
    offsets = np.zeros(nodes + 1, np.uint32)
    for start, end in slices("degrees", len(edges)):
        count_ends(edges[start:end].astype(np.uint32, "C"), offsets)
    np.add.accumulate(offsets, out=offsets)
    unsorted, free = np.empty(offsets[-1], np.uint32), offsets.copy()
    for start, end in slices("edges", len(edges)):
        list_ends(edges[start:end].astype(np.uint32, "C"), free, unsorted)
    return from_lists(offsets, unsorted)


def from_lists(offsets: Array, unsorted: Array) -> Graph:
    """The same from lists of neighbours, both uint32, which have each edge at both its ends."""
    nodes, arcs, kept = len(offsets) - 1, len(unsorted), 0
    neighbours, free = np.empty(arcs, np.uint32), offsets.copy()
    for start, end in slices("sorting", nodes, arcs):
        kept += _transpose(offsets, unsorted, free, neighbours, start, end)
    if kept == arcs:
        return Graph(offsets, neighbours)
    closer = np.zeros(nodes + 1, np.uint32)
    np.add.accumulate(free[:-1] - offsets[:-1], out=closer[1:])
    for start, end in slices("repeats", nodes, arcs):
        _close_gaps(offsets, neighbours, closer, start, end)
    neighbours.resize(kept, refcheck=False)
    return Graph(closer, neighbours)


def ends_of_integers(pairs: Array) -> Ends:
    """The ids are the integers that occur in `pairs`."""
    pairs = pairs if pairs.dtype == np.int32 else pairs.astype(np.int64, copy=False)
    if pairs.min() >= 0 and (largest := int(pairs.max())) < 4 * pairs.size:
        # Dense ids: a table is several times faster than a binary search.
        reserve(13 * min(largest, pairs.size) + 4 * pairs.size)
        present = occurring(pairs, largest + 1)
        ids = np.flatnonzero(present)
        vertex, positions = np.cumsum(present, dtype=np.int32), np.empty(pairs.shape, np.int32)
        vertex -= 1
        for start, end in slices("ids", len(pairs)):
            positions[start:end] = vertex[pairs[start:end]]
        return Ends(ids, positions)
    reserve(24 * pairs.size)
    parts = (pairs[start:end].flatten() for start, end in slices("ids", len(pairs)))
    ids = _sorted_distinct(np.concatenate(list(map(_sorted_distinct, parts))))
    flat, found = pairs.ravel(), np.empty(pairs.size, np.int64)
    for start, end in slices("look-up", len(flat)):
        order = start + flat[start:end].argsort()  # searches in order seldom miss the cache
        found[order] = np.searchsorted(ids, flat[order])
    return Ends(ids.astype(np.int64), found.reshape(pairs.shape))


def occurring(values: Array, size: int) -> Array:
    """Which of 0..size-1 are among the values."""
    present = np.zeros(size, bool)
    for start, end in slices("ids", len(values)):
        present[values[start:end]] = True
    return present


def from_labels(
    labels: Sequence[Hashable], edges: Iterable[Any], lengths: Array | None = None
) -> LabelledGraph:
    """Build the graph on distinct labels of any kind, from pairs of them."""
    ids, vertex = _numbered(labels)
    ends = map(vertex.__getitem__, chain.from_iterable(paced("edges", edges)))
    return Ends(ids, np.fromiter(ends, np.int64).reshape(-1, 2), lengths).graph()


def from_positions(
    labels: Sequence[Hashable], edges: Array, lengths: Array | None = None
) -> LabelledGraph:
    """The same, from pairs of positions in `labels`."""
    ids, vertex = _numbered(labels)
    vertices = np.fromiter(map(vertex.__getitem__, paced("edges", labels)), np.int64)
    return Ends(ids, vertices[edges], lengths).graph()


def from_neighbours(around: Mapping[Hashable, Collection[Hashable]]) -> LabelledGraph:
    """Build the graph from each label's neighbours, which have that label as theirs."""
    ids, vertex = _numbered(around)
    lists = list(map(around.__getitem__, vertex))
    offsets = np.fromiter(accumulate(map(len, lists), initial=0), np.uint32, len(ids) + 1)
    heads = map(vertex.__getitem__, chain.from_iterable(paced("edges", lists)))
    return LabelledGraph(from_lists(offsets, np.fromiter(heads, np.uint32, offsets.item(-1))), ids)


def _numbered(labels: Collection[Hashable]) -> tuple[Array, dict[Hashable, int]]:
    ids = as_labels(labels)
    if ids.dtype.kind == "i":
        ids.sort()  # as `ends_of_integers` has them, so that the checksums agree
    return ids, dict(zip(paced("ids", ids.tolist()), count(), strict=False))


def as_labels(labels: Collection[Any]) -> Array:
    kinds = set(map(type, labels)) - {int}
    is_integral = not kinds or all(issubclass(kind, np.integer) for kind in kinds)
    try:
        return np.fromiter(labels, np.int64 if is_integral else object, len(labels))
    except OverflowError:
        return np.fromiter(labels, object, len(labels))


def _sorted_distinct(values: Array) -> Array:
    """It sorts `values` in place."""
    # np.unique hashes first, which is many times slower on millions of distinct values.
    values.sort()
    first = np.ones(len(values), bool)
    first[1:] = values[1:] != values[:-1]
    return values[first]


@kernel
def count_ends(edges: Array, offsets: Array) -> None:
    for i in range(len(edges)):
        u, v = edges[i, 0], edges[i, 1]
        if u != v:
            offsets[u + 1] += 1
            offsets[v + 1] += 1


@kernel
def list_ends(edges: Array, free: Array, lists: Array) -> None:
    for i in range(len(edges)):
        u, v = edges[i, 0], edges[i, 1]
        if u != v:
            lists[free[u]], lists[free[v]] = v, u
            free[u] += 1
            free[v] += 1


@kernel
def _transpose(
    offsets: Array, unsorted: Array, free: Array, lists: Array, start: int, end: int
) -> int:
    """Each vertex in turn joins its neighbours' lists, once. Returns how many have."""
    joined = 0
    for u in range(start, end):
        for v in unsorted[offsets[u] : offsets[u + 1]]:
            if u != v and (free[v] == offsets[v] or lists[free[v] - 1] != u):
                lists[free[v]], joined = u, joined + 1
                free[v] += 1
    return joined


@kernel
def _close_gaps(offsets: Array, lists: Array, closer: Array, start: int, end: int) -> None:
    for u in range(start, end):
        for i in range(closer[u + 1] - closer[u]):
            lists[closer[u] + i] = lists[offsets[u] + i]
