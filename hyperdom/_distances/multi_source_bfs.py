"""Bit-parallel multi-source BFS (Then and others, 2014): 64 searches, with one bit for each.

It is fastest when the sources are close to each other, since their searches then share work.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined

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
    graph: Graph,
    sources: Array,
    control: Control,
    advance: Callable[..., tuple[int, int]],
    *arguments: Any,
) -> None:
    """Search to the end, one slice at a time.

    `advance(graph, bfs, count, depth, *arguments)` takes a frontier of `count` vertices some depths
    on, and returns the new count and depth.
    """
    types = (np.int64, np.int64, np.uint32, np.int64, np.uint32)
    bits = 1 << np.arange(len(sources))
    seen, arriving, *frontier = (np.zeros(graph.nodes + 1, kind) for kind in types)
    bfs = MultiSourceBfs(seen, arriving, frontier[0], frontier[1], frontier[2], int(bits.sum()))
    bfs.frontier[: len(sources)] = sources
    bfs.seen[sources] = bfs.frontier_bits[: len(sources)] = bits
    count, depth = len(sources), 0
    while count:
        control.check()
        count, depth = advance(graph, bfs, count, depth, *arguments)


@inlined
def spread(graph: Graph, bfs: MultiSourceBfs, count: int) -> tuple[int, int]:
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


@inlined
def arrive(bfs: MultiSourceBfs, i: int) -> tuple[int, int]:
    """Move the i-th vertex reached into the frontier. Returns it and its new bits."""
    v = bfs.next_frontier[i]
    bits = bfs.arriving[v]
    bfs.arriving[v] = 0
    bfs.seen[v] |= bits
    bfs.frontier[i], bfs.frontier_bits[i] = v, bits
    return v, bits
