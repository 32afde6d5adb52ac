"""A graph whose edges have lengths, as a space."""

from functools import cached_property
from typing import Any

import numpy as np

from hyperdom._distances import dijkstra
from hyperdom._errors import InputError
from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._metric.distances import LARGEST, Distances
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.path_lengths import PathLengths
from hyperdom._metric.space import eccentricity_columns
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

# Eccentricities take a search from each vertex. Beyond this many, that is more than some minutes.
_MOST_ECCENTRICITIES = 50_000
_SOURCES_A_THREAD = 8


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
        size, step = len(chosen), _SOURCES_A_THREAD * control.threads
        control.reserve(self.bytes_among(size))
        matrix = np.empty((size, size))
        for start in range(0, size, step):
            part = slice(start, start + step)
            matrix[part] = dijkstra.lengths_from(self.weighted, chosen[part], control)[:, chosen]
        for row in range(size):  # a path's length depends on the end that it is summed from
            matrix[row:, row] = matrix[row, row:]
        return matrix

    def _eccentricity_columns(self, control: Control) -> dict[str, Any]:
        if self.graph.nodes > _MOST_ECCENTRICITIES:
            return {"diameter": self.diameter(control), **self._too_many()}
        vertices, step = np.arange(self.graph.nodes), _SOURCES_A_THREAD * control.threads
        parts = (vertices[start : start + step] for start in vertices[::step])
        rows = (dijkstra.lengths_from(self.weighted, part, control) for part in parts)
        return eccentricity_columns(np.concatenate([some.max(axis=1) for some in rows]))
