"""Peeling: settling the quadruples of the last vertex u, among vertices numbered by depth.

Let p be an earlier neighbour. If p is nearer than u to both x and y, it does as well as u. So one
of u's sides, say to x, has an end *behind* u: p is no nearer to it. In a graph that is locally like
a tree or a tube, few are.
"""

from functools import partial
from typing import Any

import numpy as np

from hyperdom._distances.rows import Rows
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, count_bits, first_of_tile, load_tile, lowest_bit
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.triples.from_sides import mark_near, new_near, triples_of_sides
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.lists import Lists
from hyperdom._solvers.triples.survey import Survey

_STAND_INS = 4  # tried for each vertex


class Peeler:
    def __init__(
        self, survey: Survey, cache_bytes: float, bounds: Bounds, control: Control
    ) -> None:
        self._bounds, self._control = bounds, control
        self._rows = rows = GraphRows(survey, survey.order, cache_bytes, bounds, control)
        self._near = new_near(rows.depth, rows.cache.capacity)
        depth = survey.depth[survey.order].astype(np.int64)
        self._merit = rows.graph.degrees() - depth * len(depth)  # of a stand-in
        self._is_own = bounds.shard.owns(survey.run_of[survey.order])
        self._sides = Lists(len(depth), 2, "sides", control)
        self._triples = Lists(2 * len(depth), 3, "triples", control)

    @property
    def first_rows(self) -> int:
        """The rows computed so far, up to a full cache."""
        return min(self._rows.cache.computed, self._rows.cache.capacity)

    def peel(self, first: int, stop: int) -> None:
        """Settle the quadruples whose last vertex is among first..stop-1, which excludes 0."""
        lines = np.empty((stop - first, 1 + _STAND_INS), np.uint32)
        _choose_stand_ins(self._rows.graph, self._merit, stop, lines)
        lines = lines[self._is_own[lines[:, 0]]]
        for part in self._rows.in_parts(lines):
            for sides in self._sides.filled(_list_sides, len(part), partial(self._held, part)):
                for some in self._rows.in_parts(sides):
                    self._settle(some, stop)

    def _held(self, lines: Array) -> tuple[Any, ...]:
        """Later steps may have evicted these rows."""
        return self._rows.held(lines), lines, self._bounds.to_beat

    def _settle(self, sides: Array, among: int) -> None:
        def arguments() -> tuple[Any, ...]:
            held = self._held(sides)
            with self._control.phase("triples"):
                mark_near(self._near, *held)
            return self._near, *held

        for triples in self._triples.filled(triples_of_sides, len(sides), arguments):
            self._rows.complete_all(triples, among)


@kernel
def _choose_stand_ins(graph: Graph, merit: Array, stop: int, lines: Array) -> None:
    """Each line gets a vertex, and its best earlier neighbours. Spare places repeat the first.

    The busiest parents are best, since most ways lead through them.
    """
    for i in range(len(lines)):
        u, line = stop - 1 - i, lines[i]
        line[:] = graph.neighbours[graph.offsets[u]]
        line[0], count = u, 1
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            p, at = graph.neighbours[arc], count
            if p > u:
                break
            while at > 1 and merit[line[at - 1]] < merit[p]:
                if at < len(line):
                    line[at] = line[at - 1]
                at -= 1
            if at < len(line):
                line[at] = p
            count = min(count + 1, len(line))


@inlined
def _behind(rows: Rows, u: int, p: int, first: int, lower: int) -> int:
    from_u = load_tile(rows.distance, rows.start[u] + first)
    behind = load_tile(rows.distance, rows.start[p] + first) >= from_u
    return behind & (from_u >= least_side(lower)) & first_of_tile(u - first)


@kernel
def _list_sides(
    rows: Rows, lines: Array, lower: int, sides: Array, at: int, end: int
) -> tuple[int, int]:
    found = work = 0
    while at < end and work < SLICE_WORK and found + lines[at, 0] <= len(sides):
        u, stand_in, fewest = lines[at, 0] + 0, 0, 2**62
        for i in range(1, lines.shape[1]):
            if fewest and (i == 1 or lines[at, i] != stand_in):
                count = 0
                for first in range(0, u, TILE):
                    count += count_bits(_behind(rows, u, lines[at, i], first, lower))
                if count < fewest:
                    stand_in, fewest = lines[at, i], count
        for first in range(0, u if fewest else 0, TILE):
            behind = _behind(rows, u, stand_in, first, lower)
            while behind:
                sides[found, 0], sides[found, 1] = u, first + lowest_bit(behind)
                behind &= behind - 1
                found += 1
        at, work = at + 1, work + 8 * u // TILE + fewest
    return at, found
