"""The triples solver's way through a block: peeling, then stages of ever shorter diagonals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyperdom._distances.far_pairs import far_apart_band, widest_band
from hyperdom._distances.nearby_order import nearby_order
from hyperdom._distances.waves import SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.ceilings import cap_by_depth, cap_by_diameter, cap_by_layers
from hyperdom._solvers.climbing import climb_from_afar
from hyperdom._solvers.place import Place, numbering_of
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.triples.leaning import Position, search_leaning
from hyperdom._solvers.triples.peeling import Peeler
from hyperdom._solvers.triples.plan import Plan, Planner, StagePlan
from hyperdom._solvers.triples.stage import Corners, Stage
from hyperdom._solvers.triples.survey import Survey

PEELED_AT_ONCE = 256  # for each thread
_REPLAN_SECONDS = 0.2


@dataclass(frozen=True)
class TriplesPlace(Place):
    search, revision = "triples", 2

    left: int  # the vertices that are not peeled
    stage: Sequence[int] | None = None  # the `StagePlan` under way,
    stage_numbering: int | None = None
    position: Sequence[int] = ()  # and the `Position` in it


@dataclass
class Triples(Solver):
    name = "triples"
    climbs: int = 8
    cache_bytes: float = 1.2e9
    sides_bytes: float = 5e8
    planner: type[Planner] = Planner

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        with control.phase("survey"):
            survey = Survey(graph, control)
            cap_by_depth(graph, survey.depth, bounds)
        with control.phase("climb"):
            climb_from_afar(graph, survey.central, self.climbs, bounds, control)
        if bounds.upper > 8 * bounds.lower:
            with control.phase("survey"):
                cap_by_layers(graph, survey.depth, bounds, control)
        if not bounds.closed:
            _Descent(self, survey, bounds, control).run()


class _Descent:
    def __init__(self, solver: Triples, survey: Survey, bounds: Bounds, control: Control) -> None:
        self._solver, self._survey, self._bounds, self._control = solver, survey, bounds, control
        self._planner, self._slowness = solver.planner(survey), 1.0
        self._depth = survey.depth[survey.order]
        numbering = numbering_of(survey.order)
        start = TriplesPlace(numbering, survey.graph.nodes)
        self._place = bounds.resumed(TriplesPlace, numbering) or start

    def run(self) -> None:
        while not self._is_done():
            if stage := self._place.stage or self._plan().stage:
                self._search(StagePlan(*stage))
            else:
                self._peel()

    def _is_done(self) -> bool:
        # 2τ is at most a diagonal, and that at most the way through the centre.
        self._bounds.cap(2 * self._depth[self._place.left - 1])
        return self._bounds.closed

    def _mark(self, place: TriplesPlace) -> None:
        self._place = place
        self._bounds.mark(place)

    def _plan(self) -> Plan:
        bounds, control = self._bounds, self._control
        with control.phase("survey"):
            plan = self._planner.plan(
                self._place.left, bounds.to_beat, bounds.upper, control.spare_bytes(), self._slowness
            )
        import os
        if os.environ.get("V"): print(f"{control.seconds:.2f} [{bounds.lower},{bounds.upper}] left={self._place.left} slow={self._slowness:.1f}", plan)
        return plan

    def _peel(self) -> None:
        """Go on for as long as it is the best plan, at the rate that it really has."""
        survey, bounds, control = self._survey, self._bounds, self._control
        with control.phase("renumber"):
            graph = survey.graph.induced(survey.order)
        peeler = Peeler(graph, self._depth, survey.order, self._solver.cache_bytes, bounds, control)
        began, all_left = control.seconds, self._place.left
        while not self._is_done() and not (plan := self._plan()).stage:
            now = control.seconds
            replan_at = now + max(_REPLAN_SECONDS, (now - began) / 4)
            while not self._is_done() and self._place.left > plan.left and control.seconds < replan_at:
                left = self._place.left
                first = max(plan.left, left - PEELED_AT_ONCE * control.threads)
                peeler.peel(first, left)
                self._mark(replace(self._place, left=first))
            expected = self._planner.peel_seconds(self._place.left, all_left, bounds.to_beat)
            taken = (control.seconds - began) * control.threads
            self._slowness = (taken + _REPLAN_SECONDS) / (expected + _REPLAN_SECONDS)

    def _search(self, plan: StagePlan) -> None:
        survey, bounds, control, left = self._survey, self._bounds, self._control, self._place.left
        with control.phase("renumber"):
            # The ends that are searched from come first, so that waves are tight clusters.
            kept = survey.order[:left]
            kept = kept[nearby_order(survey.graph, kept, SOURCES, control)]
            vertex_of = np.concatenate([kept, survey.order[left:]])
            graph, depth = survey.graph.induced(vertex_of), survey.depth[kept]
        longest, by_depth = 2 * int(depth.max()), plan.least_depth > 0
        with control.phase("pairs"):
            band = far_apart_band(
                graph, 2 * depth, longest, plan.shortest, control, one_sided=by_depth
            )
        # Some pair at the largest distance is far-apart.
        diameter = int(band.distance.max(initial=plan.shortest - 1))
        cap_by_diameter(bounds, diameter)
        if left == graph.nodes:
            bounds.diameter = diameter
        import os
        if os.environ.get("V"): print(f"{control.seconds:.2f} pairs", len(band.ends))
        if len(band.ends) and not bounds.closed:
            potential = depth if by_depth else survey.mean[kept]
            may_lean = depth >= plan.least_depth
            corners = Corners(graph, vertex_of, potential, may_lean, 2 * int(survey.depth.max()))
            with control.phase("mates"):
                stage = Stage(corners, band, self._solver.cache_bytes, bounds, control)
            del band, corners, graph
            if os.environ.get("V"): print("ends", stage.size, stage.corners)
            self._lean(stage, plan)
        bounds.cap(plan.shortest - 1)
        self._mark(TriplesPlace(self._place.numbering, left))

    def _lean(self, stage: Stage, plan: StagePlan) -> None:
        def mark(position: Position) -> None:
            numbering, left = self._place.numbering, self._place.left
            self._mark(TriplesPlace(numbering, left, plan, stage.numbering, position))

        start = Position(*self._place.position)
        if self._place.stage_numbering not in (None, stage.numbering):
            self._bounds.give_up(TriplesPlace)
            start = Position()
        mark(start)
        search_leaning(stage, start, mark, self._solver.sides_bytes, self._control)
