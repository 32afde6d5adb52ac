"""A shard's steps. They are fixed in advance, so that all shards take the same (lemma T13)."""

import math

from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.place import numbering_of
from hyperdom._solvers.triples.plan import Planner, StagePlan, Step


class Schedule(Planner):
    def __init__(self, planner: Planner, first_bounds: Bounds) -> None:
        """The steps that `planner` would take if the lower bound never rose."""
        super().__init__(planner.sample, planner.spare_bytes)
        self.sieve = planner.sieve
        self._steps: list[Step] = []
        left, upper, self._lower = self.sample.graph.nodes, first_bounds.upper, first_bounds.to_beat
        while self._lower < upper and left > self.sample.shallow(self._lower):
            step = planner.plan(left, self._lower, upper)
            shares_pairs = step.stage is not None and self.shares_pairs(step.stage)
            self._steps.append(step._replace(patience=math.inf, shares_pairs=shares_pairs))
            left, upper = step.left, step.stage.least - 1 if step.stage else upper

    def shares_pairs(self, stage: StagePlan) -> bool:
        """Where long pairs are rare, finding them is most of the work, so that is divided.

        But a stage that is meant to end the search by the diameter (lemma G4) needs them all.
        """
        is_rare = not stage.by_depth and stage.least > self.sample.distance.max()
        may_end = self._lower + 1 < stage.least == 2 * least_side(self._lower)
        return bool(is_rare and not may_end)

    def plan(self, left: int, lower: int, upper: int) -> Step:
        """The first step that the shard's own progress has not made needless."""
        return next(
            step
            for step in self._steps
            if step.left < left or (step.left == left and step.stage and step.stage.least <= upper)
        )

    def can_do_without(self, stage: StagePlan) -> bool:
        return False

    def __str__(self) -> str:
        """All that the split depends on."""
        sample = self.sample
        steps = [self._lower, *((step.left, *(step.stage or ())) for step in self._steps)]
        return f"{numbering_of(sample.order, sample.run_of, sample.mean * SOURCES)} {steps}"
