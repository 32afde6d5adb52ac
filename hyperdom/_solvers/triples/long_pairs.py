"""A stage of long pairs: the far-apart pairs down to the threshold are its diagonals (lemma T4)."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._distances.far_pairs import Band, Mates, count_ends, far_apart_band, index_mates
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import nearby_order
from hyperdom._distances.rows import Rows
from hyperdom._distances.wide_bfs import WIDE_SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import narrowest, tiled
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, anywhere, inlined, kernel, signed
from hyperdom._runtime.lanes import TILE, first_of_tile, largest, load_tile, lowest_bit, where
from hyperdom._solvers.answer import new_incumbent, note_quadruple, report_incumbent
from hyperdom._solvers.bounds import least_side, numbering_of
from hyperdom._solvers.triples.fourths import Context, GraphRows, leans
from hyperdom._solvers.triples.leaning import Diagonals, Sides, Stage
from hyperdom._solvers.triples.lists import Lists
from hyperdom._solvers.triples.sample import DistanceSample

DIAGONALS_AT_ONCE = 2**18
_NARROW = np.iinfo(np.int16).max - 1
_FINEST = 16  # The potential is rounded to this fraction of an edge, if 16 bits allow it.

_CORNERS, _DIAGONALS = 4 * TILE, 8192
_SHARES = (0.25, 0.5, 0.75, 1)
_ENOUGH = 200  # The trial lowers the least lean until so many corners pass under the mean.

_SHARD_STEP = 64  # The potential is rounded to this fraction of an edge.


def order_for_pairs(sample: DistanceSample, left: int, least: int, control: Control) -> Array:
    """All vertices, with the first `left` ordered so that a search's 64 sources are close."""
    kept, heads = sample.order[:left].copy(), left - sample.shallow(least - 1)
    sources = kept[-heads:] if 0 < heads < left * costs.FEW_HEADS else kept
    sources[:] = sources[nearby_order(sample.graph, sources, SOURCES, control)]
    return np.concatenate([kept, sample.order[left:]])


