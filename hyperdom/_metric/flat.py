"""A flat graph's distances, from a contraction hierarchy on whole lengths."""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.contraction_hierarchy.contraction import contract
from hyperdom._distances.contraction_hierarchy.dissection import dissect
from hyperdom._distances.contraction_hierarchy.phast import Phast
from hyperdom._graph.csr import Graph, WeightedGraph, with_unit_lengths
from hyperdom._metric.distances import Distances
from hyperdom._metric.weighted import PathLengths, WholeLengths
from hyperdom._runtime.arrays import narrowest
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE


def build_hierarchy(
    graph: Graph,
    order: Array,
    block: WeightedGraph | None,
    diameter: int,
    least_type: DTypeLike,
    control: Control,
    forecast: Callable[[float], None] = lambda _: None,
) -> tuple[WeightedGraph, Phast, Array]:
    """The graph in the hierarchy's numbers, its queries, and each vertex's number in `graph`."""
    with control.phase("separators"):
        dissection = dissect(graph, control)
        graph, in_order = graph.induced(dissection.vertex_of), dissection.vertex_of
    if work := costs.costly_hierarchy_work(dissection.elimination_steps, graph.search_size):
        forecast(work)
    with control.phase("shortcuts"):
        # A vector's values lie within ±diameter, and p + q adds up four of them.
        weighted = with_unit_lengths(graph, narrowest(4 * diameter, least_type))
        if block:
            weighted.lengths[:] = block.part(graph, order[in_order]).lengths
        shortcuts = contract(weighted, dissection, diameter, control)
    return weighted, Phast(dissection, shortcuts, control), in_order


def search_order(graph: Graph) -> Array:
    """The BFS order, in which neighbours lie near each other in memory."""
    distance = distances_from(graph, 0)
    return np.argsort(distance.astype(np.min_scalar_type(distance.max())), kind="stable")


class ByHierarchy(Distances):
    """The `block` of a connected graph's `paths`, some hundred times as fast."""

    is_metric, pool = True, TILE

    def __init__(self, paths: Distances, graph: Graph, control: Control) -> None:
        self.size, self.error, self._paths, self._control = paths.size, paths.error, paths, control
        if isinstance(paths, PathLengths):
            whole = WholeLengths(paths)
            block, part_of, self._unit = whole.weighted, whole.part_of, whole.unit
            graph, diameter = block.graph, whole.diameter
        else:
            block, part_of, self._unit = None, np.arange(self.size), 1
            diameter = 2 * int(distances_from(graph, 0).max())
        order = search_order(graph)
        built = build_hierarchy(graph.induced(order), order, block, diameter, np.int16, control)
        self._phast, self._number = built[1], np.argsort(order[built[2]])[part_of]

    def block(self, a: Array, b: Array) -> Array:
        self._control.reserve(16 * len(a) * len(b))
        steps = self._phast.between(self._number[b], np.empty((len(b), len(a))), self._number[a])
        return steps.T * self._unit

    def between(self, a: Array, b: Array) -> Array:
        return self._paths.between(a, b)
