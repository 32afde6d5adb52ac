"""From edges in any order to each vertex's sorted neighbours, in linear time."""

import numpy as np

from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.pacing import reserve, slices


def sorted_lists(nodes: int, edges: Array) -> tuple[Array, Array]:
    """The offsets and neighbours of a `Graph`."""
    reserve(8 * nodes + 16 * len(edges))
    offsets = np.zeros(nodes + 1, np.uint32)
    for start, end in slices("degrees", len(edges)):
        _count_ends(edges[start:end].astype(np.uint32, "C"), offsets)
    arcs = int(np.cumsum(offsets, out=offsets)[-1])

    unsorted, free = np.empty(arcs, np.uint32), offsets.copy()
    for start, end in slices("edges", len(edges)):
        _list_ends(edges[start:end].astype(np.uint32, "C"), free, unsorted)
    neighbours, free[:] = np.empty(arcs, np.uint32), offsets
    for start, end in slices("sorting", nodes, arcs):
        _transpose(offsets, unsorted, free, neighbours, start, end)
    del unsorted
    if (free[:-1] == offsets[1:]).all():
        return offsets, neighbours

    closer = np.zeros_like(offsets)
    np.cumsum(free[:-1] - offsets[:-1], out=closer[1:])
    distinct = np.empty(closer[-1], np.uint32)
    for start, end in slices("repeats", nodes, arcs):
        _close_gaps(offsets, neighbours, closer, distinct, start, end)
    return closer, distinct


@kernel
def _count_ends(edges: Array, offsets: Array) -> None:
    for i in range(len(edges)):
        u, v = edges[i, 0], edges[i, 1]
        if u != v:
            offsets[u + 1] += 1
            offsets[v + 1] += 1


@kernel
def _list_ends(edges: Array, free: Array, lists: Array) -> None:
    for i in range(len(edges)):
        u, v = edges[i, 0], edges[i, 1]
        if u != v:
            lists[free[u]], lists[free[v]] = v, u
            free[u] += 1
            free[v] += 1


@kernel
def _transpose(
    offsets: Array, unsorted: Array, free: Array, lists: Array, start: int, end: int
) -> None:
    """Each vertex in turn joins its neighbours' lists, once. A repeat leaves a gap at the end."""
    for u in range(start, end):
        for v in unsorted[offsets[u] : offsets[u + 1]]:
            if free[v] == offsets[v] or lists[free[v] - 1] != u:
                lists[free[v]] = u
                free[v] += 1


@kernel
def _close_gaps(
    offsets: Array, lists: Array, closer: Array, distinct: Array, start: int, end: int
) -> None:
    for u in range(start, end):
        for i in range(closer[u + 1] - closer[u]):
            distinct[closer[u] + i] = lists[offsets[u] + i]
