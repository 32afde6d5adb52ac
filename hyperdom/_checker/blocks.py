"""A graph's blocks, with whole lengths, and the distances in them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.sparse import csgraph, csr_array

from hyperdom._checker import Array

LANES = 64  # So many searches go through the graph together.
_UNSEEN, _WAITING, _SCANNED = range(3)


class Graph(NamedTuple):
    offsets: Array  # (n + 1,): the arcs from v are at offsets[v] : offsets[v + 1]
    heads: Array  # (arcs,): each edge stands once in each direction
    lengths: Array  # (arcs,)

    @property
    def tails(self) -> Array:
        return np.arange(len(self.offsets) - 1).repeat(np.diff(self.offsets))


def from_arcs(tails: Array, heads: Array, lengths: Array) -> Graph:
    order = np.lexsort((heads, tails))
    offsets = np.append(0, np.bincount(tails).cumsum())
    return Graph(offsets.astype(np.uint32), heads[order].astype(np.uint32), lengths[order])


def whole_lengths(graph: Graph) -> tuple[Graph, Fraction, Fraction]:
    """With their unit, and how far rounding them can have moved a distance."""
    size = len(graph.offsets) - 1
    matrix = csr_array((graph.lengths, graph.heads, graph.offsets), (size, size))
    roots = np.unique(csgraph.connected_components(matrix)[1], return_index=True)[1]
    depth = csgraph.dijkstra(matrix, indices=roots, min_only=True).max()
    # This power of two is above the diameter, so a longer edge may be cut to it.
    exponent = math.frexp(2.5 * depth)[1]
    exact = np.ldexp(np.minimum(graph.lengths, math.ldexp(1, exponent)), 53 - exponent)
    steps, step = np.rint(exact).astype(np.int64), Fraction(2) ** (exponent - 53)
    common, error = max(1, int(np.gcd.reduce(steps))), abs(exact - steps).max(initial=0)
    return graph._replace(lengths=steps // common), common * step, size * Fraction(error) * step


class Block:
    """Its vertex i is the graph's `vertices[i]`."""

    def __init__(self, vertices: Array, graph: Graph) -> None:
        self.vertices, self.size, self.graph = vertices, len(vertices), graph
        self.name = "-".join(map(str, np.sort(vertices)[:2]))  # Two blocks share at most one.
        # No distance is above `diameter`, and the type holds twice that and two more.
        self.diameter, self.dtype = 2**55, np.dtype(np.int64)
        self.diameter = 2 * int(self.distances([(0, 0)]).max())
        self.dtype = np.min_scalar_type(-2 * self.diameter - 3)
        lengths = np.minimum(graph.lengths, self.diameter + 1).astype(self.dtype)
        self.graph = graph._replace(lengths=lengths)

    def renumbered(self, order: Array) -> "Block":
        number, (_, heads, lengths) = np.argsort(order), self.graph
        graph = from_arcs(number[self.graph.tails], number[heads], lengths.astype(np.int64))
        return Block(self.vertices[order], graph)

    def distances(self, lanes: Sequence[tuple[Array | int, Array | int]]) -> Array:
        """A column for each lane: the least, over its sources, of a distance plus that one's start.

        A lane is its sources and their starts, which are from −`diameter` to 0.
        """
        width = 1 if len(lanes) == 1 else -(-len(lanes) // 16) * 16  # The CPU takes 16 at once.
        table = np.full((self.size, width), self.diameter + 1, self.dtype)
        state = np.full(self.size, _UNSEEN, np.uint8)
        for lane, (sources, starts) in enumerate(lanes):
            table[sources, lane], state[sources] = starts, _WAITING
        queues, waiting = np.empty((2, self.size), np.uint32), np.flatnonzero(state == _WAITING)
        queues[0, : len(waiting)] = waiting
        _relax(self.graph, table, state, queues, len(waiting))
        return table[:, : len(lanes)]


@njit(nogil=True)
def _relax(graph: Graph, table: Array, state: Array, queues: Array, found: int) -> None:
    """Bellman and Ford's method: a vertex waits to be scanned whenever its row has fallen."""
    new, again, narrow = queues[0], queues[1], table.dtype.type
    done = layer_end = redone = refound = 0
    while done < found or redone < refound:
        if done == layer_end and redone == refound:
            layer_end = found
        if done < layer_end:
            v, done = new[done], done + 1
        else:  # These go before the next layer, which would otherwise pass on stale distances.
            v, redone = again[redone % len(again)], redone + 1
        state[v] = _SCANNED
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            w, length, falls = graph.heads[arc], graph.lengths[arc], False
            for lane in range(table.shape[1]):
                falls |= narrow(table[v, lane] + length) < table[w, lane]
            if falls:
                for lane in range(table.shape[1]):
                    table[w, lane] = min(narrow(table[v, lane] + length), table[w, lane])
                if state[w] == _UNSEEN:
                    new[found], found = w, found + 1
                elif state[w] == _SCANNED:
                    again[refound % len(again)], refound = w, refound + 1
                state[w] = _WAITING


def blocks_above(graph: Graph, limit: int) -> Iterator[Block]:
    """The blocks of four or more vertices that are not too small to beat the limit."""
    tails, (offsets, heads, lengths) = graph.tails, graph
    depth, _, _, first, _ = arrays = np.full((5, len(offsets) - 1), -1)
    _search_depth_first(offsets, offsets.copy(), heads.astype(np.int64), *arrays)
    block_of = first[np.where(depth[tails] > depth[heads], tails, heads)]
    arcs = np.argsort(block_of, kind="stable")
    starts = np.flatnonzero(np.diff(block_of[arcs], prepend=-1, append=-1))
    # Four vertices of a block have four edges, or eight arcs.
    for at in np.flatnonzero(np.diff(starts) >= 8):
        own = arcs[starts[at] : starts[at + 1]]
        vertices, own_tails = np.unique(tails[own], return_inverse=True)
        if len(vertices) // 2 * int(lengths[own].max()) > limit:
            own_heads = vertices.searchsorted(heads[own])
            block = Block(vertices, from_arcs(own_tails, own_heads, lengths[own]))
            if block.diameter > limit:
                yield block


@njit
def _search_depth_first(offsets: Array, next_arc: Array, heads: Array, *arrays: Array) -> None:
    """Hopcroft and Tarjan's search. `first` names the block of each vertex's edge to its parent."""
    (depth, low, parent, first, order), count = arrays, 0
    for root in range(len(depth)):
        v = root if depth[root] < 0 else -1
        depth[root] = max(0, depth[root])
        while v >= 0:
            if next_arc[v] == offsets[v + 1]:
                if parent[v] >= 0:
                    low[parent[v]] = min(low[parent[v]], low[v])
                v = parent[v]
                continue
            w, next_arc[v] = heads[next_arc[v]], next_arc[v] + 1
            if depth[w] >= 0:
                low[v] = min(low[v], depth[w])
            else:
                parent[w], depth[w], low[w] = v, depth[v] + 1, depth[v]
                order[count], count, v = w, count + 1, w
    for w in order[:count]:
        first[w] = w if low[w] >= depth[parent[w]] else first[parent[w]]
