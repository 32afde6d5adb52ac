"""`triples` on one block: the first bounds, and then peeling and stages as the planner chooses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.far_pairs import Band, far_apart_band
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array
from hyperdom._solvers import upper_bounds
from hyperdom._solvers.bounds import Bounds, Place, RealBounds, numbering_of
from hyperdom._solvers.local_search import search_from_diagonals, search_from_periphery
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.triples import long_pairs
from hyperdom._solvers.triples.closing import close_cycles, search_at_random
from hyperdom._solvers.triples.deep_vertices import DeepVertices
from hyperdom._solvers.triples.fourths import Context, GraphRows
from hyperdom._solvers.triples.leaning import Position, Stage, search_leaning
from hyperdom._solvers.triples.peeling import Peeler
from hyperdom._solvers.triples.plan import Budget, Planner, Schedule, StagePlan, Step
from hyperdom._solvers.triples.real.search import RealSearch
from hyperdom._solvers.triples.sample import DistanceSample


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
        if searches and not sample.is_through:
            with control.phase("climb"):
                close_cycles(planner, bounds, control)
            search_at_random(planner, graph.nodes, bounds, control)

    def _planner_for(self, graph: Graph, bounds: Bounds, control: Control) -> Planner:
        if self._planner is None or self._planner.sample.graph is not graph:
            # A shard's plan must not depend on its machine.
            spare_bytes = (lambda: math.inf) if bounds.shard.is_split else control.spare_bytes
            with control.phase("survey"):
                sample = DistanceSample(graph, control, bounds.through)
                self._planner = self._new_planner(sample, spare_bytes)
        return self._planner


@dataclass(frozen=True)
class TriplesPlace(Place):
    search, revision = "triples", 2

    left: int  # so many first vertices are not peeled
    stage: Sequence[Any] | None = None  # the `StagePlan` whose corners are being searched
    stage_numbering: int | None = None
    position: Sequence[int] = ()  # the `Position` in that stage
    tries_potentials: bool = False  # whether a trial has chosen its potential
    listed: int = 0  # the threshold that it had before the lower bound rose


class _TooSlow(Exception):
    """A stage takes far more work than was estimated, and more than another method should.

    Its argument is the reading of `Control.work` that the stage has reached, or is sure to.
    """


class TriplesSearch:
    def __init__(self, planner: Planner, budget: Budget, bounds: Bounds, control: Control) -> None:
        self._planner, self._budget, self._bounds, self._control = planner, budget, bounds, control
        self._sample = sample = planner.sample
        self._context = Context(sample, budget.cache_bytes, bounds, control)
        numbering = numbering_of(sample.order)
        start = TriplesPlace(numbering, sample.graph.nodes)
        self._place = bounds.resumed(TriplesPlace, numbering) or start

    def run(self) -> None:
        while not self._is_done():
            self._control.note_step()
            if self._budget.local_searches:
                search_at_random(self._planner, self._place.left, self._bounds, self._control)
            if self._bounds.closed:
                return
            step = self._plan()
            if self._place.stage:
                # A stage that was saved goes on by its corners, whatever is planned by now.
                saved = StagePlan(*self._place.stage)
                patience = step.patience if saved == step.stage else math.inf
                step = Step(self._place.left, saved, step.work, patience)
            if step.stage:
                self._try_stage(step, step.stage)
                self._mark(TriplesPlace(self._place.numbering, self._place.left))
            else:
                self._peel(step)

    def _is_done(self) -> bool:
        # 2τ is at most a diagonal (lemma G1), which is at most the path through the centre.
        self._bounds.cap(2 * self._sample.rising_depth[self._place.left - 1])
        return self._bounds.closed

    def _mark(self, place: TriplesPlace) -> None:
        self._place = place
        self._bounds.mark(place)

    def _plan(self) -> Step:
        with self._control.phase("survey"):
            step = self._planner.plan(self._place.left, self._bounds.to_beat, self._bounds.upper)
        self._mark(self._place)
        self._bounds.forecast(step.work)
        return step

    def _peel(self, step: Step) -> None:
        """Go on for as long as peeling is the best plan, at the pace that it really has."""
        peeler, bounds, control = Peeler(self._context), self._bounds, self._control
        began, count, most = control.work, 1, self._budget.peeled_at_once * control.threads
        self._planner.start_peeling()
        nodes = self._sample.graph.nodes
        while not step.stage:
            since, stop, rows = control.work, self._place.left, peeler.first_rows
            replan_at = since + max(costs.REPLAN_WORK, costs.REPLAN_SHARE * (since - began))
            while self._place.left > step.left and control.work < replan_at:
                count = min(4 * count, most)
                first = max(step.left, self._place.left - count * bounds.shard.count)
                peeler.peel(first, self._place.left)
                self._mark(replace(self._place, left=first))
                control.note_step("peeling", (nodes - first) / max(1, nodes - step.left))
                if self._is_done():
                    return
            left, work = self._place.left, control.work - since
            rows = max(peeler.first_rows - rows, stop - left)
            self._planner.note_peeling(left, stop, bounds.to_beat, work, rows)
            step = self._plan()

    def _try_stage(self, step: Step, plan: StagePlan) -> None:
        began, allowed = self._control.work, step.patience + costs.STAGE_GRACE
        try:
            self._search(step, plan, began + allowed)
        except _TooSlow as slow:
            self._planner.note_slow_stage(plan, (slow.args[0] - began) / allowed)
        except (OutOfMemory, MemoryError):
            if not self._planner.can_do_without(plan):
                raise

    def _search(self, step: Step, plan: StagePlan, work_limit: float) -> None:
        stage: Stage | None = None
        if step.sieve_rows is not None:
            if not self._sift(plan, step.sieve_rows, work_limit):
                return
        elif plan.by_depth:
            stage = DeepVertices(self._context, self._place.left, plan.least)
        elif step.shares_pairs:
            long_pairs.search_own_diagonals(self._context, self._place.left, plan.least)
        else:
            plan, stage = self._long_pairs(plan, work_limit)
        if stage and stage.corners:
            self._search_corners(stage, plan, step.work, work_limit)
        self._bounds.cap(plan.least - 1)

    def _sift(self, plan: StagePlan, most_rows: float, work_limit: float) -> bool:
        """False if the lower bound rises to the threshold, as a new start is then far quicker."""
        sample, bounds, control, left = self._sample, self._bounds, self._control, self._place.left
        sieve, lower = self._planner.sieve, max(plan.least - 1, bounds.to_beat)
        corners = sieve.own_corners(left, lower, bounds.shard)
        task = sieve.task(corners, left, lower, most_rows)
        rows = None

        def note_share(share: float) -> None:
            control.note_step("corners", share)
            if control.work > work_limit and share < costs.NEARLY_THROUGH:
                raise _TooSlow(control.work)

        for triples in filter(len, sieve.triples(task, note_share)):
            rows = rows or GraphRows(self._context, sample.order)
            rows.complete_all(triples, left)
            if bounds.to_beat > lower:
                return False
        return True

    def _long_pairs(
        self, plan: StagePlan, work_limit: float
    ) -> tuple[StagePlan, long_pairs.LongPairs | None]:
        """The stage, if any pair is long enough. Its threshold rises with the lower bound."""
        sample, bounds, control, left = self._sample, self._bounds, self._control, self._place.left
        listed = self._place.listed or plan.least
        with control.phase("renumber"):
            vertex_of = long_pairs.order_for_pairs(sample, left, listed, control)
            graph = sample.graph.induced(vertex_of)

        def expect_ends(count: int) -> None:
            if (work := control.work + costs.ends_work(sample.row_work, count)) > work_limit:
                raise _TooSlow(work)

        # A pair's deeper end has at least half its length as depth.
        reach = 2 * sample.depth[vertex_of[:left]]
        with control.phase("pairs"):
            longest = int(reach.max())
            band = far_apart_band(graph, reach, longest, listed, control, expect_ends=expect_ends)
        # A longest pair is far-apart, so it is in the band unless it is below the threshold.
        diameter = int(band.distance.max(initial=listed - 1))
        if left == graph.nodes:
            bounds.diameter = diameter if len(band.ends) else sample.long_distance, diameter
        upper_bounds.cap_by_diameter(bounds, diameter)
        if not self._place.stage:
            self._search_locally(band.ends[band.distance == diameter], vertex_of)
            plan = plan._replace(least=max(plan.least, bounds.to_beat + 1))
            is_large = len(band.ends) >= costs.TRY_POTENTIALS_FROM
            self._place = replace(self._place, listed=listed, tries_potentials=is_large)
        if bounds.closed or not (count := np.count_nonzero(band.distance >= plan.least)):
            return plan, None
        with control.phase("mates"):
            potential = sample.mean[vertex_of]
            # The whole band is the same in all shards (lemma T13).
            if self._place.tries_potentials:
                potential = long_pairs.best_potential(
                    graph, band, potential, sample.diameter_bound, control
                )
            band = Band(band.ends[:count], band.distance[:count], plan.least)
            return plan, long_pairs.LongPairs(self._context, vertex_of, band, potential)

    def _search_locally(self, pairs: Array, vertex_of: Array) -> None:
        count = min(len(pairs), self._budget.local_searches // 2)
        spread_out = vertex_of[pairs[np.arange(count) * len(pairs) // max(1, count)]]
        with self._control.phase("climb"):
            search_from_diagonals(self._sample.graph, spread_out, self._bounds, self._control)

    def _search_corners(
        self, stage: Stage, plan: StagePlan, expected: float, work_limit: float
    ) -> None:
        place, control, began = self._place, self._control, self._control.work
        start = Position(*place.position)
        if place.stage_numbering not in (None, stage.numbering):
            self._bounds.give_up(place.search)
            start = Position()
        place = replace(place, stage=plan, stage_numbering=stage.numbering)

        def mark(position: Position) -> None:
            self._mark(replace(place, position=position))
            spent, share = control.work - began, position.share_of(stage)
            control.note_step("stage", share)
            if spent > costs.OVERRUN * expected:
                done = max(costs.LEAST_SHARE, share - start.share_of(stage))
                self._bounds.forecast(spent * (1 - share) / done)
            if control.work > work_limit and share < costs.NEARLY_THROUGH:
                raise _TooSlow(control.work)

        mark(start)
        search_leaning(stage, start, mark, self._budget.nearness_bytes, control)
