"""A bottom-up breadth-first search from 512 sources, with a cache line of bits for each vertex.

In a small world, most of a search's time goes into waiting for a neighbour's bits, and a whole line
comes as fast as a word. Writing a distance at each visit would lose that gain. So the distances are
kept as bit planes in Gray code, where a step changes only one plane.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import thread_zeros, tile_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, signed
from hyperdom._runtime.lanes import TILE, load_tile, lowest_bit, prefetch, store, where

GROUPS = 8
WIDE_SOURCES = GROUPS * SOURCES
WIDE_DIAMETER = 127  # A depth must fit a byte.

_AHEAD = 48  # The bits of the neighbour so many arcs ahead are fetched early.
_DENSE = 8  # If one vertex in so many has changed, all are visited without asking.


def wide_bytes(nodes: int, diameter: int) -> int:
    return nodes * (TILE * (2 + diameter.bit_length()) + 8)


class _State(NamedTuple):
    # int64 (planes, GROUPS, n): a lane holds the Gray code of its distance, or while that is not
    # known, of the vertex's `changed_at`
    planes: Array
    changed_at: Array  # int8 (n,): the last depth at which a source has reached the vertex
    is_due: Array  # bool (n,): whether it is visited at the next depth
    is_open: Array  # bool (n,): whether one of the two buffers has a bit for it
    changed: Array  # uint32 (n + 1,): the vertices that have changed at this depth
    tally: Array  # int64 (3,): their number, and all the visits and arcs so far


class WideBfs:
    """Each thread needs its own."""

    def __init__(self, graph: Graph, diameter: int, control: Control) -> None:
        self._graph, self._control, nodes = graph, control, graph.nodes
        # The rows are an odd number of cache lines long, so that they do not evict each other.
        planes, length = diameter.bit_length(), (nodes // 8 + 1 | 1) * 8
        self._unseen = [tile_zeros(nodes * GROUPS, np.int64) for _ in range(2)]
        self._state = _State(
            tile_zeros(planes * GROUPS * length, np.int64).reshape(planes, GROUPS, length),
            np.empty(nodes, np.int8),
            np.empty(nodes, bool),
            np.empty(nodes, bool),
            np.empty(nodes + 1, np.uint32),
            thread_zeros(3, np.int64),
        )
        self._used = 0  # planes

    def search(self, sources: Array) -> None:
        graph, state, (old, new) = self._graph, self._state, self._unseen
        state.planes[: self._used], state.changed_at[:], state.is_open[:] = 0, 0, True
        lanes = np.arange(WIDE_SOURCES)
        old[:] = new[:] = -1
        # Spare lanes repeat sources, so that every vertex loses all its bits.
        places = np.resize(sources, WIDE_SOURCES).astype(np.int64) * GROUPS + lanes // SOURCES
        np.bitwise_and.at(old, places, ~(1 << lanes % SOURCES))
        state.changed[: len(sources)], state.tally[:], depth = sources, (len(sources), 0, 0), 0
        while state.tally[0]:
            if _DENSE * state.tally[0] > graph.nodes:
                state.is_due[:] = state.is_open
            else:
                _mark_due(graph, state)
            at, state.tally[0], depth = 0, 0, depth + 1
            self._used = min(len(state.planes), depth.bit_length())
            while at < graph.nodes:
                self._control.check()
                at = _advance(graph, state, old.view(np.int8), old, new.view(np.int8), depth, at)
            old, new = new, old
        self._control.count(Work.WIDE_VISIT, state.tally[1] + graph.nodes)
        self._control.count(Work.WIDE_ARC, state.tally[2])

    def fill(self, group: int, step: int, columns: Array) -> None:
        """The tiles of a group of 64 sources of the last search."""
        _decode(self._state.planes, self._used, group, step, self._graph.nodes, columns)
        self._control.count(Work.TILE, self._graph.nodes)


@kernel
def _mark_due(graph: Graph, state: _State) -> None:
    state.is_due[:] = False
    for v in state.changed[: state.tally[0]]:
        state.is_due[v] = True  # The other buffer is behind.
        for w in graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]:
            state.is_due[w] = state.is_open[w]


@inlined
def _gray(number: int) -> int:
    return number ^ number >> 1


@kernel
def _advance(
    graph: Graph, state: _State, old: Array, old_words: Array, new: Array, depth: int, at: int
) -> int:
    """A source has not reached a vertex if it had not reached it or a neighbour."""
    count, visits, arcs = state.tally[0], 0, 0
    last, neighbours = np.uint64(len(graph.neighbours) - 1), graph.neighbours
    while at < len(state.is_due) and arcs < SLICE_WORK:
        v, at = np.uint64(at), at + 1
        if not state.is_due[v]:
            continue
        before = unseen = load_tile(old, signed(v) * TILE)
        state.is_open[v] = (before > 0) | ~(before >= 0) != 0
        if state.is_open[v]:
            start, stop = graph.offsets[v], graph.offsets[v + np.uint64(1)]
            visits, arcs = visits + 1, arcs + signed(stop - start)
            for arc in range(np.uint64(start), np.uint64(stop)):
                unseen = unseen & load_tile(old, signed(neighbours[arc]) * TILE)
                prefetch(old, signed(neighbours[min(arc + np.uint64(_AHEAD), last)]) * TILE)
        store(new, signed(v) * TILE, unseen)
        if (unseen > before) | (before > unseen):
            flips = _gray(depth) ^ _gray(signed(state.changed_at[v]))
            state.changed[count], state.changed_at[v], count = v, depth, count + 1
            while flips:
                plane, flips = np.uint64(lowest_bit(flips)), flips & (flips - 1)
                for group in range(np.uint64(GROUPS)):
                    state.planes[plane, group, v] ^= old_words[v * np.uint64(GROUPS) + group]
    state.tally[0] = count
    state.tally[1] += visits
    state.tally[2] += arcs
    return at


@kernel
def _decode(planes: Array, used: int, group: int, step: int, nodes: int, columns: Array) -> None:
    zeros = where(-1, 0, load_tile(columns, 0))
    for v in range(nodes):
        tile, digit = zeros, 0
        for plane in range(used - 1, -1, -1):
            digit ^= planes[np.uint64(plane), np.uint64(group), np.uint64(v)]
            tile = tile + tile + where(digit, step, zeros)
        store(columns, v * TILE, tile)
