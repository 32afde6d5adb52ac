"""A shard's plan. It is fixed in advance, so that all shards search each 2τ in the same way."""

import math

from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.place import numbering_of
from hyperdom._solvers.triples.plan import Planner, Step


def spare_for(bounds: Bounds, control: Control) -> float:
    """The memory to plan with. A shard's plan must not depend on its machine."""
    return control.spare_bytes() if bounds.shard.count == 1 else math.inf


class Schedule(Planner):
    def __init__(self, planner: Planner, first_bounds: Bounds) -> None:
        super().__init__(planner.sample)
        self._steps: list[Step] = []
        left, lower, upper = self.sample.graph.nodes, first_bounds.to_beat, first_bounds.upper
        self._lower = lower
        while lower < upper and left > self.shallow(lower):
            step = planner.plan(left, lower, upper, math.inf)
            self._steps.append(step._replace(patience=math.inf))
            left, upper = step.left, step.stage.least - 1 if step.stage else upper

    def splits_pairs(self, least: int) -> bool:
        # Just above an odd 2τ, only the whole list can show that no diagonal is long enough.
        is_rare = least > self.sample.distance.max()
        return is_rare and (least, self._lower % 2) != (self._lower + 2, 0)

    def plan(self, left: int, lower: int, upper: int, spare: float) -> Step:
        return next(
            step
            for step in self._steps
            if step.left < left or (step.left == left and step.stage and step.stage.least <= upper)
        )

    def __str__(self) -> str:
        """All that the split depends on."""
        sample = self.sample
        steps = [self._lower, *((step.left, *(step.stage or ())) for step in self._steps)]
        return f"{numbering_of(sample.order, sample.run_of, sample.mean * SOURCES)} {steps}"
