"""Estimates of the work left, in seconds of one thread. They decide speed, never δ."""

import math
from typing import Any, NamedTuple

import numpy as np

from hyperdom._distances.far_pairs import BYTES_PER_FAR_PAIR
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.sample import DistanceSample

# Seconds for each, as measured on the families and the real graphs of docs/measurements.md.
_SIGHTING, _TILE, _TRIPLE, _SIDE = 6e-8, 5e-9, 5e-8, 3e-7
_SET_UP = 400  # rows, for a stage

OVERRUN = 3  # how far estimates can be out
_GROWTH = 5  # from one stage's time to the next
_HOPE = 100  # times a short stage, at which an estimate from too low a bound is cut off
_MOST_BYTES = 3e9  # for the pairs of a stage
_MOST_LENGTHS = 32
_MOST_PAIRS = 1000  # of the sample, on which to count leaning corners


class Budget(NamedTuple):
    """It decides speed and memory, never δ."""

    local_searches: int = 8
    cache_bytes: float = 1.2e9
    sides_bytes: float = 5e8
    peeled_at_once: int = 256  # for each thread


_USUAL = Budget()  # which the estimates assume, with a byte for each distance


class StagePlan(NamedTuple):
    least: int  # it finds every quadruple with this 2τ or more
    by_depth: bool  # among the deep vertices, or else among the long pairs


class Step(NamedTuple):
    left: int  # peel until so many vertices are left,
    stage: StagePlan | None  # or else search this stage
    seconds: float  # to the end
    patience: float = math.inf  # the time after which the stage is given up


class Pace(NamedTuple):
    """How many times longer than their estimates the three ways have taken."""

    sides: float = 1  # of peeling
    stages: tuple[float, float] = (1, 1)  # by `by_depth`


def _completing_rows(points: Any, triples: Any) -> Any:
    """Rows that do not all fit in the cache are computed several times."""
    return np.minimum(2 * triples, points * np.maximum(1, points**2 / _USUAL.cache_bytes))


