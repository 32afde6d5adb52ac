"""The triples solver's way in: the survey, the first bounds, and its settings."""

from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.local_search import search_from_periphery
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.triples.closing import close_cycles
from hyperdom._solvers.triples.plan import Budget, Planner
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.schedule import Schedule, spare_for
from hyperdom._solvers.triples.search import TriplesSearch
from hyperdom._solvers.upper_bounds import (
    cap_by_depth,
    cap_by_diameter,
    cap_by_layering_partition,
    cap_if_chordal,
)


class Triples(Solver):
    name = "triples"

    def __init__(self, budget: Budget | None = None, planner: type[Planner] = Planner) -> None:
        self._budget, self._new_planner = budget or Budget(), planner
        self._planner: Planner | None = None  # of the latest graph, which may come again

    def expected_seconds(self, graph: Graph, bounds: Bounds, control: Control) -> float:
        planner, spare = self._planner_for(graph, control), spare_for(bounds, control)
        return planner.plan(graph.nodes, bounds.to_beat, bounds.upper, spare).seconds

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        planner, own = self._planner_for(graph, control), bounds.apart(graph.nodes)
        self._first_bounds(planner, own, control)
        if bounds.shard.count > 1:
            planner, bounds.even = Schedule(planner, own), own.even
            bounds.shard.note(self.name, graph, planner)
        if not bounds.closed:
            TriplesSearch(planner, self._budget, bounds, control).run()

    def _first_bounds(self, planner: Planner, bounds: Bounds, control: Control) -> None:
        sample = planner.sample
        graph = sample.graph
        cap_by_depth(graph, sample.depth, bounds)
        cap_by_diameter(bounds, sample.diameter_bound)
        with control.phase("climb"):
            search_from_periphery(
                graph, sample.central, self._budget.local_searches, bounds, control
            )
        with control.phase("survey"):
            if bounds.lower <= 2 < bounds.upper:
                cap_if_chordal(graph, bounds)
            if bounds.upper > 8 * bounds.lower:
                cap_by_layering_partition(graph, sample.depth, bounds, control)
        if self._budget.local_searches:
            with control.phase("climb"):
                close_cycles(planner, bounds, control)

    def _planner_for(self, graph: Graph, control: Control) -> Planner:
        if self._planner is None or self._planner.sample.graph is not graph:
            with control.phase("survey"):
                self._planner = self._new_planner(DistanceSample(graph, control))
        return self._planner
