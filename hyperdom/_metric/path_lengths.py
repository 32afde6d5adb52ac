"""The distances of a connected weighted graph, and its far-apart pairs."""

import numpy as np

from hyperdom._distances.dijkstra import Searcher
from hyperdom._metric.distances import WeightedGraph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel


class PathLengths:
    def __init__(self, weighted: WeightedGraph, control: Control) -> None:
        self._weighted, self._control, self.size = weighted, control, weighted.graph.nodes
        reach = Searcher(weighted).fill(np.empty(self.size), np.zeros(1)).max()
        # Each edge of a path rounds its length once, and the two directions differ by that. Sums of
        # small whole numbers are exact.
        whole = reach < 2**50 and (weighted.lengths % 1 == 0).all()
        self.error = 0 if whole else self.size * 2.0**-52 * reach
        control.reserve(self.size**2 // 8)
        # Bit y of row x says that a shortest path from x goes on beyond y.
        self._passed = np.zeros((self.size, -(-self.size // 8)), np.uint8)

    def block(self, a: Array, b: Array) -> Array:
        searcher, row, rows = (
            Searcher(self._weighted),
            np.empty(self.size),
            np.empty((len(a), len(b))),
        )
        for i in range(len(a)):
            self._control.check()
            searcher.fill(row, a[i : i + 1]).take(b, out=rows[i], mode="clip")
            _mark_passed(self._weighted, row, self._passed[a[i]])
        return rows

    def between(self, a: Array, b: Array) -> Array:
        a, b = np.minimum(a, b), np.maximum(a, b)
        searcher, row, found = Searcher(self._weighted), np.empty(self.size), np.empty(len(a))
        order = np.argsort(a)
        for own in np.split(order, np.flatnonzero(np.diff(a[order])) + 1):
            found[own] = searcher.fill(row, a[own[:1]])[b[own]]
        return found

    def are_far_apart(self, x: Array, y: Array) -> Array:
        """Moving an end of a diagonal along such a path adds as much to it as to any side."""
        passed = self._passed[x, y >> 3] >> (y & 7) | self._passed[y, x >> 3] >> (x & 7)
        return passed & 1 == 0


@kernel
def _mark_passed(weighted: WeightedGraph, row: Array, passed: Array) -> None:
    graph = weighted.graph
    for y in range(len(row)):
        goes_on = False
        for arc in range(graph.offsets[y], graph.offsets[y + 1]):
            beyond = row[graph.neighbours[arc]]
            goes_on |= (beyond == row[y] + weighted.lengths[arc]) & (beyond > row[y])
        passed[y >> 3] |= goes_on << (y & 7)
