"""How much each method has to do, scaled up from the sample. `_costs.py` puts a price on it."""

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.far_pairs import BYTES_PER_FAR_PAIR
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.sample import DistanceSample

_MOST_PAIRS = 1000  # Leaning corners are counted on so many pairs of the sample.
_LEAST_WINDOW = 16  # Sides are counted on one in this many vertices or more, to have enough probes.


class Estimates:
    """`left` is the number of vertices that are not peeled, and `lower` the 2τ to beat."""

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
        fits = costs.pairs_fit(listed * BYTES_PER_FAR_PAIR, spare_bytes)
        counts = heads, ends, listed, diagonals.sum(axis=1), triples
        return costs.long_pairs_work(self._row, *counts, fits)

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
            work[lean] = costs.deep_vertices_work(
                self._row, left, deep, sides, triples, lean, median
            )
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
