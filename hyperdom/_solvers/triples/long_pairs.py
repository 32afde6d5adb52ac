"""A stage of long pairs: the far-apart pairs down to the threshold are its diagonals (lemma T4)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.columns import Columns
from hyperdom._distances.far_pairs import Band, far_apart_band
from hyperdom._distances.mates import Mates, count_ends, index_mates
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.nearby_order import nearby_order
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import narrowest, tiled
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.place import numbering_of
from hyperdom._solvers.triples.by_mates import complete_by_mates
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.leaning import Diagonals, Sides
from hyperdom._solvers.triples.sample import DistanceSample

DIAGONALS_AT_ONCE = 2**18
_NARROW = np.iinfo(np.int16).max - 1
_FINEST = 16  # The potential is rounded to this fraction of an edge, if 16 bits allow it.


def order_for_pairs(sample: DistanceSample, left: int, least: int, control: Control) -> Array:
    """All vertices, with the first `left` ordered so that a search's 64 sources are close."""
    kept, heads = sample.order[:left].copy(), left - sample.shallow(least - 1)
    sources = kept[-heads:] if 0 < heads < left * costs.FEW_HEADS else kept
    sources[:] = sources[nearby_order(sample.graph, sources, SOURCES, control)]
    return np.concatenate([kept, sample.order[left:]])


def list_long_pairs(
    graph: Graph,
    depth: Array,
    least: int,
    control: Control,
    owned: Array | bool = True,
    expect_ends: Callable[[int], None] = lambda _: None,
) -> Band:
    """The far-apart pairs of length `least` or more among the vertices that `depth` covers.

    A pair's deeper end has at least half its length as depth. If that end is not `owned`, the pair
    may be left out.
    """
    with control.phase("pairs"):
        return far_apart_band(
            graph, 2 * depth * owned, 2 * int(depth.max()), least, control, expect_ends=expect_ends
        )


class LongPairs:
    """Its points are the ends of the band's pairs."""

    def __init__(
        self,
        sample: DistanceSample,
        vertex_of: Array,
        band: Band,
        potential: Array,
        cache_bytes: float,
        bounds: Bounds,
        control: Control,
    ) -> None:
        """It takes over the band's arrays. Those and `potential` are numbered by `vertex_of`."""
        self._bounds, diameter = bounds, sample.diameter_bound
        mates = count_ends(band, len(vertex_of))
        is_end = mates > 0
        is_corner = is_end & bounds.shard.owns(sample.run_of[vertex_of])
        order = np.argsort(2 - is_end.astype(np.int8) - is_corner, kind="stable")
        vertex_of, self.size = vertex_of[order], int(np.count_nonzero(is_end))
        self.corners, self.heads = int(np.count_nonzero(is_corner)), self.size
        # Whole rows are faster than long lists of mates, if all of them can be kept.
        if (mates**2).sum() > costs.FEW_MATES * mates.sum() and 2 * self.size**2 < cache_bytes:
            rows = GraphRows(sample, vertex_of, cache_bytes, bounds, control, self.size)
            graph, self.needs_lengths = rows.graph, False
        else:
            graph, self.needs_lengths = sample.graph.induced(vertex_of), True

        self.step = max(1, min(_FINEST, _NARROW // (4 * diameter)))
        # A lean adds up two distances and two values of the potential, each at most a diameter.
        dtype = narrowest(4 * diameter * self.step, np.int16)
        self.potential = tiled(np.rint(self.step * potential[order[: self.size]]), dtype)
        self.least_nearness = np.full(self.size, np.iinfo(np.int64).max)
        _renumber(band, np.argsort(order), self.potential, self.step, self.least_nearness)
        self.numbering = numbering_of(vertex_of, self.potential, np.array(band.ends.shape))
        self._mates = index_mates(self.size, [band], control)
        self.columns = Columns(graph, dtype, control, self.step)
        self._complete = (
            partial(
                complete_by_mates,
                mates=self._mates,
                columns=Columns(graph, narrowest(diameter), control),
                vertex_of=vertex_of,
                bounds=bounds,
                control=control,
            )
            if self.needs_lengths
            else partial(rows.complete_all, among=self.size)
        )

    @property
    def closed(self) -> bool:
        return self._bounds.closed

    @property
    def least_lean(self) -> int:
        return (self.step * (self._bounds.to_beat + 1) + 1) // 2

    @property
    def least_side(self) -> int:
        return self.step * least_side(self._bounds.to_beat)

    def diagonals(self, at: int, sides: Sides) -> Iterator[Diagonals]:
        """They come by their smaller ends, so that a run of them needs few rows."""
        ends = np.empty((DIAGONALS_AT_ONCE + self.size, 2), np.uint32)
        length = np.empty(len(ends), np.int32)
        while at < self.size:
            room = Diagonals(ends, length, at)
            at, count = _list_pairs(self._mates, self._bounds.to_beat, DIAGONALS_AT_ONCE, room)
            yield Diagonals(ends[:count], length[:count] * self.step, at)

    def complete(self, triples: Array) -> None:
        self._complete(triples)


@kernel
def _renumber(band: Band, number: Array, potential: Array, step: int, least: Array) -> None:
    """Give the band's ends their new numbers, and find each point's `least_nearness`."""
    for i in range(len(band.ends)):
        x, y = number[band.ends[i, 0]], number[band.ends[i, 1]]
        band.ends[i, 0], band.ends[i, 1] = x, y
        least[x] = min(least[x], potential[y] - step * band.distance[i])
        least[y] = min(least[y], potential[x] - step * band.distance[i])


@kernel
def _list_pairs(mates: Mates, lower: int, enough: int, room: Diagonals) -> tuple[int, int]:
    x, count = room.reached, 0
    while x < len(mates.start) - 1 and count < enough:
        for i in range(mates.start[x], mates.start[x + 1]):
            room.ends[count, 0], room.ends[count, 1] = x, mates.vertex[i]
            room.length[count] = mates.distance[i]
            count += (mates.vertex[i] > x) & (mates.distance[i] > lower)  # lemma G1
        x += 1
    return x, count
