"""The entry to `triples`: the sample, the first bounds, and then the search."""

import math

from hyperdom import _costs as costs
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._solvers import upper_bounds
from hyperdom._solvers.bounds import Bounds, RealBounds
from hyperdom._solvers.local_search import search_from_periphery
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.triples.closing import close_cycles
from hyperdom._solvers.triples.plan import Budget, Planner
from hyperdom._solvers.triples.real.search import RealSearch
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.schedule import Schedule
from hyperdom._solvers.triples.search import TriplesSearch


class Triples(Solver):
    name = "triples"

    def __init__(self, budget: Budget | None = None, planner: type[Planner] = Planner) -> None:
        self._budget, self._new_planner = budget or Budget(), planner
        self._planner: Planner | None = None  # `auto` may come back with the same graph

    def expected_work(self, graph: Graph, bounds: Bounds, control: Control) -> float:
        """What `solve_block` would take. This costs a sample of distances."""
        planner = self._planner_for(graph, bounds, control)
        return planner.plan(graph.nodes, bounds.to_beat, bounds.upper).work

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        planner, own = self._planner_for(graph, bounds, control), bounds.for_planning(graph.nodes)
        self._first_bounds(planner, own, control)
        if own is not bounds:
            planner, bounds.even = Schedule(planner, own), own.even
            bounds.shard.note(self.name, graph, planner)
        if not bounds.closed:
            TriplesSearch(planner, self._budget, bounds, control).run()

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        RealSearch(distances, bounds, control).run()

    def _first_bounds(self, planner: Planner, bounds: Bounds, control: Control) -> None:
        sample, graph, searches = planner.sample, planner.sample.graph, self._budget.local_searches
        upper_bounds.cap_by_depth(graph, sample.depth, bounds)
        upper_bounds.cap_by_diameter(bounds, sample.diameter_bound)
        with control.phase("climb"):
            search_from_periphery(graph, sample.central, searches, bounds, control)
        with control.phase("survey"):
            if bounds.lower <= 2 < bounds.upper:
                upper_bounds.cap_if_chordal(graph, bounds)
            if bounds.upper > costs.WIDE_GAP * bounds.lower:
                upper_bounds.cap_by_layering_partition(graph, sample.depth, bounds, control)
        if searches:
            with control.phase("climb"):
                close_cycles(planner, bounds, control)

    def _planner_for(self, graph: Graph, bounds: Bounds, control: Control) -> Planner:
        if self._planner is None or self._planner.sample.graph is not graph:
            # A shard's plan must not depend on its machine.
            spare_bytes = (lambda: math.inf) if bounds.shard.is_split else control.spare_bytes
            with control.phase("survey"):
                self._planner = self._new_planner(DistanceSample(graph, control), spare_bytes)
        return self._planner
