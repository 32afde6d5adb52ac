"""Bit-parallel multi-source BFS (Then and others, 2014): 64 searches, with one bit for each.

It is fastest when the sources are close to each other, since their searches then share work.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, load_tile, store, where

SOURCES = 64
BFS_BYTES_PER_VERTEX = 32

# Reading along an arc (bottom-up) is about this many times faster than writing along it.
_GATHER_GAIN = 4


class MultiSourceBfs(NamedTuple):
    seen: Array  # int64 (n + 1,)
    arriving: Array  # int64 (n + 1,): the sources that reach the vertex at the next depth
    frontier: Array  # uint32 (n + 1,)
    frontier_bits: Array  # int64 (n + 1,)
    next_frontier: Array  # uint32 (n + 1,)
    everyone: int  # the mask of all the sources


def source_groups(sources: Array) -> list[Array]:
    return [sources[first : first + SOURCES] for first in range(0, len(sources), SOURCES)]


def run_multi_source_bfs(
    graph: Graph, sources: Array, columns: Array, step: int, control: Control
) -> int:
    """Fill in the columns, but for the sources' own zeros. Returns the number of visits."""
    types = (np.int64, np.int64, np.uint32, np.int64, np.uint32)
    bits = 1 << np.arange(len(sources))
    seen, arriving, *frontier = (np.zeros(graph.nodes + 1, kind) for kind in types)
    bfs = MultiSourceBfs(seen, arriving, frontier[0], frontier[1], frontier[2], int(bits.sum()))
    bfs.frontier[: len(sources)] = sources
    bfs.seen[sources] = bfs.frontier_bits[: len(sources)] = bits
    count, depth, counts = len(sources), 0, np.zeros(2, np.int64)
    while count:
        control.check()
        count, depth = _advance(graph, bfs, count, depth, step, columns, counts)
    control.count(Work.VISIT, counts[0])
    control.count(Work.GROUP_ARC, counts[1])
    return int(counts[0])


@kernel
def _advance(
    graph: Graph,
    bfs: MultiSourceBfs,
    count: int,
    depth: int,
    step: int,
    tiles: Array,
    counts: Array,
) -> tuple[int, int]:
    """Take a frontier of `count` vertices some depths on. `counts` adds up the visits and arcs."""
    work = 0
    while count and work < SLICE_WORK:
        depth += step
        count, arcs = _spread(graph, bfs, count)
        work, counts[0], counts[1] = work + arcs, counts[0] + count, counts[1] + arcs
        for i in range(count):
            v = bfs.next_frontier[i]
            bits, bfs.arriving[v] = bfs.arriving[v], 0
            bfs.seen[v] |= bits
            bfs.frontier[i], bfs.frontier_bits[i] = v, bits
            store(tiles, v * TILE, where(bits, depth, load_tile(tiles, v * TILE)))
    return count, depth


@inlined
def _spread(graph: Graph, bfs: MultiSourceBfs, count: int) -> tuple[int, int]:
    """Carry the frontier's bits over one edge. Returns the vertices reached and the arcs tried."""
    arcs = 0
    for u in bfs.frontier[:count]:
        arcs += np.int64(graph.offsets[u + 1] - graph.offsets[u])  # type: ignore[assignment]
    if _GATHER_GAIN * arcs < len(graph.neighbours):
        return _push(graph, bfs, count), arcs
    return _gather(graph, bfs), arcs


@inlined
def _push(graph: Graph, bfs: MultiSourceBfs, count: int) -> int:
    reached = 0
    for i in range(count):
        u, bits = bfs.frontier[i], bfs.frontier_bits[i]
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            new, before = bits & ~bfs.seen[v], bfs.arriving[v]
            # Always writing, and counting only if new, avoids a branch that cannot be predicted.
            bfs.arriving[v] = before | new
            bfs.next_frontier[reached] = v
            reached += (new != 0) & (before == 0)
    return reached


@inlined
def _gather(graph: Graph, bfs: MultiSourceBfs) -> int:
    reached = 0
    for v in range(len(graph.offsets) - 1):
        missing = bfs.everyone & ~bfs.seen[v]
        if missing:
            nearby = 0
            for arc in range(graph.offsets[v], graph.offsets[v + 1]):
                nearby |= bfs.seen[graph.neighbours[arc]]
            bfs.arriving[v] = missing & nearby
            bfs.next_frontier[reached] = v
            reached += missing & nearby != 0
    return reached
