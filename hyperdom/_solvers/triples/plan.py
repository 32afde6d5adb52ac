"""Choosing the next step by its estimated work. Any order of steps is exact (lemma T12)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import OVERRUN, STAGE_GROWTH
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.estimates import Estimates
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.sieve import Sieve

_MOST_THRESHOLDS = 32  # The work of a stage is estimated for so many thresholds.


class Budget(NamedTuple):
    """Sizes that tests shrink. They decide speed and memory, never δ."""

    local_searches: int = 8
    cache_bytes: float = costs.CACHE_BYTES
    nearness_bytes: float = costs.NEARNESS_BYTES
    peeled_at_once: int = costs.PEELED_AT_ONCE


class StagePlan(NamedTuple):
    least: int  # the threshold: the stage finds every quadruple with this 2τ or more
    by_depth: bool  # whether it is a stage of deep vertices, or one of long pairs


class Step(NamedTuple):
    """Search a stage among the first `left` vertices, or without one, peel down to `left`."""

    left: int
    stage: StagePlan | None
    work: float  # the estimate from here to the end of the whole search
    patience: float = math.inf  # the work after which the stage is given up
    shares_pairs: bool = False  # whether shards divide the stage's diagonals, not its corners
    sieve_rows: float | None = None  # if the sieve searches the stage, its limit for a corner


class Planner:
    def __init__(self, sample: DistanceSample, spare_bytes: Callable[[], float]) -> None:
        self.sieve = Sieve(sample)
        self.sample, self.spare_bytes, self._estimates = sample, spare_bytes, Estimates(sample)
        # A method's pace is its counted work over its estimate. That of stages is by `by_depth`.
        self._sides_pace, self._stage_pace = 1.0, np.ones(2)

    def plan(self, left: int, lower: int, upper: int) -> Step:
        """The next step, with `left` vertices unpeeled and 2δ in (`lower`, `upper`] to look for."""
        own, step = self._without_sieve(left, lower, upper)
        least, size = step.stage.least if step.stage else lower + 1, self.sample.graph.search_size
        if not costs.pays_to_try_the_sieve(own, size) or not self.sieve.suits(self.spare_bytes()):
            return step
        may_end = step.stage == StagePlan(2 * least_side(lower), False)
        if may_end and self.sample.long_distance < least:
            return step  # Hubs make that stage quick, and it may end the search by the diameter.
        work, rows = self._sifted_work(left, least, own)
        # The next even threshold has the same corners but smaller balls, and often raises the
        # lower bound. So it goes first if it is much quicker.
        may_rise = least % 2 and least < upper and work > own / STAGE_GROWTH
        if may_rise and (higher := self._sifted_work(left, least + 1, own))[0] < work / 2:
            (work, rows), least = higher, least + 1
        if work >= own:
            return step
        whole = work if least == lower + 1 else max(work, step.work - own)
        return Step(left, StagePlan(least, True), whole, max(OVERRUN * work, own), sieve_rows=rows)

    def _sifted_work(self, left: int, least: int, instead: float) -> tuple[float, float]:
        if not (deep := len(self.sieve.deep(left, least - 1))):
            return math.inf, 0
        trial = self.sieve.trial(least - 1, costs.SIEVE_TRIAL_SHARE * instead)
        work, rows = costs.sifted_work(trial, self.sample.row_work, deep, left)
        return self._stage_pace[1] * work, rows

    def _without_sieve(self, left: int, lower: int, upper: int) -> tuple[float, Step]:
        """The best step by the estimates alone, and its own work."""

        def peeling_to(first: int) -> float:
            sides = self._sides_pace * self._estimates.sides(first, left, lower)
            return costs.peeling_rows_work(self.sample.row_work, left - first) + sides

        shallow, depth = min(left, self.sample.shallow(lower)), self.sample.rising_depth
        best = Step(shallow, None, peeling_to(shallow))
        own, staged = self._next_stage(left, lower, upper)
        staged = staged._replace(patience=max(OVERRUN * own, min(staged.patience, best.work)))
        # A short stage is worth its work: the lower bound may rise, and all the estimates fall.
        is_short = own < staged.work / STAGE_GROWTH
        if is_short and own < best.work / STAGE_GROWTH**2:
            return own, staged._replace(
                work=min(staged.work, best.work, costs.SHORT_STAGE_HOPE * own)
            )
        if staged.work < best.work:
            best = staged
            if is_short:
                return own, staged
        cuts = shallow + (left - shallow) * np.array(costs.PEELING_CUTS)
        layers = np.searchsorted(depth, depth[cuts.astype(int) - 1], "right")
        for cut in sorted(set(layers[layers < left].tolist()), reverse=True):
            if (peeling := costs.DOUBT * peeling_to(cut)) < best.work:
                work = peeling + self._next_stage(cut, lower, upper)[1].work
                best = min(best, Step(cut, None, work), key=lambda step: step.work)
        return own if best.stage else best.work, best

    def start_peeling(self) -> None:
        """From now on peeling has a counted pace, which deserves more trust than an estimate."""
        self._stage_pace *= costs.DOUBT

    def note_peeling(self, first: int, stop: int, lower: int, work: float, rows: int) -> None:
        """Peeling these vertices took `work`, which includes `rows` rows that were sure to come."""
        of_sides = max(0, work - OVERRUN * self.sample.row_work * rows)
        expected = self._estimates.sides(first, stop, lower)
        self._sides_pace = (of_sides + costs.PACE_NOISE) / (expected + costs.PACE_NOISE)

    def note_slow_stage(self, stage: StagePlan, overrun: float) -> None:
        """The stage was given up, after `overrun` times the work that it was allowed."""
        self._stage_pace[int(stage.by_depth)] *= costs.DOUBT * OVERRUN * overrun

    def can_do_without(self, stage: StagePlan) -> bool:
        """Rule out the method of a stage that ran out of memory, if there is another."""
        self.note_slow_stage(stage, math.inf)
        return True

    def _next_stage(self, left: int, lower: int, upper: int) -> tuple[float, Step]:
        """The best stage to go on with, and its own work. High and short stages come first."""
        estimates = self._estimates
        longest = max(lower + 1, min(upper, 2 * int(self.sample.rising_depth[left - 1])))
        thresholds = np.unique(np.linspace(lower + 1, longest, _MOST_THRESHOLDS).astype(int))
        by_pairs = estimates.long_pairs(left, lower, thresholds, self.spare_bytes())
        both = np.array([by_pairs, estimates.deep_vertices(left, thresholds)])
        both *= self._stage_pace[:, None]
        # The last stage is that of the lowest threshold. The next one of long pairs will do
        # instead, if it shows that no distance is as long as two sides (lemma G4).
        seen = estimates.longest_far_pair(left)
        may_end = seen < 2 * least_side(lower) and 2 * least_side(lower) in thresholds[1:2]
        last = int(may_end and both[0, 1] <= both[:, 0].min())
        if last:
            both[1, 1] = both[1, 0]
        work = both.min(axis=0)
        at = max(last, int(np.argmax(work <= STAGE_GROWTH * work[-1])))
        while at > last and thresholds[at] > seen and work[at] > work[last] / STAGE_GROWTH**2:
            at -= 1  # that stage would cost much, and probably find nothing
        if work[last] < STAGE_GROWTH * work[at] / 2:
            at = last
        stage = StagePlan(int(thresholds[at]), bool(both[:, at].argmin()))
        return work[at], Step(left, stage, work[last], both[:, at].max())
