"""Filling the compile cache, so that jobs side by side do not each compile the same kernels."""

import numpy as np

from hyperdom._distances.eccentricities import diameter_of
from hyperdom._graph.blocks import components
from hyperdom._graph.csr import Graph, from_edges
from hyperdom._runtime.control import Control
from hyperdom._runtime.notices import announcing_compilation
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.far_apart.solver import FarApart
from hyperdom._solvers.triples.plan import Budget, Planner, StagePlan, Step
from hyperdom._solvers.triples.solver import Triples


def rehearse() -> None:
    others = [Domination((2, 1, 0)), CellSolver(), Auto()]
    with announcing_compilation():
        # On these cycles 2δ is below the diameter, so no phase is skipped. The longer ones need
        # label correcting, and then rows of two bytes.
        for solver in others:
            solve_graph(_cycle(13), solver, Control())
        for size in (13, 125, 133, 301):
            graph, control = _cycle(size), Control()
            triples = (
                Triples(Budget(local_searches=0), planner)
                for planner in (_Peeling, _ByPairs, _ByDepth, _Sifted)
            )
            for solver in (*triples, FarApart(), Auto(small=0)):
                solve_graph(graph, solver, control)
            diameter_of(graph, components(graph), control)


class _Peeling(Planner):
    def plan(self, left: int, lower: int, upper: int) -> Step:
        return Step(1, None, 0)


class _ByPairs(Planner):
    by_depth = False
    sieve_rows: float | None = None

    def plan(self, left: int, lower: int, upper: int) -> Step:
        return Step(left, StagePlan(lower + 1, self.by_depth), 1, sieve_rows=self.sieve_rows)


class _ByDepth(_ByPairs):
    by_depth = True


class _Sifted(_ByDepth):
    sieve_rows = 1


def _cycle(size: int) -> Graph:
    return from_edges(size, np.column_stack([np.arange(size), np.roll(np.arange(size), 1)]))
