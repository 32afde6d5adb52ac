"""Filling the compile cache, so that jobs side by side do not each compile the same kernels."""

import numpy as np

from hyperdom._distances.eccentricities import diameter_of
from hyperdom._graph.blocks import components
from hyperdom._graph.csr import Graph, from_edges
from hyperdom._runtime.compile_clock import announcing_compilation
from hyperdom._runtime.control import Control
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.far_apart.solver import FarApart
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples.plan import Budget, Planner, StagePlan, Step
from hyperdom._solvers.triples.solver import Triples


def rehearse() -> None:
    with announcing_compilation:
        # On these cycles 2δ is below the diameter, so no phase is skipped. The longer ones need
        # label correcting, and then rows of two bytes.
        for other in Domination((2, 1, 0)), CellSolver(), Auto():
            solve_graph(_cycle(13), other, Control())
        for size in (13, 125, 133, 301):
            graph, control = _cycle(size), Control()
            triples = (Triples(Budget(local_searches=0), _only(method)) for method in range(4))
            for solver in (*triples, FarApart(), Auto(small=0)):
                solve_graph(graph, solver, control)
            diameter_of(graph, components(graph), control)


def _only(method: int) -> type[Planner]:
    """By its number: peeling, long pairs, deep vertices or the sieve."""

    class OneMethod(Planner):
        def plan(self, left: int, lower: int, upper: int) -> Step:
            stage, rows = StagePlan(lower + 1, by_depth=method > 1), 1 if method == 3 else None
            return Step(left, stage, 1, sieve_rows=rows) if method else Step(1, None, 0)

    return OneMethod


def _cycle(size: int) -> Graph:
    return from_edges(size, np.column_stack([np.arange(size), np.roll(np.arange(size), 1)]))
