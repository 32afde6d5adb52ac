"""Plain breadth-first search."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._jit import Array, kernel

UNREACHED = -1


def distances_from(graph: Graph, source: int, dtype: DTypeLike = np.int32) -> Array:
    distance = np.full(graph.nodes, UNREACHED, dtype)
    _search(graph, int(source), distance, np.empty(graph.nodes, np.uint32))
    return distance


@kernel
def _search(graph: Graph, source: int, distance: Array, queue: Array) -> None:
    distance[source] = 0
    queue[0] = source
    head, tail = 0, 1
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
