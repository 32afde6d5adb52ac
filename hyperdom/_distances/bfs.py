"""Direction-optimising breadth-first search (Beamer, Asanović and Patterson, 2012)."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.jit import Array, kernel, subroutine

UNREACHED = -1
# A level is searched bottom-up if it has over 1/32 of all vertices, and 1/8 of the unreached.
_WIDE, _CROWDED = 32, 8


def distances_from(graph: Graph, source: int | Array, dtype: DTypeLike = np.int32) -> Array:
    """int (n,): the distance from a source, or from the nearest of several distinct ones."""
    distance, queue = np.full(graph.nodes, UNREACHED, dtype), np.empty(graph.nodes, np.uint32)
    count = getattr(source, "size", 1)
    distance[source], queue[:count] = 0, source
    _search(graph, distance, queue, count)
    return distance


def all_distances(graph: Graph) -> Array:
    """int32 (n, n), for a graph so small that nothing cleverer pays."""
    rows = np.empty((graph.nodes + 1, graph.nodes), np.int32)
    _search_from_each(graph, rows)
    return rows[:-1]


@kernel
def _search_from_each(graph: Graph, rows: Array) -> None:
    for v in range(len(rows) - 1):
        search_from(graph, v, rows[v], rows[-1])


@subroutine
def search_from(graph: Graph, source: int, distance: Array, room: Array) -> None:
    """For kernels. `room` is int32 (n,)."""
    distance[:] = UNREACHED
    distance[source], room[0] = 0, source
    _search(graph, distance, room.view(np.uint32), 1)


def is_large_and_flat(graph: Graph) -> bool:
    """Whether a contraction hierarchy pays in this connected graph."""
    is_large = graph.nodes > costs.CELLS_FROM
    return is_large and costs.is_flat(distances_from(graph, int(graph.degrees().argmax())))


@kernel
def _search(graph: Graph, distance: Array, queue: Array, tail: int) -> None:
    head, depth, nodes = 0, 0, len(distance)
    while head < tail:
        level, depth = tail, depth + 1
        if _WIDE * (level - head) > nodes and _CROWDED * (level - head) > nodes - level:
            # Most arcs out of so wide a level lead nowhere new, whereas an unreached vertex soon
            # finds a parent in it.
            for v in range(nodes):
                if distance[v] == UNREACHED:
                    for arc in range(graph.offsets[v], graph.offsets[v + 1]):
                        if distance[graph.neighbours[arc]] == depth - 1:
                            distance[v], queue[tail], tail = depth, v, tail + 1
                            break
        else:
            for i in range(head, level):
                u = queue[i]
                for arc in range(graph.offsets[u], graph.offsets[u + 1]):
                    v = graph.neighbours[arc]
                    if distance[v] == UNREACHED:
                        distance[v], queue[tail], tail = depth, v, tail + 1
                        expect_visit(graph, v)
        head = level
