"""The few members of a cell B from which its upper vectors need searches.

An *entrance* for A has no neighbour in B on a shortest path to the centre c of A. For every a, the
largest d(a, b) − d(c, b) is at an entrance (lemma C6).

In a wide cell, one *portal* g stands for the entrances near it, by d(a, b) ≤ d(a, g) + d(g, b)
(lemma C7).
"""

import threading
from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._runtime.lanes import TILE
from hyperdom._solvers.cells.splitting import SplitCells


class _Cell(NamedTuple):
    members: Array  # uint32 (size,)
    centre: int
    first: int  # its first index among the live vertices
    index_of: Array  # int32 (n,): -1 for a dead vertex


class _Ball(NamedTuple):
    distance: Array  # int64 (n,): the length of a path plus 1; 0 between searches
    queue: Array  # uint32 (n,)


class Entrances:
    def __init__(self, weighted: WeightedGraph, cells: SplitCells, slack: float) -> None:
        """A portal serves the entrances within `slack` times its cell's radius."""
        self._weighted, self._cells, self._slack = weighted, cells, slack
        self._index_of = np.full(weighted.graph.nodes, -1, np.int32)
        self._index_of[cells.members] = np.arange(len(cells.members), dtype=np.int32)
        self._own = threading.local()

    def portals(self, b: int, values: Array, of_b: Array, none: int) -> tuple[Array, Array]:
        """The portals g of cell `b`, and for each g and each A the least d(c, b) − d(g, b).

        That is over the entrances b that g serves, or `none`. `of_b` says where in `values` the
        distances from each A's centre to B start.
        """
        weighted, graph, cells = self._weighted, self._weighted.graph, self._cells
        members = cells.members[cells.start[b] : cells.start[b + 1]]
        cell = _Cell(members, int(cells.centre[b]), int(cells.start[b]), self._index_of)
        boundary = np.empty(len(members), np.int64)
        boundary = boundary[: _list_boundary(graph, cell, boundary)]
        is_entrance = np.ones((len(boundary), len(of_b)), bool)
        _keep_entrances(weighted, cell, boundary, values, of_b, is_entrance)
        boundary, is_entrance = (
            boundary[is_entrance.any(axis=1)],
            is_entrance[is_entrance.any(axis=1)],
        )

        if not hasattr(self._own, "ball"):
            self._own.ball = _Ball(
                np.zeros(graph.nodes, np.int64), np.empty(graph.nodes, np.uint32)
            )
        # A value is at most A's radius and twice the reach, and four values must fit their type.
        room = (np.iinfo(values.dtype).max // 4 - int(cells.radius.max())) // 2
        reach = min(int(self._slack * cells.radius[b]), room) if len(boundary) > TILE else 0
        portal, gap = np.empty(len(members), np.uint32), np.full(len(members), reach + 1)
        _choose_portals(weighted, cell, boundary, reach, self._own.ball, portal, gap)
        portals, portal_of = np.unique(portal[boundary], return_inverse=True)
        least = np.full((len(portals), len(of_b)), none, values.dtype)
        _gather_least(boundary, is_entrance, portal_of, gap, values, of_b, least)
        return portals, least


@inlined
def _position(cell: _Cell, v: int) -> int:
    """The vertex's position within the cell, or -1."""
    position = cell.index_of[v] - cell.first
    return position if 0 <= position < len(cell.members) else -1


@kernel
def _list_boundary(graph: Graph, cell: _Cell, boundary: Array) -> int:
    """Only a member with a neighbour outside can be an entrance, or the centre when A is B."""
    count = 0
    for i in range(len(cell.members)):
        v = cell.members[i]
        on_boundary = v == cell.centre
        for w in graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]:
            on_boundary |= _position(cell, w) < 0
        boundary[count] = i
        count += on_boundary
    return count


@kernel
def _keep_entrances(
    weighted: WeightedGraph,
    cell: _Cell,
    boundary: Array,
    values: Array,
    of_b: Array,
    is_entrance: Array,
) -> None:
    graph = weighted.graph
    for i in range(len(boundary)):
        v = cell.members[boundary[i]]
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            beside, length = _position(cell, graph.neighbours[arc]), weighted.lengths[arc]
            for a in range(len(of_b) if beside >= 0 else 0):
                is_entrance[i, a] &= (
                    values[of_b[a] + beside] + length > values[of_b[a] + boundary[i]]
                )


@kernel
def _choose_portals(
    weighted: WeightedGraph,
    cell: _Cell,
    entrances: Array,
    reach: int,
    ball: _Ball,
    portal: Array,
    gap: Array,
) -> None:
    """An entrance out of reach of the portals so far becomes one. Members note the nearest.

    The search is breadth-first also where edges have lengths, since a gap may be that of any path.
    """
    graph, (distance, queue) = weighted.graph, ball
    for entrance in entrances:
        if gap[entrance] <= reach:
            continue
        queue[0], distance[cell.members[entrance]], head, tail = cell.members[entrance], 1, 0, 1
        while head < tail:
            u, head = queue[head], head + 1
            position = _position(cell, u)
            if position >= 0 and distance[u] <= gap[position]:
                portal[position], gap[position] = queue[0], distance[u] - 1
            for arc in range(graph.offsets[u], graph.offsets[u + 1]):
                v, further = graph.neighbours[arc], distance[u] + weighted.lengths[arc]
                if not distance[v] and further <= reach + 1:
                    distance[v], queue[tail], tail = further, v, tail + 1
        for v in queue[:tail]:
            distance[v] = 0


@kernel
def _gather_least(
    entrances: Array,
    is_entrance: Array,
    portal_of: Array,
    gap: Array,
    values: Array,
    of_b: Array,
    least: Array,
) -> None:
    for i in range(len(entrances)):
        for a in range(len(of_b)):
            if is_entrance[i, a]:
                value = values[of_b[a] + entrances[i]] - gap[entrances[i]]
                least[portal_of[i], a] = min(least[portal_of[i], a], value)
