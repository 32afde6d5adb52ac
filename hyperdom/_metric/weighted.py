"""A graph whose edges have lengths, as a space and as distances with far-apart pairs.

Whether a shortest path goes on beyond a vertex is a question of equality, which rounded sums answer
differently from the two ends. So the search sees a copy of the graph whose lengths are multiples of
one power of two, in which every sum is exact (lemma T17).
"""

import math
import zlib
from functools import cached_property
from typing import Any

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances import dijkstra
from hyperdom._distances.dijkstra import Searcher, lengths_between, nearest_lengths, path_error
from hyperdom._errors import InputError
from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._metric.distances import LARGEST, Distances
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.space import eccentricity_columns
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel

# Eccentricities take a search from each vertex. Beyond this many, that is more than some minutes.
_MOST_ECCENTRICITIES = 50_000

MOST_ROUNDED = 2**25  # vertices, if sums of lengths are rounded (lemma T17)
_MOST_BYTES = 2e9
_BYTES_PER_ARC = 40  # the snapped lengths, and their copies while they are made


class WeightedSpace(GraphSpace):
    measured_by, _search_cost = "Dijkstra's algorithm", 10

    @cached_property
    def weighted(self) -> WeightedGraph:
        assert self.labelled.lengths is not None
        return WeightedGraph(self.graph, self.labelled.lengths)

    def expect_finite_sums(self, path: object) -> None:
        """An overflow would look like a missing path. A huge edge that no path uses is harmless."""
        if self.weighted.lengths.max(initial=0) <= LARGEST / self.graph.nodes:
            return
        if dijkstra.nearest_lengths(self.weighted, self.components.roots).max() > LARGEST:
            raise InputError(f"a shortest path is longer than {LARGEST:g}; use a larger unit", path)

    def _paths_in(self, part: Graph, vertices: Array, control: Control) -> Distances:
        return PathLengths(self.weighted.part(part, vertices), control)

    def between(self, a: Array, b: Array) -> Array:
        return dijkstra.lengths_between(self.weighted, a, b)

    def diameter(self, control: Control) -> float:
        return dijkstra.weighted_diameter(self.weighted, control)

    def matrix(self, chosen: Array, control: Control) -> Array:
        size = len(chosen)
        control.reserve(2 * self.bytes_among(size))
        matrix = dijkstra.map_rows(lambda row: row[chosen], self.weighted, chosen, control)
        for row in range(size):  # a path's length depends on the end that it is summed from
            matrix[row:, row] = matrix[row, row:]
        return matrix

    def _eccentricity_columns(self, control: Control) -> dict[str, Any]:
        if self.graph.nodes > _MOST_ECCENTRICITIES:
            return {"diameter": self.diameter(control), **self._too_many()}
        vertices = np.arange(self.graph.nodes)
        return eccentricity_columns(dijkstra.map_rows(np.max, self.weighted, vertices, control))


class PathLengths(Distances):
    is_metric = True

    def __init__(self, weighted: WeightedGraph, control: Control) -> None:
        self._weighted, self._control = weighted, control
        self.size = self.columns_at_once = weighted.graph.nodes  # A search gives a whole row.
        self.eccentricity = float(nearest_lengths(weighted, np.zeros(1)).max())
        self.error = path_error(weighted, self.eccentricity)
        if self.error and self.size > MOST_ROUNDED:
            raise InputError(
                f"a block of {self.size:,} vertices needs lengths that are whole numbers; "
                f"with others, {MOST_ROUNDED:,} are the most"
            )
        control.reserve(_BYTES_PER_ARC * len(weighted.lengths))
        self.step, lengths = _snapped(weighted.lengths, 2 * self.eccentricity)
        self.snapped = weighted._replace(lengths=lengths)
        self.checksum = zlib.crc32(
            lengths.astype("<f8").data, zlib.crc32(weighted.graph.neighbours.astype("<u4").data)
        )
        # Bit y of row x says that a shortest path from x goes on beyond y. The system commits
        # these as they are written, and without room for them all pairs count as far-apart.
        has_room = self.size**2 / 8 < min(control.spare_bytes() / 8, _MOST_BYTES)
        self._passed = np.zeros((self.size * has_room, -(-self.size // 8)), np.uint8)

    def block(self, a: Array, b: Array) -> Array:
        searcher, row = Searcher(self.snapped), np.empty(self.size)
        rows = np.empty((len(a), len(b)))
        for i in range(len(a)):
            self._control.check()
            searcher.fill(row, a[i : i + 1]).take(b, out=rows[i], mode="clip")
            if len(self._passed):
                _mark_passed(self.snapped, row, self._passed[a[i]])
        self._control.count(Work.SETTLED, len(a) * self.size)
        return rows

    def between(self, a: Array, b: Array) -> Array:
        self._control.count(Work.SETTLED, len(np.unique(np.minimum(a, b))) * self.size)
        return lengths_between(self._weighted, a, b)

    def diagonals_at(self, x: Array, y: Array) -> Array:
        """The far-apart pairs (lemma G3), as far as their rows have been through `block`."""
        masks = np.full(len(y), -1)
        if len(self._passed):
            _keep_far_apart(self._passed, x, y, masks)
        return masks


def _snapped(lengths: Array, diameter_bound: float) -> tuple[float, Array]:
    """2ᵏ and its nearest multiples, for the least k at which 2⁵³⁺ᵏ is safely above the diameter.

    An edge that is longer than that is on no shortest path, and is cut to that length.
    """
    exponent = math.frexp(diameter_bound * (1 + 2**-26))[1] if diameter_bound else 0
    steps = np.rint(np.ldexp(np.minimum(lengths, math.ldexp(1, exponent)), 53 - exponent))
    return max(math.ldexp(1, exponent - 53), math.ulp(0)), np.ldexp(steps, exponent - 53)


@kernel
def _mark_passed(weighted: WeightedGraph, row: Array, passed: Array) -> None:
    graph = weighted.graph
    for y in range(len(row)):
        goes_on = False
        for arc in range(graph.offsets[y], graph.offsets[y + 1]):
            beyond = row[graph.neighbours[arc]]
            goes_on |= (beyond == row[y] + weighted.lengths[arc]) & (beyond > row[y])
        passed[y >> 3] |= goes_on << (y & 7)


@kernel
def _keep_far_apart(passed: Array, x: Array, y: Array, masks: Array) -> None:
    for j in range(len(y)):
        for i in range(len(x)):
            either = passed[x[i], y[j] >> 3] >> (y[j] & 7) | passed[y[j], x[i] >> 3] >> (x[i] & 7)
            masks[j] &= ~((either & 1) << i)