class Planner:
    def __init__(self, sample: DistanceSample) -> None:
        self.sample, self._depth, self.pace = sample, sample.depth[sample.order], Pace()
        probes, self._sources = sample.distance.shape
        self._per_source = sample.graph.nodes / self._sources
        self._per_entry = self._per_source * sample.graph.nodes / probes
        self.row = sample.row_seconds

    def splits_pairs(self, least: int) -> bool:
        """Whether shards share out the pairs of this stage, instead of its corners."""
        return False

    def shallow(self, lower: int) -> int:
        """How many first vertices are too near the centre for a diagonal above `lower`."""
        return int(np.searchsorted(self._depth, lower // 2, "right"))

    def plan(self, left: int, lower: int, upper: int, spare: float) -> Step:
        def peeling_to(first: int) -> float:
            sides = self.pace.sides * self.side_seconds(first, left, lower)
            return 1.5 * self.row * (left - first) + sides

        shallow = min(left, self.shallow(lower))
        best = Step(shallow, None, peeling_to(shallow))
        step, staged = self._next_stage(left, lower, upper, spare)
        staged = staged._replace(patience=max(OVERRUN * step, min(staged.patience, best.seconds)))
        # A short stage is worth its time: the lower bound may rise, and all the estimates fall.
        if step < staged.seconds / _GROWTH and step < best.seconds / _GROWTH**2:
            return staged._replace(seconds=min(staged.seconds, best.seconds, _HOPE * step))
        if staged.seconds < best.seconds:
            best = staged
            if step < staged.seconds / _GROWTH:
                return staged
        cuts = shallow + (left - shallow) * np.array([0.75, 0.5, 0.25])
        layers = np.searchsorted(self._depth, self._depth[cuts.astype(int) - 1], "right")
        for cut in sorted(set(layers[layers < left].tolist()), reverse=True):
            # Two estimates can be out, so peeling a part must promise much.
            if (peeling := 2 * peeling_to(cut)) < best.seconds:
                seconds = peeling + self._next_stage(cut, lower, upper, spare)[1].seconds
                best = min(best, Step(cut, None, seconds), key=lambda plan: plan.seconds)
        return best

    def side_seconds(self, first: int, stop: int, lower: int) -> float:
        """What peeling these vertices takes, apart from their rows."""
        sample = self.sample
        if stop - first < (window := min(stop - 1, sample.graph.nodes // 16)):  # too few probes
            return self.side_seconds(stop - window, stop, lower) * (stop - first) / window
        rank = sample.rank[sample.probes][sample.arc_probe]
        arcs = np.flatnonzero((first <= rank) & (rank < stop))
        probe = sample.arc_probe[arcs]
        behind = sample.behind[arcs] & (sample.distance[probe] >= least_side(lower))
        if lower % 2:  # the other shortest sides can mostly be traded away
            behind &= sample.strictly_behind[arcs] | (sample.distance[probe] > least_side(lower))
        starts = np.flatnonzero(np.diff(probe, prepend=-1))
        seen = np.minimum.reduceat(behind.sum(axis=1), starts)
        # A few sides end nearby. Many need the rows of the whole graph, again and again if the
        # cache is too small for those.
        passes = 1 if stop * sample.graph.nodes < _USUAL.cache_bytes else 1 + (stop - first) / 256
        rows = min(passes * stop, seen[seen > 1].sum() * self._per_entry)
        # The larger δ, the more triples a side has.
        per_side = (_SIDE + _TILE * stop / 64 / 20) * (1 + lower / 4)
        return seen.sum() * self._per_entry * per_side + self.row * max(0, rows - (stop - first))

    def _next_stage(self, left: int, lower: int, upper: int, spare: float) -> tuple[float, Step]:
        """Its own time, and the plan. Short stages come first."""
        longest = max(lower + 1, min(upper, 2 * int(self._depth[left - 1])))
        lengths = np.unique(np.linspace(lower + 1, longest, _MOST_LENGTHS).astype(int))
        by_pairs, seen = self._long_pairs_seconds(left, lower, lengths, spare)
        both = np.array([by_pairs, self._deep_vertices_seconds(left, lengths)])
        both *= np.array(self.pace.stages)[:, None]
        # Long pairs end the search if they show that no diagonal is as long as two sides.
        may_end = seen < 2 * least_side(lower) and 2 * least_side(lower) in lengths[1:2]
        last = int(may_end and both[0, 1] <= both[:, 0].min())
        if last:
            both[1, 1] = both[1, 0]
        seconds = both.min(axis=0)
        at = max(last, int(np.argmax(seconds <= _GROWTH * seconds[-1])))
        while at > last and lengths[at] > seen and seconds[at] > seconds[last] / _GROWTH**2:
            at -= 1  # it would cost much, and probably find nothing
        if seconds[last] < _GROWTH * seconds[at] / 2:
            at = last
        stage = StagePlan(int(lengths[at]), bool(both[:, at].argmin()))
        return seconds[at], Step(left, stage, seconds[last], both[:, at].max())

    def _long_pairs_seconds(
        self, left: int, lower: int, lengths: Array, spare: float
    ) -> tuple[Array, int]:
        """By the shortest diagonal; and the longest in the sample."""
        sample, sources = self.sample, self._sources
        inside = sample.rank[sample.probes] < left
        far = self._far(left)
        # How often each source is itself far from the remote ones among the others.
        among = sample.distance[:sources]
        remote = among >= np.sort(among, axis=1)[:, [sources * 3 // 4]]
        mutual = (far[:sources] & remote).sum(axis=1) / remote.sum(axis=1)
        far_distance = np.where(far, sample.distance, 0)
        shares = [(far_distance.max(axis=k) >= lengths[:, None]).mean(axis=1) for k in (0, 1)]
        heads = left - np.searchsorted(self._depth[:left], (lengths + 1) // 2)
        ends = np.minimum(left, np.maximum(*shares) * sample.graph.nodes + heads / 2)

        y, x, weight = self._some_pairs(far_distance > lower)
        far_pairs = (sample.distance[y, x] >= lengths[:, None]) * weight
        mutuals = far_pairs * mutual[x] / 2
        pairs, listed = mutuals.sum(axis=1), far_pairs.sum(axis=1)
        leaning = self._leaning(sample.mean[sample.probes], y, x, lower) @ inside[:sources]
        # The sample misses a few triples, each of which may need rows of its own.
        triples = mutuals @ leaning * self._per_source + pairs / 1e4
        rows = np.maximum(heads, ends) + 1.5 * (ends + _completing_rows(ends, triples))
        too_many = listed * BYTES_PER_FAR_PAIR > min(spare, _MOST_BYTES)
        return (
            self.row * (rows + _SET_UP)
            + _SIGHTING * listed * np.where(too_many, 1e4, 1)
            + _TILE * ends / 64 * (ends + pairs / 8)
            + triples * (_TRIPLE + _TILE * ends / 64 / 8)
        ), int(far_distance.max())

    def _deep_vertices_seconds(self, left: int, lengths: Array) -> Array:
        """By the least 2τ."""
        sample, depth = self.sample, self.sample.depth[self.sample.probes]
        inside, far = sample.rank[sample.probes] < left, self._far(left)
        twice_product = depth[:, None] + depth[: self._sources] - sample.distance
        leans, seconds = [least_side(length - 1) for length in lengths.tolist()], {}
        for least in set(leans):
            deep = left - min(left, self.shallow(2 * least - 1))
            is_deep = inside & (depth >= least)
            both = is_deep[:, None] & is_deep[: self._sources]
            either = is_deep[:, None] | is_deep[: self._sources]
            y, x, weight = self._some_pairs(either & far & (sample.distance >= 2 * least - 1))
            leaning = self._leaning(depth, y, x, 2 * least - 1) @ inside[: self._sources]
            # A few in the sample stand for millions, and may be chance.
            triples = weight * max(0, leaning.sum() - 4) * self._per_source / 4 + deep
            sides = np.count_nonzero(both & (twice_product >= least)) * self._per_entry
            # The sample misses nearby triples, and far below the centre those are many.
            doubt = (self._depth[left - 1 - deep // 2] / least) ** 2 * (1 + least / 8)
            # Each run of corners that fits in memory needs the heads' rows again.
            again = deep * min(deep / 64, left * deep / 64 * 6 // _USUAL.sides_bytes) / 2
            seconds[least] = max(1, doubt) * (
                self.row
                * (2.5 * deep + again + 1.5 * _completing_rows(left, triples / 3) + _SET_UP)
                + _TILE * (deep * left / 32 + deep / 64 * min(deep**2 / 64, sides / 8) / 4)
                + triples * (_TRIPLE + _TILE * left / 64 / 8)
            )
        return np.array([seconds[least] for least in leans])

    def _far(self, left: int) -> Array:
        """Which probes are far from which sources, among the first `left` vertices."""
        inside = self.sample.rank[self.sample.probes] < left
        return (self.sample.farther >= left) & inside[:, None] & inside[: self._sources]

    def _some_pairs(self, chosen: Array) -> tuple[Array, Array, float]:
        """Probes, sources, and how many ordered pairs of the graph each stands for."""
        y, x = np.nonzero(chosen)
        step = 1 + len(y) // _MOST_PAIRS
        return y[::step], x[::step], self._per_entry * step

    def _leaning(self, potential: Array, y: Array, x: Array, lower: int) -> Array:
        """For each pair of a probe and a source, which sources lean on it."""
        distance, own = self.sample.distance, potential[: self._sources]
        slack = distance[y, x] - (lower + 1) / 2
        to_x = own - distance[x] >= (potential[y] - slack)[:, None]
        to_y = own - distance[y] >= (potential[x] - slack)[:, None]
        return (to_x & to_y & (np.minimum(distance[x], distance[y]) >= least_side(lower))) * 1.0
