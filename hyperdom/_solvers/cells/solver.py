"""The cells solver's way in: numbering, integer type, and the record of its rounds."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._control import Control
from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph, from_edges
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.cells.search import Round, Search


class CellSolver:
    name = "cells"

    def __init__(
        self, policy: Policy | None = None, on_round: Callable[[Round], None] | None = None
    ) -> None:
        self._policy = policy or Policy()
        self._observer = on_round
        self._rounds = dict.fromkeys(("searches", "matrix", "labels"), 0)

    def compile(self) -> None:
        cycle = from_edges(13, np.array([(v, (v + 1) % 13) for v in range(13)]))
        for label_cost, matrix_row_cost in ((30, math.inf), (math.inf, 0)):
            policy = Policy(label_cost, matrix_row_cost, first_cuts=0)
            rehearsal = CellSolver(replace(policy, force_wide=self._policy.force_wide))
            rehearsal.solve_block(cycle, Bounds(0, 6), Control())

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        control.check()
        with control.phase("renumber"):
            # In the order of a search, neighbours lie near each other in memory.
            vertex_of = np.argsort(distances_from(graph, 0), kind="stable")
            graph = graph.renumbered(vertex_of)
            diameter = _diameter_bound(graph)
        bounds.cap(diameter)  # 2τ is at most either diagonal
        if not bounds.closed:
            dtype = self._lane_type(diameter, control)
            Search(graph, vertex_of, dtype, self._policy, bounds, control, self._on_round).run()

    def report(self) -> dict[str, Any]:
        return {"parameters": {}, "rounds": self._rounds}

    def _on_round(self, finished: Round) -> None:
        self._rounds[finished.vectors] += 1
        if self._observer:
            self._observer(finished)

    def _lane_type(self, diameter: int, control: Control) -> DTypeLike:
        if self._policy.force_wide:
            return np.int32
        # A vector's values lie within ±diameter, and p + q adds up four of them.
        if 4 * diameter < np.iinfo(np.int16).max:
            return np.int16
        with control.compiling():
            CellSolver(Policy(force_wide=True)).compile()
        return np.int32


def _diameter_bound(graph: Graph) -> int:
    """Twice the eccentricity of a vertex halfway between two far ones."""
    from_a = distances_from(graph, int(distances_from(graph, 0).argmax()))
    from_b = distances_from(graph, int(from_a.argmax()))
    return 2 * int(distances_from(graph, int(np.maximum(from_a, from_b).argmin())).max())
