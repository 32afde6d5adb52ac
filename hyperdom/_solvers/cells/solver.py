"""The cells solver's way in: numbering, integer type, and the record of its rounds."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.ceilings import cap_by_depth
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.cells.search import Refinement, Round
from hyperdom._solvers.solver import Solver


class CellSolver(Solver):
    name = "cells"

    def __init__(
        self, policy: Policy | None = None, on_round: Callable[[Round], None] | None = None
    ) -> None:
        self._policy = policy or Policy()
        self._observer = on_round
        self._rounds = super().report()["rounds"]

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        control.check()
        with control.phase("renumber"):
            vertex_of = _search_order(graph)
            graph = graph.induced(vertex_of)
            depth = _central_depth(graph)
            cap_by_depth(graph, depth, bounds)
        if not bounds.closed:
            dtype = self._lane_type(2 * int(depth.max()))
            Refinement(graph, vertex_of, dtype, self._policy, bounds, control, self._on_round).run()

    def report(self) -> dict[str, Any]:
        return super().report() | {"rounds": self._rounds}

    def restore(self, report: dict[str, Any]) -> None:
        self._rounds = dict(report["rounds"])

    def _on_round(self, finished: Round) -> None:
        self._rounds[finished.vectors] += 1
        if self._observer:
            self._observer(finished)

    def _lane_type(self, diameter: int) -> DTypeLike:
        # A vector's values lie within ±diameter, and p + q adds up four of them.
        narrow = 4 * diameter < np.iinfo(np.int16).max and not self._policy.force_wide
        return np.int16 if narrow else np.int32


def _search_order(graph: Graph) -> Array:
    """Neighbours then lie near each other in memory."""
    return np.argsort(distances_from(graph, 0), kind="stable")


def _central_depth(graph: Graph) -> Array:
    """The distances from a vertex halfway between two far ones."""
    from_a = distances_from(graph, int(distances_from(graph, 0).argmax()))
    from_b = distances_from(graph, int(from_a.argmax()))
    return distances_from(graph, int(np.maximum(from_a, from_b).argmin()))
