"""Peeling: settling the quadruples of the last vertex u, among vertices numbered by depth.

Let p be an earlier neighbour, the *stand-in*. If p is nearer than u to both x and y, it does as
well as u (lemma T7). So only the sides ux matter whose end x is *behind* u: p is no nearer to it.
In a graph that is locally like a tree or a tube, few are.
"""

from functools import partial
from typing import Any

import numpy as np

from hyperdom._costs import Work
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.triples.behind import list_sides
from hyperdom._solvers.triples.from_sides import (
    mark_large_products,
    new_large_products,
    triples_of_sides,
)
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.lists import Lists
from hyperdom._solvers.triples.sample import DistanceSample

_STAND_INS = 4  # This many earlier neighbours of each vertex are tried.


class Peeler:
    def __init__(
        self, sample: DistanceSample, cache_bytes: float, bounds: Bounds, control: Control
    ) -> None:
        self._bounds, self._control = bounds, control
        self._rows = rows = GraphRows(sample, sample.order, cache_bytes, bounds, control)
        self._products = new_large_products(rows.depth, rows.cache.capacity)
        depth = sample.rising_depth.astype(np.int64)
        # A good stand-in is shallow, and then of high degree.
        self._merit = rows.graph.degrees() - depth * len(depth)
        self._is_own = bounds.shard.owns(sample.run_of[sample.order])
        self._sides = Lists(len(depth), 2, "sides", control)
        self._triples = Lists(2 * len(depth), 3, "triples", control, Work.SIDE)

    @property
    def first_rows(self) -> int:
        """The rows computed so far, up to a full cache."""
        return min(self._rows.cache.computed, self._rows.cache.capacity)

    def peel(self, first: int, stop: int) -> None:
        """Settle the quadruples whose last vertex is among first..stop-1, which excludes 0."""
        lines = np.empty((stop - first, 1 + _STAND_INS), np.uint32)
        _choose_stand_ins(self._rows.graph, self._merit, stop, lines)
        lines = lines[self._is_own[lines[:, 0]]]
        for part in self._rows.cache.in_parts(lines):
            for sides in self._sides.filled(list_sides, len(part), partial(self._held, part)):
                # The sides are sorted by x, so that each of those rows is needed once.
                for some in self._rows.cache.in_parts(
                    sides[np.argsort(sides[:, 1], kind="stable")]
                ):
                    self._settle(some, stop)

    def _held(self, lines: Array) -> tuple[Any, ...]:
        """The kernels' arguments. The rows are held again, as later steps may have evicted them."""
        return self._rows.held(lines), lines, self._bounds.to_beat

    def _settle(self, sides: Array, among: int) -> None:
        def arguments() -> tuple[Any, ...]:
            held = self._held(sides)
            with self._control.phase("triples"):
                mark_large_products(self._products, *held)
            return self._products, *held

        for triples in self._triples.filled(triples_of_sides, len(sides), arguments):
            self._rows.complete_all(triples, among)


@kernel
def _choose_stand_ins(graph: Graph, merit: Array, stop: int, lines: Array) -> None:
    """Each line gets a vertex, and its best earlier neighbours. Spare places repeat the first.

    Parents of high degree are best, since most shortest paths lead through them.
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
