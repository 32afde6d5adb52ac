"""The few members of a cell B from which its upper vectors need searches.

An *entrance* for A has no neighbour in B on a shortest path to the centre c of A. For every a, the
largest d(a, b) − d(c, b) is at an entrance (lemma C6).

In a wide cell, one *portal* g stands for the entrances near it, by d(a, b) ≤ d(a, g) + d(g, b)
(lemma C7).
"""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._runtime.jit import Array, inlined, kernel, subroutine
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


class PairsByB(NamedTuple):
    """Some of the upper vectors, in groups that share their B."""

    cell: Array  # (groups,): that B
    start: Array  # int64 (groups + 1,): each group's first pair
    of_b: Array  # int64 (pairs,): where in `values` the distances from A's centre to B start
    values: Array


class Portals(NamedTuple):
    vertex: Array  # uint32 (portals,)
    group: Array  # int64 (portals,), rising
    start: Array  # int64 (portals + 1,): its first line in `served`
    served: Array  # int64 (entrances, 2): a position within B, and the gap to the portal


class _Live(NamedTuple):
    cells: SplitCells
    index_of: Array  # int32 (n,): -1 for a dead vertex
    portal: Array  # uint32 (live,): the nearest so far
    gap: Array  # int64 (live,): the length of a path to it


class Entrances:
    def __init__(
        self, weighted: WeightedGraph, cells: SplitCells, slack: float, dtype: DTypeLike
    ) -> None:
        """A portal serves the entrances within `slack` times its cell's radius."""
        count, index_of = len(cells.members), np.full(weighted.graph.nodes, -1, np.int32)
        index_of[cells.members] = np.arange(count, dtype=np.int32)
        self._live = _Live(cells, index_of, np.empty(count, np.uint32), np.empty(count, np.int64))
        # A value is at most A's radius and twice the reach, and four values must fit their type.
        room = (np.iinfo(dtype).max // 4 - int(cells.radius.max())) // 2
        self._reach = np.minimum((slack * cells.radius).astype(np.int64), room)
        self._weighted, self._own = weighted, threading.local()

    def portals(self, pairs: PairsByB) -> Portals:
        """No two threads may have one B."""
        nodes, start = self._weighted.graph.nodes, self._live.cells.start
        if not hasattr(self._own, "ball"):
            self._own.ball = _Ball(np.zeros(nodes, np.int64), np.empty(nodes, np.uint32))
        lines = np.empty(((start[pairs.cell + 1] - start[pairs.cell]).sum(), 3), np.int64)
        count = _list_served(self._weighted, self._live, pairs, self._reach, self._own.ball, lines)
        lines = lines[np.argsort(lines[:count, 2])]
        keys, firsts = np.unique(lines[:, 2], return_index=True)
        served = lines[:, :2].copy()
        return Portals(keys.astype(np.uint32), keys >> 32, np.append(firsts, count), served)

    def offsets(self, pairs: PairsByB, portals: Portals, first: int, none: int) -> Array:
        """A tile for each pair of the groups of the TILE portals from `first` on.

        A portal g's lane has the least d(c, b) − d(g, b) of the entrances b for A that it serves,
        or `none`.
        """
        groups = portals.group[first : first + TILE]
        count = pairs.start[groups[-1] + 1] - pairs.start[groups[0]]
        tiles = np.full((count, TILE), none, pairs.values.dtype)
        _gather_least(self._weighted, self._live, pairs, portals, first, tiles)
        return tiles


@inlined
def _cell(live: _Live, number: int) -> _Cell:
    start, stop = live.cells.start[number], live.cells.start[number + 1]
    return _Cell(live.cells.members[start:stop], live.cells.centre[number], start, live.index_of)


@inlined
def _position(cell: _Cell, v: int) -> int:
    """The vertex's position within the cell, or -1."""
    position = cell.index_of[v] - cell.first
    return position if 0 <= position < len(cell.members) else -1


@inlined
def _is_on_boundary(graph: Graph, cell: _Cell, v: int) -> bool:
    """Only a member with a neighbour outside can be an entrance, or the centre when A is B."""
    is_on_boundary = v == cell.centre
    for w in graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]:
        is_on_boundary |= _position(cell, w) < 0
    return is_on_boundary


@inlined
def _is_entrance(weighted: WeightedGraph, cell: _Cell, member: int, from_centre: Array) -> bool:
    graph, v = weighted.graph, cell.members[member]
    for arc in range(graph.offsets[v], graph.offsets[v + 1]):
        beside = _position(cell, graph.neighbours[arc])
        if beside >= 0 and from_centre[beside] + weighted.lengths[arc] <= from_centre[member]:
            return False
    return True


@kernel
def _list_served(
    weighted: WeightedGraph, live: _Live, pairs: PairsByB, reach: Array, ball: _Ball, lines: Array
) -> int:
    """For each entrance: its position, its gap, and its group and portal in one number."""
    count = 0
    for group, number in enumerate(pairs.cell):
        cell, first = _cell(live, number), count
        for member in range(len(cell.members)):
            if _is_on_boundary(weighted.graph, cell, cell.members[member]):
                for of_b in pairs.of_b[pairs.start[group] : pairs.start[group + 1]]:
                    if _is_entrance(weighted, cell, member, pairs.values[of_b:]):
                        lines[count, 0], count = member, count + 1
                        break
        own_reach = reach[number] if count - first > TILE else 0
        portal, gap = live.portal[cell.first :], live.gap[cell.first :]
        gap[: len(cell.members)] = own_reach + 1
        _choose_portals(weighted, cell, lines[first:count, 0], own_reach, ball, portal, gap)
        for line in lines[first:count]:
            line[1], line[2] = gap[line[0]], group << 32 | portal[line[0]]
    return count


@subroutine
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
    weighted: WeightedGraph,
    live: _Live,
    pairs: PairsByB,
    portals: Portals,
    first: int,
    tiles: Array,
) -> None:
    first_pair = pairs.start[portals.group[first]]
    for lane, group in enumerate(portals.group[first : first + TILE]):
        cell = _cell(live, pairs.cell[group])
        served = portals.served[portals.start[first + lane] : portals.start[first + lane + 1]]
        for pair in range(pairs.start[group], pairs.start[group + 1]):
            from_centre, tile = pairs.values[pairs.of_b[pair] :], tiles[pair - first_pair]
            for line in served:
                if _is_entrance(weighted, cell, line[0], from_centre):
                    tile[lane] = min(tile[lane], from_centre[line[0]] - line[1])
