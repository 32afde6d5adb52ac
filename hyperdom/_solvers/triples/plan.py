"""Estimates of the work left, in seconds of one thread. They decide speed, never δ."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.far_pairs import BYTES_PER_SIGHTING
from hyperdom._distances.waves import SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import Array
from hyperdom._solvers.triples.completing import least_side
from hyperdom._solvers.triples.survey import Survey

# Seconds for each, as measured on the families and the real graphs of docs/measurements.md.
_ARC, _SIGHTING, _TILE, _TRIPLE, _MATE, _SIDE = 1.2e-9, 4e-8, 5e-9, 2e-8, 5e-10, 3e-7
_SET_UP = 20  # searches, for a stage

_GROWTH = 5  # from one stage's time to the next
_MOST_LENGTHS = 32
_MOST_PAIRS = 1000  # of the sample, on which to count leaning corners


class StagePlan(NamedTuple):
    shortest: int  # of the diagonals
    # 0 takes the mean distance as the potential. Otherwise the depth is, and no corner leans by
    # more than its depth; so this is the least of a corner that is tried.
    least_depth: int


class Plan(NamedTuple):
    left: int  # peel until so many vertices are left,
    stage: StagePlan | None  # or else search this stage
    seconds: float  # to the end


def row_seconds(graph: Graph, distance: Array) -> float:
    """The cost of a row, from some vertex's distances. A wave visits a vertex once for each
    distance that its sources have from it."""
    near = min(SOURCES, len(distance) - 1)
    visits = min(1.5 * int(np.partition(distance, near)[near]), 0.6 * float(distance.mean()))
    return _ARC * (len(graph.neighbours) + 6 * graph.nodes) * max(2, visits) / SOURCES


class Planner:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._depth = survey, survey.depth[survey.order]
        probes, self._sources = survey.distance.shape
        self._per_source = survey.graph.nodes / self._sources
        self._per_entry = self._per_source * survey.graph.nodes / probes
        typical = survey.order[len(survey.order) // 2]
        self._row = row_seconds(survey.graph, distances_from(survey.graph, typical))

    def shallow(self, lower: int) -> int:
        """How many first vertices are too near the centre for a diagonal above `lower`."""
        return int(np.searchsorted(self._depth, lower // 2, "right"))

    def plan(self, left: int, lower: int, upper: int, spare: float, slowness: float = 1) -> Plan:
        """`slowness` is how much longer peeling has taken than was estimated."""
        shallow = min(left, self.shallow(lower))
        peeling = slowness * self.peel_seconds(shallow, left, lower)
        plans = [Plan(shallow, None, peeling)]
        steps = shallow + (left - shallow) * np.array([1, 0.75, 0.5, 0.25])
        layers = np.searchsorted(self._depth, self._depth[steps.astype(int) - 1], "right")
        for cut in sorted({left, *np.minimum(layers, left).tolist()}, reverse=True):
            peeling = slowness * self.peel_seconds(cut, left, lower)
            if peeling < min(plan.seconds for plan in plans):
                stage, seconds = self._next_stage(cut, lower, upper, spare)
                plans.append(Plan(cut, stage if cut == left else None, peeling + seconds))
        return min(plans, key=lambda plan: plan.seconds)

    def peel_seconds(self, first: int, stop: int, lower: int) -> float:
        survey = self._survey
        rank = survey.rank[survey.probes][survey.arc_probe]
        arcs = np.flatnonzero((first <= rank) & (rank < stop))
        probe = survey.arc_probe[arcs]
        behind = survey.behind[arcs] & (survey.distance[probe] >= least_side(lower))
        starts = np.flatnonzero(np.diff(probe, prepend=-1))
        sides = np.minimum.reduceat(behind.sum(axis=1), starts).sum() * self._per_entry
        return 1.5 * self._row * (stop - first) + sides * (_SIDE + _TILE * stop / 64 / 20)

    def _next_stage(self, left: int, lower: int, upper: int, spare: float) -> tuple[StagePlan, float]:
        """Short stages come first: they raise the lower bound, on which the rest depends."""
        longest = max(lower + 1, min(upper, 2 * int(self._depth[left - 1])))
        lengths = np.unique(np.linspace(lower + 1, longest, _MOST_LENGTHS).astype(int))
        both = self._stage_seconds(left, lower, lengths, spare)
        seconds = both.min(axis=0)
        at = int(np.argmax(seconds <= _GROWTH * seconds[-1]))
        at *= bool(seconds[0] > _GROWTH * seconds[at] / 2)
        return StagePlan(int(lengths[at]), least_side(lower) * int(both[:, at].argmin())), float(seconds[0])

    def _stage_seconds(self, left: int, lower: int, lengths: Array, spare: float) -> Array:
        """By potential (the mean, the depth) and by the shortest diagonal."""
        survey, sources = self._survey, self._sources
        inside = survey.rank[survey.probes] < left
        far = (survey.farther >= left) & inside[:, None] & inside[:sources]
        # How often each source is itself far from the remote ones among the others.
        among = survey.distance[:sources]
        remote = among >= np.sort(among, axis=1)[:, [sources * 3 // 4]]
        mutual = (far[:sources] & remote).sum(axis=1) / remote.sum(axis=1)
        y, x = np.nonzero(far & (survey.distance > lower))
        length, depth = survey.distance[y, x], survey.depth[survey.probes]
        sighted = np.where(far, survey.distance, 0)
        share = np.maximum(*((sighted.max(axis=k) >= lengths[:, None]).mean(axis=1) for k in (0, 1)))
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
                self._row * rows
                + _SIGHTING * listed * np.where(listed * BYTES_PER_SIGHTING > spare, 1e4, 1)
                + _TILE * corners / 64 * (ends + pairs / 8)
                + triples * (_TRIPLE + _MATE * 2 * pairs / np.maximum(ends, 1))
            )
        return np.array(seconds)

    def _leaning(self, potential: Array, y: Array, x: Array, lower: int) -> Array:
        """For each pair of a probe and a source, which sources lean on it."""
        distance, own = self._survey.distance, potential[: self._sources]
        slack = distance[y, x] - (lower + 1) / 2
        to_x = own - distance[x] >= (potential[y] - slack)[:, None]
        to_y = own - distance[y] >= (potential[x] - slack)[:, None]
        return (to_x & to_y & (np.minimum(distance[x], distance[y]) >= least_side(lower))) * 1.0
