"""Estimates of the work left, in seconds of one thread. They decide speed, never δ."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.far_pairs import BYTES_PER_SIGHTING
from hyperdom._distances.waves import SOURCES, row_seconds
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.survey import Survey

# Seconds for each, as measured on the families and the real graphs of docs/measurements.md.
_SIGHTING, _TILE, _TRIPLE, _MATE, _SIDE = 6e-8, 5e-9, 2e-8, 5e-10, 3e-7
_SET_UP = 20  # searches, for a stage

_GROWTH = 5  # from one stage's time to the next
_MOST_BYTES = 3e9  # for the pairs of a stage
_MOST_LENGTHS = 32
_MOST_PAIRS = 1000  # of the sample, on which to count leaning corners


class StagePlan(NamedTuple):
    shortest: int  # of the diagonals
    # 0 takes the mean distance as the potential. Otherwise the depth is, and no corner leans by
    # more than its depth; so this is the least of a corner that is tried.
    least_depth: int
    beaten: int | None = None  # the lower bound when the search of the diagonals began


class Plan(NamedTuple):
    left: int  # peel until so many vertices are left,
    stage: StagePlan | None  # or else search this stage
    seconds: float  # to the end
    by_peeling: float  # to the end, with no stage


class Pace(NamedTuple):
    """How many times longer than their estimates the two ways have taken."""

    sides: float = 1  # of peeling
    stages: float = 1


class Planner:
    def __init__(self, survey: Survey) -> None:
        self.survey, self._depth, self.pace = survey, survey.depth[survey.order], Pace()
        probes, self._sources = survey.distance.shape
        self._per_source = survey.graph.nodes / self._sources
        self._per_entry = self._per_source * survey.graph.nodes / probes
        typical = survey.order[len(survey.order) // 2]
        self.row = row_seconds(survey.graph, distances_from(survey.graph, typical))

    def shallow(self, lower: int) -> int:
        """How many first vertices are too near the centre for a diagonal above `lower`."""
        return int(np.searchsorted(self._depth, lower // 2, "right"))

    def plan(self, left: int, lower: int, upper: int, spare: float) -> Plan:
        def peeling_to(first: int) -> float:
            sides = self.pace.sides * self.side_seconds(first, left, lower)
            return 1.5 * self.row * (left - first) + sides

        shallow = min(left, self.shallow(lower))
        by_peeling = peeling_to(shallow)
        best = Plan(shallow, None, by_peeling, by_peeling)
        steps = shallow + (left - shallow) * np.array([1, 0.75, 0.5, 0.25])
        layers = np.searchsorted(self._depth, self._depth[steps.astype(int) - 1], "right")
        for cut in sorted({left, *np.minimum(layers, left).tolist()}, reverse=True):
            if (peeling := peeling_to(cut)) < best.seconds:
                stage, seconds = self._next_stage(cut, lower, upper, spare)
                if (seconds := peeling + self.pace.stages * seconds) < best.seconds:
                    best = Plan(cut, stage if cut == left else None, seconds, by_peeling)
        return best

    def side_seconds(self, first: int, stop: int, lower: int) -> float:
        """What peeling these vertices takes, apart from their rows."""
        survey = self.survey
        if stop - first < (window := min(stop - 1, survey.graph.nodes // 16)):  # too few probes
            return self.side_seconds(stop - window, stop, lower) * (stop - first) / window
        rank = survey.rank[survey.probes][survey.arc_probe]
        arcs = np.flatnonzero((first <= rank) & (rank < stop))
        probe = survey.arc_probe[arcs]
        behind = survey.behind[arcs] & (survey.distance[probe] >= least_side(lower))
        starts = np.flatnonzero(np.diff(probe, prepend=-1))
        sides = np.minimum.reduceat(behind.sum(axis=1), starts).sum() * self._per_entry
        # The larger δ, the more triples a side has.
        return sides * (_SIDE + _TILE * stop / 64 / 20) * (1 + lower / 4)

    def _next_stage(
        self, left: int, lower: int, upper: int, spare: float
    ) -> tuple[StagePlan, float]:
        """Short stages come first: they raise the lower bound, on which the rest depends."""
        longest = max(lower + 1, min(upper, 2 * int(self._depth[left - 1])))
        lengths = np.unique(np.linspace(lower + 1, longest, _MOST_LENGTHS).astype(int))
        both, seen = self._stage_seconds(left, lower, lengths, spare)
        seconds = both.min(axis=0)
        # A stage ends the search if it shows that no diagonal is as long as two sides.
        last = int(seen < 2 * least_side(lower) and 2 * least_side(lower) in lengths[1:2])
        at = max(last, int(np.argmax(seconds <= _GROWTH * seconds[-1])))
        while at > last and lengths[at] > seen and seconds[at] > seconds[last] / _GROWTH**2:
            at -= 1  # it would cost much, and probably find nothing
        if seconds[last] < _GROWTH * seconds[at] / 2:
            at = last
        least_depth = least_side(lower) * int(both[:, at].argmin())
        return StagePlan(int(lengths[at]), least_depth), float(seconds[last])

    def _stage_seconds(
        self, left: int, lower: int, lengths: Array, spare: float
    ) -> tuple[Array, int]:
        """By potential (the mean, the depth) and by the shortest diagonal; and the longest seen."""
        survey, sources = self.survey, self._sources
        inside = survey.rank[survey.probes] < left
        far = (survey.farther >= left) & inside[:, None] & inside[:sources]
        # How often each source is itself far from the remote ones among the others.
        among = survey.distance[:sources]
        remote = among >= np.sort(among, axis=1)[:, [sources * 3 // 4]]
        mutual = (far[:sources] & remote).sum(axis=1) / remote.sum(axis=1)
        y, x = np.nonzero(far & (survey.distance > lower))
        length, depth = survey.distance[y, x], survey.depth[survey.probes]
        sighted = np.where(far, survey.distance, 0)
        share = np.maximum(
            *((sighted.max(axis=k) >= lengths[:, None]).mean(axis=1) for k in (0, 1))
        )
        step = max(1, len(y) // _MOST_PAIRS)
        y, x, length = y[::step], x[::step], length[::step]
        counted = (length >= lengths[:, None]) * self._per_entry * step

        heads = left - np.searchsorted(self._depth[:left], (lengths + 1) // 2)
        ends = np.minimum(left, share * survey.graph.nodes + heads / 2)
        is_head = 2 * depth >= lengths[:, None]
        deep = np.minimum(ends, left - min(left, self.shallow(lower)))
        seconds = []
        for by_depth, potential in enumerate((survey.mean[survey.probes], depth)):
            sightings, weights = counted, counted * mutual[x] / 2
            searched, corners = np.maximum(heads, ends), ends
            if by_depth:
                sightings, searched, corners = counted * is_head[:, x], heads, deep
                weights = np.where(is_head[:, y], weights, sightings)
            pairs = weights.sum(axis=1)
            leaning = self._leaning(potential, y, x, lower) @ inside[:sources]
            # The sample misses a few triples, each of which may need rows of its own.
            triples = weights @ leaning * self._per_source + pairs / (100 if by_depth else 1e4)
            rows = searched + corners + np.minimum(ends, 2 * triples) + _SET_UP * SOURCES / 3
            listed = sightings.sum(axis=1)
            seconds.append(
                self.row * rows
                + _SIGHTING
                * listed
                * np.where(listed * BYTES_PER_SIGHTING > min(spare, _MOST_BYTES), 1e4, 1)
                + _TILE * corners / 64 * (ends + pairs / 8)
                + triples * (_TRIPLE + _MATE * 2 * pairs / np.maximum(ends, 1))
            )
        return np.array(seconds), int(sighted.max())

    def _leaning(self, potential: Array, y: Array, x: Array, lower: int) -> Array:
        """For each pair of a probe and a source, which sources lean on it."""
        distance, own = self.survey.distance, potential[: self._sources]
        slack = distance[y, x] - (lower + 1) / 2
        to_x = own - distance[x] >= (potential[y] - slack)[:, None]
        to_y = own - distance[y] >= (potential[x] - slack)[:, None]
        return (to_x & to_y & (np.minimum(distance[x], distance[y]) >= least_side(lower))) * 1.0
