"""Bit-parallel multi-source BFS (Then and others, 2014): 64 searches, with one bit for each.

It is fastest when the sources are close to each other, since their searches then share work.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, signed
from hyperdom._runtime.lanes import TILE, load_tile, store, where

SOURCES = 64
BFS_BYTES_PER_VERTEX = 32

# Reading along an arc (bottom-up) is about this many times faster than writing along it.
_GATHER_GAIN = 4


class MultiSourceBfs(NamedTuple):
    everyone: int  # the mask of all the sources
    tally: Array  # int64 (2,): the visits and arcs so far
    seen: Array  # int64 (n + 1,)
    arriving: Array  # int64 (n + 1,): the sources that reach the vertex at the next depth
    frontier: Array  # uint32 (n + 1,)
    frontier_bits: Array  # int64 (n + 1,)
    next_frontier: Array  # uint32 (n + 1,)


def source_groups(sources: Array) -> list[Array]:
    return [sources[first : first + SOURCES] for first in range(0, len(sources), SOURCES)]


def run_multi_source_bfs(
    graph: Graph, sources: Array, columns: Array, step: int, control: Control
) -> int:
    """Fill in the columns, but for the sources' own zeros. Returns the number of visits."""
    types = (np.int64, np.int64, np.uint32, np.int64, np.uint32)
    bits, tally = 1 << np.arange(len(sources)), np.zeros(2, np.int64)
    arrays = (np.zeros(graph.nodes + 1, kind) for kind in types)
    bfs = MultiSourceBfs(int(bits.sum()), tally, *arrays)
    bfs.frontier[: len(sources)] = sources
    bfs.seen[sources] = bfs.frontier_bits[: len(sources)] = bits
    count, depth = len(sources), 0
    while count:
        control.check()
        count, depth = _advance(graph, bfs, count, depth, step, columns)
    control.count(Work.VISIT, tally[0])
    control.count(Work.GROUP_ARC, tally[1])
    return int(tally[0])


@kernel
def _advance(
    graph: Graph, bfs: MultiSourceBfs, count: int, depth: int, step: int, tiles: Array
) -> tuple[int, int]:
    """Take a frontier of `count` vertices some depths on."""
    work, tally = 0, bfs.tally
    while count and work < SLICE_WORK:
        depth, arcs = depth + step, 0
        for u in bfs.frontier[:count]:
            arcs += signed(graph.offsets[u + 1] - graph.offsets[u])
        is_narrow = _GATHER_GAIN * arcs < len(graph.neighbours)
        count = _push(graph, bfs, count) if is_narrow else _gather(graph, bfs)
        work, tally[0], tally[1] = work + arcs, tally[0] + count, tally[1] + arcs
        for i in range(count):
            v = bfs.next_frontier[i]
            bits, bfs.arriving[v] = bfs.arriving[v], 0
            bfs.seen[v] |= bits
            bfs.frontier[i], bfs.frontier_bits[i] = v, bits
            store(tiles, v * TILE, where(bits, depth, load_tile(tiles, v * TILE)))
    return count, depth


@inlined
def _push(graph: Graph, bfs: MultiSourceBfs, count: int) -> int:
    """Carry the frontier's bits over one edge. Returns the number of vertices reached."""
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
