"""`cells` for a weighted graph that is flat, until it proves slower than `triples` would be."""

from collections.abc import Callable

from hyperdom import _costs as costs
from hyperdom._distances.bfs import distances_from
from hyperdom._metric.distances import Distances
from hyperdom._metric.path_lengths import PathLengths
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.solver import Solver


class _TooSlow(Exception):
    pass


def solve_by_cells(
    cells: Callable[[], Solver], distances: Distances, bounds: RealBounds, control: Control
) -> bool:
    """Whether that has closed the bounds. If not, their place is none of `cells`."""
    if not isinstance(distances, PathLengths) or distances.size <= costs.CELLS_FROM:
        return False
    graph, began = distances.snapped.graph, control.work
    is_flat = costs.is_flat(distances_from(graph, int(graph.degrees().argmax())))
    bounds.shard.note("auto", graph, is_flat)
    if not is_flat or (bounds.place and bounds.place.stored().search != "cells"):
        return False

    def judge(forecast: float) -> None:
        if costs.is_slower_than_a_sweep(control.work - began, forecast, graph.nodes):
            raise _TooSlow

    # All shards must choose alike, so they never change.
    is_final = bounds.shard.is_split
    bounds.forecast = bounds.forecast if is_final else judge
    try:
        cells().solve_distances(distances, bounds, control)
    except (_TooSlow, OutOfMemory, MemoryError):
        if is_final:
            raise
        bounds.place = None
        return False
    return True
