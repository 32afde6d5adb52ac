"""Additive bounds on the distances between two cells A ≤ B, from PHAST queries (lemmas C5 to C7).

A pair has one value for each member of A, and one for each member of B. For a in A and b in B, the
sum of their values is at least d(a, b) in upper vectors, and at most d(a, b) in lower ones. With c
the centre of A, each b gets d(c, b), and each a the largest or least d(a, b) − d(c, b).

The largest needs searches from few members of B. An *entrance* for A has no neighbour in B on a
shortest path to c, and for every a the largest is at an entrance (lemma C6). In a wide cell, one
*portal* g stands for the entrances near it, by d(a, b) ≤ d(a, g) + d(g, b) (lemma C7).
"""

import threading
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.contraction_hierarchy.phast import Phast, search_up
from hyperdom._graph.csr import Graph, WeightedGraph, starts_of
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import TILE, WIDTH
from hyperdom._solvers.cells.live import Live, Requests, SplitCells, read_from, read_query

DIAGONALS = ((0, 1), (2, 3))
SIDES = ((0, 2), (0, 3), (1, 2), (1, 3))

_RUNS = 8  # Each thread gets this many runs of cells. The cells of a run share their queries.


class Vectors(NamedTuple):
    first: Array  # int64 (pairs,): cell A of each pair
    second: Array  # int64 (pairs,)
    pair_of: Array  # int32 (cells, cells): the number of the pair A, B
    start: Array  # int64 (pairs + 1,): where a pair starts in `values`: A's members, then B's
    values: Array  # lane (k,), padded


def unfilled_vectors(
    cells: SplitCells, quadruples: Array, columns: tuple[tuple[int, int], ...], dtype: DTypeLike
) -> Vectors:
    """Vectors for the pairs that those columns of the quadruples make. No memory is touched yet."""
    sizes = np.diff(cells.start)
    needed = np.zeros((len(sizes), len(sizes)), bool)
    for a, b in columns:
        needed[quadruples[:, a], quadruples[:, b]] = True
    first, second = (np.ascontiguousarray(side) for side in np.nonzero(np.triu(needed | needed.T)))
    pair_of = np.empty(needed.shape, np.int32)
    pair_of[first, second] = np.arange(len(first))
    start = starts_of(sizes[first] + sizes[second])
    return Vectors(first, second, pair_of, start, np.empty(start[-1] + WIDTH, dtype))


@inlined
def find_values(cells: SplitCells, vectors: Vectors, a: int, b: int) -> tuple[int, int]:
    """Where the values of cell a and of cell b start, whichever is the smaller."""
    first = min(a, b)
    of_first = vectors.start[vectors.pair_of[first, max(a, b)]]
    of_second = of_first + cells.start[first + 1] - cells.start[first]
    return (of_first, of_second) if a <= b else (of_second, of_first)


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