class LongPairs(Stage):
    """Its points are the ends of the band's pairs."""

    def __init__(self, context: Context, vertex_of: Array, band: Band, potential: Array) -> None:
        """It takes over the band's arrays. Those and `potential` are numbered by `vertex_of`."""
        sample, cache_bytes, self.bounds, control = context
        diameter, mates = sample.diameter_bound, count_ends(band, len(vertex_of))
        is_end = mates > 0
        is_corner = is_end & self.bounds.shard.owns(sample.run_of[vertex_of])
        order = np.argsort(2 - is_end.astype(np.int8) - is_corner, kind="stable")
        vertex_of, self.size = vertex_of[order], int(np.count_nonzero(is_end))
        self.corners, self.heads = int(np.count_nonzero(is_corner)), self.size
        # Whole rows are faster than long lists of mates, if all of them can be kept.
        are_many = (mates**2).sum() > costs.FEW_MATES * mates.sum()
        self.needs_lengths = not (are_many and 2 * self.size**2 < cache_bytes)
        self._rows = None if self.needs_lengths else GraphRows(context, vertex_of, self.size)
        graph = self._rows.graph if self._rows else sample.graph.induced(vertex_of)

        self.step = max(1, min(_FINEST, _NARROW // (4 * diameter)))
        # A lean adds up two distances and two values of the potential, each at most a diameter.
        dtype = narrowest(4 * diameter * self.step, np.int16)
        self.potential = tiled(np.rint(self.step * potential[order[: self.size]]), dtype)
        self.least_nearness = np.full(self.size, np.iinfo(np.int64).max)
        _renumber(band, np.argsort(order), self.potential, self.step, self.least_nearness)
        self.numbering = numbering_of(vertex_of, self.potential, np.array(band.ends.shape))
        self._mates = index_mates(self.size, [band], control)
        self.columns = Columns(graph, dtype, control, self.step)
        if self.needs_lengths:
            self._mates_columns = Columns(graph, narrowest(diameter), control)
        self._vertex_of, self._control = vertex_of, control

    def diagonals(self, at: int, sides: Sides) -> Iterator[Diagonals]:
        """They come by their smaller ends, so that a run of them needs few rows."""
        ends = np.empty((DIAGONALS_AT_ONCE + self.size, 2), np.uint32)
        length = np.empty(len(ends), np.int32)
        while at < self.size:
            room = Diagonals(ends, length, at)
            at, count = _list_pairs(self._mates, self.to_beat, DIAGONALS_AT_ONCE, room)
            yield Diagonals(ends[:count], length[:count] * self.step, at)

    def complete(self, triples: Array) -> None:
        """Without whole rows, it searches from the mates of u, 64 at a time, and keeps no row.

        So a large batch of triples costs at most one search from each end of a diagonal, however
        scattered its own vertices are.
        """
        if self._rows:
            return self._rows.complete_all(triples, self.size)
        size, mates, bounds, control = self.size, self._mates, self.bounds, self._control
        with control.phase("fourths"):
            control.count(Work.TRIPLE, len(triples))
            start, least = np.zeros(size + 2, np.int64), np.full(size, 2**30, np.int32)
            own = _ByCorner(start, np.empty((len(triples), 5), np.int32), least)
            is_fourth = np.zeros(size, bool)
            _sort_by_corner(triples, mates, bounds.to_beat, own, is_fourth)

        def try_some(fourths: Array, tiles: Array) -> Array:
            incumbent, corners = new_incumbent(bounds.to_beat), np.zeros(size, bool)
            _mark_mates(mates, fourths, own.least, corners)
            given, at = (incumbent, tiles, fourths, own, np.flatnonzero(corners)), 0
            while at < len(given[-1]):
                control.check()
                at, work = _try_fourths(*given, at)
                control.count(Work.TILE, work)
            return incumbent

        # The threads pool their lower bounds after one batch each.
        fourths, step = np.flatnonzero(is_fourth), WIDE_SOURCES * control.threads
        for first in range(0, len(fourths), step):
            with control.phase("fourths"):
                for incumbent in self._mates_columns.map(try_some, fourths[first : first + step]):
                    report_incumbent(incumbent, self._vertex_of, bounds)
            if bounds.closed:
                return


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


def best_potential(graph: Graph, band: Band, mean: Array, diameter: int, control: Control) -> Array:
    """`mean`, or a share of the mean distance to the band's ends. Only the arguments decide.

    Any potential is exact (lemma T1). In a solid mesh, such a share can leave a thousandth of the
    leaning corners that the mean distance to all vertices does.
    """
    random = np.random.default_rng(0)
    corners = np.unique(random.choice(band.ends.ravel(), _CORNERS))
    diagonals = random.integers(len(band.ends), size=_DIAGONALS)
    columns = Columns(graph, narrowest(diameter), control)

    def of_group(sources: Array, tiles: Array) -> tuple[Array, Array]:
        return columns.sums(sources, tiles), columns.table(sources, tiles)[band.ends[diagonals].T]

    sums, tables = zip(*columns.map(of_group, corners), strict=True)
    to_ends = np.sum(sums, axis=0, dtype=float) / len(corners)
    sides = np.concatenate(tables, axis=2)
    diagonal, corner = np.nonzero(sides.min(axis=0) >= least_side(band.shortest - 1))
    if not len(corner):
        return mean
    pair = diagonals[diagonal]
    triples = corners[corner], *band.ends[pair].T, *sides[:, diagonal, corner], band.distance[pair]
    under_mean, rank = leans(triples, mean), min(_ENOUGH, len(corner))
    least = min(band.shortest / 2, np.partition(under_mean, -rank)[-rank])
    fewest, share = min((int((leans(triples, s * to_ends) >= least).sum()), s) for s in _SHARES)
    is_better = costs.beats_the_mean(fewest, int((under_mean >= least).sum()))
    return share * to_ends if is_better else mean


def search_own_diagonals(context: Context, left: int, least: int) -> None:
    """A shard's share of a stage in which finding the pairs is most of the work (lemma T13).

    It lists only the pairs that its own vertices end. It then cannot know the other pairs' ends, so
    it tries each of the first `left` vertices as the leaning corner.
    """
    sample, _, bounds, control = context
    with control.phase("renumber"):
        vertex_of = order_for_pairs(sample, left, least, control)
    rows, kept = GraphRows(context, vertex_of), vertex_of[:left]
    # A pair's deeper end has at least half its length as depth.
    reach, owned = 2 * sample.depth[kept], bounds.shard.owns(sample.run_of[kept])
    with control.phase("pairs"):
        band = far_apart_band(rows.graph, reach * owned, int(reach.max()), least, control)
    potential = np.rint(_SHARD_STEP * sample.mean[kept]).astype(np.int64)
    lists, lower = Lists(left, 3, "triples", control), max(least - 1, bounds.to_beat)

    def arguments(part: Array) -> tuple[Any, ...]:
        return rows.held(part), potential, part, lower

    for part in rows.cache.in_parts(band.ends):
        for triples in lists.filled(_list_leaning, len(part), partial(arguments, part), left):
            rows.complete_all(triples, left)


@kernel
def _list_leaning(
    rows: Rows, potential: Array, diagonals: Array, lower: int, triples: Array, at: int, end: int
) -> tuple[int, int, int]:
    """List each u that leans on a diagonal by over `lower` / 2 (lemma T1)."""
    found = work = 0
    while at < end and work < SLICE_WORK and found + len(potential) <= len(triples):
        x, y = diagonals[at, 0], diagonals[at, 1]
        to_x, to_y = rows.distance[rows.start[x] :], rows.distance[rows.start[y] :]
        spare = _SHARD_STEP * to_x[y] - _SHARD_STEP * (lower + 1) // 2
        for u in range(len(potential)):
            farther = max(
                _SHARD_STEP * to_x[u] + potential[y], _SHARD_STEP * to_y[u] + potential[x]
            )
            if farther - potential[u] <= spare and min(to_x[u], to_y[u]) >= least_side(lower):
                triples[found, 0], triples[found, 1], triples[found, 2] = u, x, y
                found += 1
        at, work = at + 1, work + len(potential)
    return at, found, work


class _ByCorner(NamedTuple):
    """The triples of u are at start[u] : start[u + 1]."""

    start: Array  # int64 (n + 2,)
    triples: Array  # int32 (k, 5): x, y, d(x,y) − d(u,x), d(x,y) − d(u,y) and the least d(u,v)
    least: Array  # int32 (n,): the least d(u,v) of any


@anywhere
def least_diagonal(u_x: int, u_y: int, x_y: int, lower: int) -> int:
    """The least d(u,v) with which the triple can beat `lower` (lemma T5)."""
    by_detour = (2 * lower + 3 + u_x + u_y - x_y) // 2
    return max(by_detour, lower + 1 + max(u_x, u_y) + least_side(lower) - x_y)


@inlined
def _needed(line: Array, mates: Mates, lower: int) -> int:
    """That least d(u,v), or 0 if no mate will do."""
    u_x, u_y, x_y = signed(line[3]), signed(line[4]), signed(line[5])
    least = least_diagonal(u_x, u_y, x_y, lower)
    is_balanced = x_y - abs(u_x - u_y) > lower  # lemma G1
    return least if is_balanced and mates.distance[mates.start[line[0]]] >= least else 0


@kernel
def _sort_by_corner(
    lines: Array, mates: Mates, lower: int, own: _ByCorner, is_fourth: Array
) -> None:
    """A counting sort of the triples that some mate may complete. Those mates are marked."""
    for line in lines:
        own.start[line[0] + 2] += _needed(line, mates, lower) > 0
    for u in range(len(own.least)):
        own.start[u + 2] += own.start[u + 1]
    for line in lines:
        least, u = _needed(line, mates, lower), line[0]
        if least:
            triple = own.triples[own.start[u + 1]]
            triple[0], triple[1], triple[4] = line[1], line[2], least
            triple[2], triple[3] = signed(line[5]) - line[3], signed(line[5]) - line[4]
            own.start[u + 1], own.least[u] = own.start[u + 1] + 1, min(own.least[u], least)
    for u in range(len(own.least)):
        for i in range(mates.start[u], mates.start[u + 1]):
            if mates.distance[i] < own.least[u]:
                break
            is_fourth[mates.vertex[i]] = True


@kernel
def _mark_mates(mates: Mates, fourths: Array, least: Array, corners: Array) -> None:
    for v in fourths:
        for i in range(mates.start[v], mates.start[v + 1]):
            corners[mates.vertex[i]] |= mates.distance[i] >= least[mates.vertex[i]]


@kernel
def _try_fourths(
    incumbent: Array, tiles: Array, fourths: Array, own: _ByCorner, corners: Array, at: int
) -> tuple[int, int]:
    """`tiles` has the distances from the `fourths`. Returns the next corner, and the work."""
    lanes, work = first_of_tile(len(fourths)), 0
    while at < len(corners) and work < 4 * SLICE_WORK:
        u, at = corners[at], at + 1
        to_u = where(~lanes, 0, load_tile(tiles, u * TILE))
        farthest, work = largest(to_u), work + 1 + (own.start[u + 1] - own.start[u]) // 2
        for triple in own.triples[own.start[u] : own.start[u + 1]]:
            # The second test keeps both thresholds below a distance, so that they fit a lane.
            if triple[4] > farthest or incumbent[0] - min(triple[2], triple[3]) >= farthest:
                continue
            p = to_u - load_tile(tiles, triple[1] * TILE)
            q = to_u - load_tile(tiles, triple[0] * TILE)
            better = lanes & (p > incumbent[0] - triple[2]) & (q > incumbent[0] - triple[3])
            while better:
                lane, better = lowest_bit(better), better & (better - 1)
                value = min(p[lane] + triple[2], q[lane] + triple[3])
                note_quadruple(incumbent, value, u, fourths[lane], triple[0], triple[1])
    return at, work
