"""The vectors, from PHAST queries and without any block of distances (lemmas C5 to C7).

With c the centre of A, each b gets d(c, b), and each a the largest or least d(a, b) − d(c, b).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from hyperdom._distances.contraction_hierarchy.phast import (
    Phast,
    PhastQuery,
    search_down_to,
    search_up,
)
from hyperdom._graph.csr import WeightedGraph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, largest, load_tile
from hyperdom._solvers.cells.entrances import Entrances, PairsByB
from hyperdom._solvers.cells.live import Live, Requests, read_from, read_lanes, requests_for
from hyperdom._solvers.cells.splitting import SplitCells
from hyperdom._solvers.cells.vectors import Vectors

_RUNS = 8  # Each thread gets this many runs of cells. The cells of a run share their queries.


@dataclass
class Filler:
    weighted: WeightedGraph
    phast: Phast
    cells: SplitCells
    live: Live
    control: Control

    def fill(self, upper: Vectors, lower: Vectors, slack: float) -> None:
        cells, control = self.cells, self.control
        with control.phase("vectors_of_centres"):
            for vectors in (upper, lower):
                wanted = vectors.first, vectors.second, self._of_second(vectors)
                read_from(self.phast, cells.centre, self.live, wanted, vectors.values, control)
        with control.phase("lower_vectors"):
            order = _in_squares(lower.first, lower.second)
            groups = [order[at : at + TILE] for at in range(0, len(order), TILE)]
            control.map(partial(self._fill_lower, lower), groups)
        with control.phase("upper_vectors"):
            order = np.argsort(upper.second, kind="stable")
            cuts = np.flatnonzero(np.diff(upper.second[order], prepend=-1, append=-1))
            entrances = Entrances(self.weighted, cells, slack, self.phast.dtype)
            # Small cells share their passes. No two threads may write one pair's values.
            runs = [
                order[cuts[at] : cuts[end]] for at, end in control.runs_of(len(cuts) - 1, _RUNS)
            ]
            control.map(partial(self._fill_upper, upper, entrances), runs)

    def _of_second(self, vectors: Vectors, pairs: Array | slice = np.s_[:]) -> Array:
        """Where the values of B start."""
        first, start = vectors.first[pairs], self.cells.start
        return vectors.start[:-1][pairs] + start[first + 1] - start[first]

    def _fill_lower(self, lower: Vectors, pairs: Array) -> None:
        """One search for each pair, from all of B, in which b starts at −d(c, b) (lemma C5)."""
        cells, second = self.cells, lower.second[pairs]
        used, which = np.unique(second, return_inverse=True)
        sizes = cells.start[used + 1] - cells.start[used]
        sources = [cells.members[cells.start[b] : cells.start[b + 1]] for b in used]
        own, places = self.phast.start(np.concatenate(sources))
        lanes = np.column_stack([(sizes.cumsum() - sizes)[which], sizes[which]])
        _enter(own.upward, places, lanes, self._of_second(lower, pairs), lower.values)
        search_up(own)
        requests = self._for_first(lower, pairs, np.arange(len(pairs)))
        read_lanes(own, self.live, requests, lower.values)

    def _fill_upper(self, upper: Vectors, entrances: Entrances, pairs: Array) -> None:
        """One search from each portal. The pairs are sorted by B."""
        self.control.check()
        far, of_b = self.phast.far, self._of_second(upper, pairs)
        _fill_ranges(upper.values, upper.start[pairs], of_b, -far)
        cells, starts = np.unique(upper.second[pairs], return_index=True)
        by_b = PairsByB(cells, np.append(starts, len(pairs)), of_b, upper.values)
        portals = entrances.portals(by_b)
        for first in range(0, len(portals.vertex), TILE):
            tiles = entrances.offsets(by_b, portals, first, far)
            needed = np.flatnonzero(tiles.min(axis=1) < far)
            requests = self._for_first(upper, pairs[starts[portals.group[first]] :], needed)
            own = self.phast.from_vertices(portals.vertex[first : first + TILE])
            _read_largest(own, self.live, requests, tiles.ravel(), upper.values)

    def _for_first(self, vectors: Vectors, pairs: Array, lanes: Array) -> Requests:
        """The requests for the values of A, for the pairs at those places."""
        lanes = lanes[np.argsort(vectors.first[pairs[lanes]], kind="stable")]
        first, to = vectors.first[pairs[lanes]], vectors.start[pairs[lanes]]
        return requests_for(first, lanes, to, len(self.cells.centre))


def _in_squares(first: Array, second: Array) -> Array:
    """The pairs in Z-order (Morton order), in which a run has few cells, and nearby ones."""
    bits = np.arange(int(second.max()).bit_length())
    spread = (np.arange(second.max() + 1)[:, None] >> bits & 1) @ 4**bits
    return np.argsort(spread[first] + 2 * spread[second])


@kernel
def _fill_ranges(values: Array, starts: Array, stops: Array, value: int) -> None:
    for i in range(len(starts)):
        values[starts[i] : stops[i]] = value


@kernel
def _enter(upward: Array, places: Array, lanes: Array, of_b: Array, values: Array) -> None:
    """Set each lane's sources to their starting distances.

    A lane has a start and a count in `places`. They go in blocks that stay in the CPU's cache.
    """
    for first in range(0, len(places), 128):
        for lane in range(len(lanes)):
            start, size = lanes[lane, 0], lanes[lane, 1]
            own, from_centre = places[start:], values[of_b[lane] :]
            for i in range(np.uint64(min(first, size)), np.uint64(min(first + 128, size))):
                upward[np.uint64(own[i] + lane)] = -from_centre[i]


@kernel
def _read_largest(
    own: PhastQuery, live: Live, requests: Requests, offsets: Array, values: Array
) -> None:
    """Raise each value to the largest d(a, portal) − offset. A request's lane names its offsets."""
    for run in range(len(live.runs) - 1):
        cell = live.cell[live.runs[run]]
        first, stop = np.uint64(requests.start[cell]), np.uint64(requests.start[cell + 1])
        if first < stop:
            for i in range(np.uint64(live.runs[run]), np.uint64(live.runs[run + 1])):
                tile = load_tile(own.downward, search_down_to(own, live.vertex[i]))
                for j in range(first, stop):
                    to = np.uint64(requests.to[j] + live.position[i])
                    gaps = tile - load_tile(offsets, requests.lane[j] * TILE)
                    values[to] = max(values[to], largest(gaps))
