"""The way through a block: peeling, and stages of ever shorter diagonals, as the plan has it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hyperdom._distances.far_pairs import Band, far_apart_band
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.nearby_order import nearby_order
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.local_search import search_from_diagonals
from hyperdom._solvers.place import Place, numbering_of
from hyperdom._solvers.triples.deep_vertices import DeepVertices
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.leaning import Position, Stage, search_leaning
from hyperdom._solvers.triples.long_pairs import LongPairs
from hyperdom._solvers.triples.own_diagonals import search_diagonals
from hyperdom._solvers.triples.peeling import Peeler
from hyperdom._solvers.triples.plan import OVERRUN, Budget, Pace, Planner, StagePlan, Step
from hyperdom._solvers.upper_bounds import cap_by_diameter

_REPLAN_SECONDS, _NOISE_SECONDS, _GRACE_SECONDS = 0.2, 0.02, 2
_FEW_HEADS = 1 / 16


@dataclass(frozen=True)
class TriplesPlace(Place):
    search, revision = "triples", 2

    left: int  # the vertices that are not peeled
    stage: Sequence[Any] | None = None  # the `StagePlan` under way,
    stage_numbering: int | None = None
    position: Sequence[int] = ()  # and the `Position` in it


class _TooSlow(Exception):
    """A stage has taken far longer than was estimated, and longer than another way should."""


class TriplesSearch:
    def __init__(self, planner: Planner, budget: Budget, bounds: Bounds, control: Control) -> None:
        self._planner, self._budget, self._bounds, self._control = planner, budget, bounds, control
        self._sample = sample = planner.sample
        self._depth = sample.depth[sample.order]
        numbering = numbering_of(sample.order)
        start = TriplesPlace(numbering, sample.graph.nodes)
        self._place = bounds.resumed(TriplesPlace, numbering) or start

    def run(self) -> None:
        while not self._is_done():
            plan = self._plan()
            if stage := self._place.stage or plan.stage:
                self._try_stage(
                    StagePlan(*stage), plan.patience if stage == plan.stage else math.inf
                )
                self._mark(TriplesPlace(self._place.numbering, self._place.left))
            else:
                self._peel(plan)

    def _is_done(self) -> bool:
        # 2τ is at most a diagonal, and that at most the way through the centre.
        self._bounds.cap(2 * self._depth[self._place.left - 1])
        return self._bounds.closed

    def _mark(self, place: TriplesPlace) -> None:
        self._place = place
        self._bounds.mark(place)

    def _plan(self) -> Step:
        bounds, spare = self._bounds, self._control.spare_bytes()
        with self._control.phase("survey"):
            plan = self._planner.plan(self._place.left, bounds.to_beat, bounds.upper, spare)
        bounds.outlook = plan.seconds
        self._mark(self._place)
        return plan

    def _peel(self, plan: Step) -> None:
        """Go on for as long as it is the best plan, at the pace that it really has."""
        sample, planner, control = self._sample, self._planner, self._control
        peeler = Peeler(sample, self._budget.cache_bytes, self._bounds, control)
        most = self._budget.peeled_at_once * control.threads
        began, count = control.thread_seconds, 1
        # A measured pace is worth more than an estimate, so stages get a handicap.
        stages = 2 * planner.pace.stages[0], 2 * planner.pace.stages[1]
        while not plan.stage:
            since, stop, rows = control.thread_seconds, self._place.left, peeler.first_rows
            replan_at = since + max(_REPLAN_SECONDS, (since - began) / 4)
            while self._place.left > plan.left and control.thread_seconds < replan_at:
                count = min(4 * count, most)
                first = max(plan.left, self._place.left - count * self._bounds.shard.count)
                peeler.peel(first, self._place.left)
                self._mark(replace(self._place, left=first))
                if self._is_done():
                    return
            taken = control.thread_seconds - since
            rows = max(peeler.first_rows - rows, stop - self._place.left)
            taken -= min(taken, OVERRUN * planner.row * rows)
            expected = planner.side_seconds(self._place.left, stop, self._bounds.to_beat)
            planner.pace = Pace((taken + _NOISE_SECONDS) / (expected + _NOISE_SECONDS), stages)
            plan = self._plan()

    def _try_stage(self, stage: StagePlan, patience: float) -> None:
        began, pace = self._control.thread_seconds, self._planner.pace
        try:
            return self._search(stage, began + patience + _GRACE_SECONDS)
        except _TooSlow:
            slowness = (
                2 * OVERRUN * (self._control.thread_seconds - began) / (patience + _GRACE_SECONDS)
            )
        except (OutOfMemory, MemoryError):
            if self._bounds.shard.count > 1:  # it has no other way
                raise
            slowness = math.inf
        pairs, deep = pace.stages
        stages = (pairs, deep * slowness) if stage.by_depth else (pairs * slowness, deep)
        self._planner.pace = pace._replace(stages=stages)

    def _search(self, plan: StagePlan, deadline: float) -> None:
        space: Stage | None
        if plan.by_depth:
            left, cache_bytes = self._place.left, self._budget.cache_bytes
            space = DeepVertices(
                self._sample, left, plan.least, cache_bytes, self._bounds, self._control
            )
        else:
            plan, space = self._long_pairs(plan)
        if space and space.corners:
            self._lean(space, plan, deadline)
        self._bounds.cap(plan.least - 1)

    def _long_pairs(self, plan: StagePlan) -> tuple[StagePlan, LongPairs | None]:
        """2τ is at most either diagonal, so the stage needs no shorter ones than its least 2τ."""
        sample, bounds, control, left = self._sample, self._bounds, self._control, self._place.left
        with control.phase("renumber"):
            kept = sample.order[:left].copy()
            # Tight waves need clusters. Where few vertices start a search, those will do.
            heads = left - self._planner.shallow(plan.least - 1)
            clustered = kept[-heads:] if 0 < heads < left * _FEW_HEADS else kept
            clustered[:] = clustered[nearby_order(sample.graph, clustered, SOURCES, control)]
            vertex_of = np.concatenate([kept, sample.order[left:]])
            graph, reach = sample.graph.induced(vertex_of), 2 * sample.depth[kept]
        longest, is_split = int(reach.max()), self._planner.splits_pairs(plan.least)
        if is_split:
            reach[~bounds.shard.owns(sample.run_of[kept])] = 0
        with control.phase("pairs"):
            band = far_apart_band(graph, reach, longest, plan.least, control)
        if is_split:
            rows = GraphRows(sample, vertex_of, self._budget.cache_bytes, bounds, control)
            lower = max(plan.least - 1, bounds.to_beat)
            search_diagonals(rows, band.ends, sample.mean[kept], lower, control)
            return plan, None
        # Some pair at the largest distance is far-apart.
        diameter = int(band.distance.max(initial=plan.least - 1))
        if left == graph.nodes:
            bounds.diameter = diameter if len(band.ends) else sample.long_distance(), diameter
        cap_by_diameter(bounds, diameter)
        if not self._place.stage:
            self._local_search(band.ends[band.distance == diameter], vertex_of)
            plan = plan._replace(least=max(plan.least, bounds.to_beat + 1))
        if bounds.closed or not (count := np.count_nonzero(band.distance >= plan.least)):
            return plan, None
        band = Band(band.ends[:count], band.distance[:count], plan.least)
        with control.phase("mates"):
            return plan, LongPairs(
                sample, vertex_of, band, self._budget.cache_bytes, bounds, control
            )

    def _local_search(self, pairs: Array, vertex_of: Array) -> None:
        count = min(len(pairs), self._budget.local_searches // 2)
        spread_out = vertex_of[pairs[np.arange(count) * len(pairs) // max(1, count)]]
        with self._control.phase("climb"):
            search_from_diagonals(self._sample.graph, spread_out, self._bounds, self._control)

    def _lean(self, stage: Stage, plan: StagePlan, deadline: float) -> None:
        start, began = Position(*self._place.position), self._control.thread_seconds
        if self._place.stage_numbering not in (None, stage.numbering):
            self._bounds.give_up(TriplesPlace.search)
            start = Position()

        def mark(position: Position) -> None:
            now, share = self._control.thread_seconds, position.share_of(stage)
            if now - began > OVERRUN * expected:
                done = max(0.25, share - start.share_of(stage))
                self._bounds.outlook = (now - began) * (1 - share) / done
            place = self._place
            self._mark(TriplesPlace(place.numbering, place.left, plan, stage.numbering, position))
            if now > deadline and share < 0.75:
                raise _TooSlow

        expected = self._bounds.outlook
        mark(start)
        search_leaning(stage, start, mark, self._budget.sides_bytes, self._control)
