"""Choosing the next step by its estimated work. Any order of steps is exact (lemma T12)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import OVERRUN, STAGE_GROWTH
from hyperdom._distances.far_pairs import BYTES_PER_FAR_PAIR
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds, least_side, numbering_of
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.sieve import Sieve

_MOST_PAIRS = 1000  # Leaning corners are counted on so many pairs of the sample.
_LEAST_WINDOW = 16  # Sides are counted on one in this many vertices or more, to have enough probes.

_MOST_THRESHOLDS = 32  # The work of a stage is estimated for so many thresholds.


class Estimates:
    """How much each method has to do, scaled up from the sample. `_costs.py` puts a price on it.

    `left` is the number of vertices that are not peeled, and `lower` the 2τ to beat.
    """

    def __init__(self, sample: DistanceSample) -> None:
        self._sample, self._nodes, self._row = sample, sample.graph.nodes, sample.row_work
        probes, self._sources = sample.distance.shape
        # A source stands for so many vertices, and an entry of the sample for so many pairs.
        self._per_source = self._nodes / self._sources
        self._per_entry = self._per_source * self._nodes / probes

    def sides(self, first: int, stop: int, lower: int) -> float:
        """The work of peeling these vertices, apart from their own rows."""
        sample = self._sample
        if stop - first < (window := min(stop - 1, self._nodes // _LEAST_WINDOW)):
            return self.sides(stop - window, stop, lower) * (stop - first) / window
        rank = sample.rank[sample.probes][sample.arc_probe]
        arcs = np.flatnonzero((first <= rank) & (rank < stop))
        probe = sample.arc_probe[arcs]
        behind = sample.behind[arcs] & (sample.distance[probe] >= least_side(lower))
        if lower % 2:  # the other shortest sides can mostly be traded away
            behind &= sample.strictly_behind[arcs] | (sample.distance[probe] > least_side(lower))
        starts = np.flatnonzero(np.diff(probe, prepend=-1))
        seen = np.minimum.reduceat(behind.sum(axis=1), starts)
        sides, spread = seen.sum() * self._per_entry, seen[seen > 1].sum() * self._per_entry
        return costs.sides_work(self._row, self._nodes, first, stop, lower, sides, spread)

    def long_pairs(self, left: int, lower: int, thresholds: Array, spare_bytes: float) -> Array:
        """The work of a stage of long pairs, for each threshold."""
        sample, sources = self._sample, self._sources
        inside, far = self._inside(left), self._far(left)
        # A far pair is a diagonal if it is far from both ends. How often that holds for a source
        # is judged by the quarter of the other sources that are remotest from it.
        among = sample.distance[:sources]
        remote = among >= np.sort(among, axis=1)[:, [sources * 3 // 4]]
        mutual = (far[:sources] & remote).sum(axis=1) / remote.sum(axis=1)
        far_distance = np.where(far, sample.distance, 0)
        shares = [(far_distance.max(axis=k) >= thresholds[:, None]).mean(axis=1) for k in (0, 1)]
        heads = left - np.searchsorted(sample.rising_depth[:left], (thresholds + 1) // 2)
        ends = np.minimum(left, np.maximum(*shares) * self._nodes + costs.unseen_ends(heads))

        y, x, weight = self._some_pairs(far_distance > lower)
        far_pairs = (sample.distance[y, x] >= thresholds[:, None]) * weight
        diagonals, listed = far_pairs * mutual[x] / 2, far_pairs.sum(axis=1)
        leaning = self._leaning(sample.mean[sample.probes], y, x, lower) @ inside[:sources]
        triples = diagonals @ leaning * self._per_source
        kept = diagonals.sum(axis=1)
        listing = costs.listing_work(listed, BYTES_PER_FAR_PAIR * (listed / 2 + kept), spare_bytes)
        return costs.long_pairs_work(self._row, heads, ends, kept, triples, listing)

    def longest_far_pair(self, left: int) -> int:
        return int(np.where(self._far(left), self._sample.distance, 0).max())

    def deep_vertices(self, left: int, thresholds: Array) -> Array:
        """The work of a stage of deep vertices, for each threshold."""
        sample, depth = self._sample, self._sample.depth[self._sample.probes]
        inside, far = self._inside(left), self._far(left)
        twice_product = depth[:, None] + depth[: self._sources] - sample.distance
        leans, work = [least_side(threshold - 1) for threshold in thresholds.tolist()], {}
        for lean in set(leans):
            deep = left - min(left, sample.shallow(2 * lean - 1))
            is_deep = inside & (depth >= lean)
            both = is_deep[:, None] & is_deep[: self._sources]
            either = is_deep[:, None] | is_deep[: self._sources]
            y, x, weight = self._some_pairs(either & far & (sample.distance >= 2 * lean - 1))
            leaning = self._leaning(depth, y, x, 2 * lean - 1) @ inside[: self._sources]
            triples = costs.deep_triples(leaning.sum(), weight * self._per_source, deep)
            sides = np.count_nonzero(both & (twice_product >= lean)) * self._per_entry
            median = sample.rising_depth[left - 1 - deep // 2]
            counts = left, deep, sides, triples
            work[lean] = costs.deep_vertices_work(self._row, *counts, lean, median)
        return np.array([work[lean] for lean in leans])

    def _inside(self, left: int) -> Array:
        return self._sample.rank[self._sample.probes] < left

    def _far(self, left: int) -> Array:
        """Which probes are far from which sources, among the first `left` vertices."""
        inside = self._inside(left)
        return (self._sample.farther >= left) & inside[:, None] & inside[: self._sources]

    def _some_pairs(self, chosen: Array) -> tuple[Array, Array, float]:
        """Probes, sources, and how many ordered pairs of the graph each stands for."""
        y, x = np.nonzero(chosen)
        step = 1 + len(y) // _MOST_PAIRS
        return y[::step], x[::step], self._per_entry * step

    def _leaning(self, potential: Array, y: Array, x: Array, lower: int) -> Array:
        """For each pair of a probe and a source, which sources lean on it."""
        distance, own = self._sample.distance, potential[: self._sources]
        slack = distance[y, x] - (lower + 1) / 2
        to_x = own - distance[x] >= (potential[y] - slack)[:, None]
        to_y = own - distance[y] >= (potential[x] - slack)[:, None]
        return (to_x & to_y & (np.minimum(distance[x], distance[y]) >= least_side(lower))) * 1.0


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
    searches = 0  # so many local searches have started at random

    def __init__(self, sample: DistanceSample, spare_bytes: Callable[[], float]) -> None:
        self.sieve = Sieve(sample)
        self.sample, self.spare_bytes, self._estimates = sample, spare_bytes, Estimates(sample)
        # A method's pace is its counted work over its estimate. That of stages is by `by_depth`.
        self._sides_pace, self._stage_pace = 1.0, np.ones(2)

    def plan(self, left: int, lower: int, upper: int) -> Step:
        """The next step, with `left` vertices unpeeled and 2δ in (`lower`, `upper`] to look for."""
        if self.sample.is_through:  # The corners lean by 2τ, twice as much as in another stage.
            work = self._estimates.deep_vertices(left, np.array([2 * lower + 2]))[0]
            return Step(left, StagePlan(lower + 1, True), work)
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
            hoped = min(staged.work, best.work, costs.SHORT_STAGE_HOPE * own)
            return own, staged._replace(work=hoped)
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
        return not self.sample.is_through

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


class Schedule(Planner):
    """A shard's steps. They are fixed in advance, so that all shards take the same (lemma T13)."""

    def __init__(self, planner: Planner, first_bounds: Bounds) -> None:
        """The steps that `planner` would take if the lower bound never rose."""
        super().__init__(planner.sample, planner.spare_bytes)
        self.sieve, self.searches = planner.sieve, planner.searches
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
        by_pairs = any(s.stage and not (s.stage.by_depth or s.shares_pairs) for s in self._steps)
        may_try = by_pairs and math.comb(sample.graph.nodes, 2) >= costs.TRY_POTENTIALS_FROM
        numbering = numbering_of(sample.order, sample.run_of, sample.mean * SOURCES)
        return f"{numbering} {steps}" + ", trying potentials" * may_try
