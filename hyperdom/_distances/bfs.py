"""Plain breadth-first search."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.jit import Array, kernel

UNREACHED = -1


def distances_from(graph: Graph, source: int | Array, dtype: DTypeLike = np.int32) -> Array:
    """From several distinct sources, the distance to the nearest."""
    distance, queue = np.full(graph.nodes, UNREACHED, dtype), np.empty(graph.nodes, np.uint32)
    count = np.size(source)
    distance[source], queue[:count] = 0, source
    _search(graph, distance, queue, count)
    return distance


@kernel
def _search(graph: Graph, distance: Array, queue: Array, tail: int) -> None:
    head = 0
    while head < tail:
        u = queue[head]
        head += 1
        next_depth = distance[u] + 1
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            if distance[v] == UNREACHED:
                distance[v] = next_depth
                queue[tail] = v
                tail += 1
                expect_visit(graph, v)