class _Members(NamedTuple):
    weighted: WeightedGraph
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
        portal, gap = np.empty(count, np.uint32), np.empty(count, np.int64)
        self._live = _Members(weighted, cells, index_of, portal, gap)
        # A value is at most A's radius and twice the reach, and four values must fit their type.
        room = (np.iinfo(dtype).max // 4 - int(cells.radius.max())) // 2
        self._reach = np.minimum((slack * cells.radius).astype(np.int64), room)
        self._own = threading.local()

    def portals(self, pairs: PairsByB) -> Portals:
        """No two threads may have one B."""
        nodes, start = self._live.weighted.graph.nodes, self._live.cells.start
        if not hasattr(self._own, "ball"):
            self._own.ball = _Ball(np.zeros(nodes, np.int64), np.empty(nodes, np.uint32))
        lines = np.empty(((start[pairs.cell + 1] - start[pairs.cell]).sum(), 3), np.int64)
        count = _list_served(self._live, pairs, self._reach, self._own.ball, lines)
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
        _gather_least(self._live, pairs, portals, first, tiles)
        return tiles


@inlined
def _cell(live: _Members, number: int) -> _Cell:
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
def _list_served(live: _Members, pairs: PairsByB, reach: Array, ball: _Ball, lines: Array) -> int:
    """For each entrance: its position, its gap, and its group and portal in one number."""
    count = 0
    for group, number in enumerate(pairs.cell):
        cell, first = _cell(live, number), count
        for member in range(len(cell.members)):
            if _is_on_boundary(live.weighted.graph, cell, cell.members[member]):
                for of_b in pairs.of_b[pairs.start[group] : pairs.start[group + 1]]:
                    if _is_entrance(live.weighted, cell, member, pairs.values[of_b:]):
                        lines[count, 0], count = member, count + 1
                        break
        own_reach = reach[number] if count - first > TILE else 0
        _choose_portals(live, cell, lines[first:count, 0], own_reach, ball)
        for line in lines[first:count]:
            at = cell.first + line[0]
            line[1], line[2] = live.gap[at], group << 32 | live.portal[at]
    return count


@subroutine
def _choose_portals(live: _Members, cell: _Cell, entrances: Array, reach: int, ball: _Ball) -> None:
    """An entrance out of reach of the portals so far becomes one. Members note the nearest.

    The search is breadth-first also where edges have lengths, since a gap may be that of any path.
    """
    (graph, lengths), (distance, queue) = live.weighted, ball
    portal, gap = live.portal[cell.first :], live.gap[cell.first :]
    gap[: len(cell.members)] = reach + 1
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
                v, further = graph.neighbours[arc], distance[u] + lengths[arc]
                if not distance[v] and further <= reach + 1:
                    distance[v], queue[tail], tail = further, v, tail + 1
        for v in queue[:tail]:
            distance[v] = 0


@kernel
def _gather_least(
    live: _Members, pairs: PairsByB, portals: Portals, first: int, tiles: Array
) -> None:
    first_pair = pairs.start[portals.group[first]]
    for lane, group in enumerate(portals.group[first : first + TILE]):
        cell = _cell(live, pairs.cell[group])
        served = portals.served[portals.start[first + lane] : portals.start[first + lane + 1]]
        for pair in range(pairs.start[group], pairs.start[group + 1]):
            from_centre, tile = pairs.values[pairs.of_b[pair] :], tiles[pair - first_pair]
            for line in served:
                if _is_entrance(live.weighted, cell, line[0], from_centre):
                    tile[lane] = min(tile[lane], from_centre[line[0]] - line[1])


@dataclass
class Filler:
    weighted: WeightedGraph
    phast: Phast
    cells: SplitCells
    live: Live
    control: Control
    served: list[Array] | None = None  # for a certificate: lines of A, B, a portal and its offset

    def fill(self, upper: Vectors, lower: Vectors, slack: float) -> None:
        cells, control = self.cells, self.control
        with control.phase("vectors_of_centres"):
            for vectors in (upper, lower):
                wanted = vectors.first, vectors.second, self._of_second(vectors)
                read_from(self.phast, cells.centre, self.live, wanted, vectors.values, control)
        with control.phase("lower_vectors"):
            order = _in_squares(lower.first, lower.second)
            groups = [order[at : at + TILE] for at in range(0, len(order), TILE)]
            control.map(partial(self._fill_lower, lower), groups)
        with control.phase("upper_vectors"):
            order = np.argsort(upper.second, kind="stable")
            cuts = np.flatnonzero(np.diff(upper.second[order], prepend=-1, append=-1))
            entrances = Entrances(self.weighted, cells, slack, self.phast.dtype)
            # Small cells share their passes. No two threads may write one pair's values.
            runs = [
                order[cuts[at] : cuts[end]] for at, end in control.runs_of(len(cuts) - 1, _RUNS)
            ]
            control.map(partial(self._fill_upper, upper, entrances), runs)

    def _of_second(self, vectors: Vectors, pairs: Array | slice = np.s_[:]) -> Array:
        """Where the values of B start."""
        first, start = vectors.first[pairs], self.cells.start
        return vectors.start[:-1][pairs] + start[first + 1] - start[first]

    def _fill_lower(self, lower: Vectors, pairs: Array) -> None:
        """One search for each pair, from all of B, in which b starts at −d(c, b) (lemma C5)."""
        cells, second = self.cells, lower.second[pairs]
        used, which = np.unique(second, return_inverse=True)
        sizes = cells.start[used + 1] - cells.start[used]
        sources = [cells.members[cells.start[b] : cells.start[b + 1]] for b in used]
        own, places = self.phast.start(np.concatenate(sources))
        lanes = np.column_stack([(sizes.cumsum() - sizes)[which], sizes[which]])
        _enter(own.upward, places, lanes, self._of_second(lower, pairs), lower.values)
        search_up(own)
        requests = self._for_first(lower, pairs, np.arange(len(pairs)))
        read_query(own, self.live, requests, None, lower.values)

    def _fill_upper(self, upper: Vectors, entrances: Entrances, pairs: Array) -> None:
        """One search from each portal. The pairs are sorted by B."""
        self.control.check()
        far, of_b = self.phast.far, self._of_second(upper, pairs)
        _fill_ranges(upper.values, upper.start[pairs], of_b, -far)
        cells, starts = np.unique(upper.second[pairs], return_index=True)
        by_b = PairsByB(cells, np.append(starts, len(pairs)), of_b, upper.values)
        portals = entrances.portals(by_b)
        for first in range(0, len(portals.vertex), TILE):
            tiles = entrances.offsets(by_b, portals, first, far)
            needed = np.flatnonzero(tiles.min(axis=1) < far)
            of_tiles = pairs[starts[portals.group[first]] :]
            if self.served is not None:
                tile, lane = np.nonzero(tiles < far)
                cells_of = upper.first[of_tiles[tile]], upper.second[of_tiles[tile]]
                line = *cells_of, portals.vertex[first + lane], tiles[tile, lane]
                self.served.append(np.column_stack(line))
            requests = self._for_first(upper, of_tiles, needed)
            own = self.phast.from_vertices(portals.vertex[first : first + TILE])
            read_query(own, self.live, requests, tiles.ravel(), upper.values)

    def _for_first(self, vectors: Vectors, pairs: Array, lanes: Array) -> Requests:
        """The requests for the values of A, for the pairs at those places."""
        lanes = lanes[np.argsort(vectors.first[pairs[lanes]], kind="stable")]
        first, to = vectors.first[pairs[lanes]], vectors.start[pairs[lanes]]
        return Requests(first.searchsorted(np.arange(len(self.cells.start))), lanes, to)


def _in_squares(first: Array, second: Array) -> Array:
    """The pairs in Z-order (Morton order), in which a run has few cells, and nearby ones."""
    bits = np.arange(int(second.max()).bit_length())
    spread = (np.arange(second.max() + 1)[:, None] >> bits & 1) @ 4**bits
    return np.argsort(spread[first] + 2 * spread[second])


@kernel
def _fill_ranges(values: Array, starts: Array, stops: Array, value: int) -> None:
    for i in range(len(starts)):
        values[starts[i] : stops[i]] = value


@kernel
def _enter(upward: Array, places: Array, lanes: Array, of_b: Array, values: Array) -> None:
    """Set each lane's sources to their starting distances.

    A lane has a start and a count in `places`. They go in blocks that stay in the CPU's cache.
    """
    for first in range(0, len(places), 128):
        for lane in range(len(lanes)):
            start, size = lanes[lane, 0], lanes[lane, 1]
            own, from_centre = places[start:], values[of_b[lane] :]
            for i in range(np.uint64(min(first, size)), np.uint64(min(first + 128, size))):
                upward[np.uint64(own[i] + lane)] = -from_centre[i]
