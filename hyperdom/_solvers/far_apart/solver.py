"""Trying each far-apart pair (x, y), by falling distance, against the pairs (u, v) before it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.eccentricities import eccentricities
from hyperdom._distances.far_pairs import Band, Mates, far_apart_band, index_mates, widest_band
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import nearby_order
from hyperdom._distances.rows import RowCache, Rows, row_type
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import thread_zeros, tiled
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, Lanes, load_tile, lowest_bit, maximum
from hyperdom._solvers.answer import new_incumbent, note_quadruple, report_incumbent
from hyperdom._solvers.bounds import Bounds, Place
from hyperdom._solvers.local_search import central_vertex, search_from_periphery
from hyperdom._solvers.solver import Solver

# Between two rounds the threads pool their bounds, and the place is marked.
ROUND_PAIRS = 16_384

BAND_FAR_PAIRS = 4_000_000


class PairScratch(NamedTuple):
    incumbent: Array  # int64 (5,)
    acceptable: Array  # int64 (tiles,): a mask for each tile
    valuable: Array  # int64 (n,): a list of vertices


class Known(NamedTuple):
    """What the tests need of each vertex."""

    mates: Mates
    reach: Array  # lane (n,), tiled: the distance to its farthest mate, or 0
    from_central: Array  # lane (n,), tiled
    tiles: Array  # int64 (k,): the first vertices of the tiles that have any mate


def _known_from(mates: Mates, from_central: Array) -> Known:
    mated, reach = np.flatnonzero(np.diff(mates.start)), np.zeros(len(from_central), np.int64)
    reach[mated] = mates.distance[mates.start[mated]]
    tiles = np.unique(mated // TILE) * TILE
    return Known(mates, tiled(reach, from_central.dtype), from_central, tiles)


def _scan_round(rows: Rows, known: Known, ends: Array, lower: int, control: Control) -> list[Array]:
    """Returns each thread's incumbent."""

    def arguments() -> tuple[object, ...]:
        nodes = len(rows.start)
        masks, listed = thread_zeros(nodes // TILE + 1, np.int64), np.empty(nodes, np.int64)
        return PairScratch(new_incumbent(lower), masks, listed), rows, known, ends

    return [own[0].incumbent for own in control.in_slices(_scan_pairs, len(ends), arguments)]


@kernel
def _scan_pairs(
    scratch: PairScratch, rows: Rows, known: Known, ends: Array, at: int, end: int
) -> int:
    work = 0
    while at < end and work < SLICE_WORK:
        x, y = ends[at, 0], ends[at, 1]
        if rows.distance[rows.start[x] + y] <= scratch.incumbent[0]:
            return end  # 2τ is at most a diagonal (lemma G1), and later pairs are no longer.
        work += 4 * len(known.tiles)
        for i in range(_list_valuable(scratch, rows, known, x, y)):
            work += _try_mates(scratch, rows, known.mates, scratch.valuable[i], x, y)
        at += 1
    return at


@inlined
def classify(
    to_x: Lanes, to_y: Lanes, reach: Lanes, to_central: Lanes, x_y: int, lower: int
) -> tuple[int, int]:
    """The masks of the acceptable and the valuable: the paper's Lemmas 3 to 6 at radius 0.

    To beat `lower` with x and y, u and v must both be acceptable, and one of them valuable. The
    lemmas use ecc(u) only to bound d(u,v), which `reach` does at least as well.
    """
    detour = to_x + to_y - x_y
    # δ is at most the distance between any two of the four vertices.
    acceptable = (to_x > lower // 2) & (to_y > lower // 2)
    # 4τ ≤ 2·d(u,v) − detour, as the larger sum of sides is at least their mean.
    acceptable &= reach + reach - detour >= 2 * lower + 2
    # 2τ ≤ d(u,v) + d(x,y) − d(u,x) − d(v,y), where d(v,y) ≥ τ; likewise with x and y swapped.
    acceptable &= reach - maximum(to_x, to_y) + x_y >= (3 * lower + 4) // 2
    # Not in the paper: d(u,v) ≤ d(u,x) + d(v,x) gives 2τ ≤ d(x,y) + d(u,x) − d(u,y), and likewise.
    acceptable &= (to_x - to_y > lower - x_y) & (to_y - to_x > lower - x_y)
    # 4τ ≤ 2·d(u,v) − both detours, and d(u,v) is at most the path through the central vertex.
    return acceptable, acceptable & (to_central + to_central - detour > lower)


@inlined
def _list_valuable(scratch: PairScratch, rows: Rows, known: Known, x: int, y: int) -> int:
    from_x, from_y, lower = rows.start[x], rows.start[y], scratch.incumbent[0]
    x_y, count = rows.distance[from_x + y], 0
    for first in known.tiles:
        scratch.acceptable[first // TILE], valuable = classify(
            load_tile(rows.distance, from_x + first),
            load_tile(rows.distance, from_y + first),
            load_tile(known.reach, first),
            load_tile(known.from_central, first),
            x_y,
            lower,
        )
        while valuable:
            scratch.valuable[count] = first + lowest_bit(valuable)
            valuable &= valuable - 1
            count += 1
    return count


@inlined
def _try_mates(scratch: PairScratch, rows: Rows, mates: Mates, u: int, x: int, y: int) -> int:
    """Returns the number of mates read."""
    distance, from_x, from_y = rows.distance, rows.start[x], rows.start[y]
    u_x, u_y, x_y = distance[from_x + u], distance[from_y + u], distance[from_x + y]
    at = mates.start[u]
    while at < mates.start[u + 1] and mates.distance[at] >= x_y:
        v = mates.vertex[at]
        if mates.distance[at] == x_y and min(u, v) << 32 | max(u, v) >= x << 32 | y:
            break  # this pair's turn is yet to come
        if scratch.acceptable[v // TILE] >> v % TILE & 1:
            sides = max(u_x + distance[from_y + v], u_y + distance[from_x + v])
            note_quadruple(scratch.incumbent, mates.distance[at] + x_y - sides, u, v, x, y)
        at += 1
    return at - mates.start[u] + 1


@dataclass(frozen=True)
class FarApartPlace(Place):
    search, revision = "far-apart", 1

    vertex_of: Array  # int64 (n,): the block's own number for each vertex
    pairs_done: int


@dataclass
class FarApart(Solver):
    name = "far-apart"
    local_searches: int = 8
    cache_bytes: float = math.inf

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        resumed = bounds.resumed(FarApartPlace)
        with control.phase("climb"):
            central = central_vertex(graph, control)
            from_central = distances_from(graph, central)
            bounds.cap(2 * from_central.max())  # 2δ is at most the diameter (lemma G1).
            search_from_periphery(graph, central, self.local_searches, bounds, control)
        if bounds.closed:
            return
        with control.phase("renumber"):
            if resumed:
                vertex_of = resumed.vertex_of
            else:
                vertex_of = nearby_order(graph, np.arange(graph.nodes), SOURCES, control)
            graph = graph.induced(vertex_of)
        with control.phase("eccentricities"):
            eccentricity = eccentricities(graph, control)
            bounds.cap(eccentricity.max())

        dtype = row_type(int(eccentricity.max()))
        cache = RowCache(graph, dtype, self.cache_bytes, control)
        from_central = tiled(from_central[vertex_of], dtype)
        bands: list[Band] = []
        done = resumed.pairs_done if resumed else 0

        def scan(band: Band, first_rank: int) -> None:
            with control.phase("mates"):
                known = _known_from(index_mates(graph.nodes, bands, control), from_central)
            at = max(0, done - first_rank)
            while at < len(band.ends):
                # A quadruple is tried at its later diagonal, and its 2τ is at most that distance.
                bounds.cap(band.distance[at])
                if bounds.closed:
                    return
                ends = next(cache.in_parts(band.ends[at : at + ROUND_PAIRS]))
                at += len(ends)
                with control.phase("scan"):
                    for incumbent in _scan_round(cache.rows, known, ends, bounds.lower, control):
                        report_incumbent(incumbent, vertex_of, bounds)
                    bounds.mark(FarApartPlace(None, vertex_of, first_rank + at))

        for band in far_apart_bands(graph, eccentricity, bounds, control):
            first_rank = sum(len(earlier.ends) for earlier in bands)
            bands.append(band)
            if done < first_rank + len(band.ends):
                scan(band, first_rank)
            bounds.cap(band.shortest - 1)


def far_apart_bands(
    graph: Graph, eccentricity: Array, bounds: Bounds, control: Control
) -> Iterator[Band]:
    """The pairs that are farther apart than the lower bound, which may rise between bands.

    Only vertices whose eccentricity reaches a band are searched from. Each band takes four times
    as many as the last, so searching again costs little, and nothing is kept for later bands.
    """
    falling = np.sort(eccentricity)[::-1]
    longest, sources = int(falling[0]), SOURCES
    while longest > bounds.lower:
        shortest = bounds.lower + 1
        if 2 * sources < np.count_nonzero(falling >= shortest):
            shortest = min(longest, int(falling[sources]))
        shortest = max(shortest, longest - widest_band(graph.nodes) + 1)
        with control.phase("pairs"):
            band = far_apart_band(graph, eccentricity, longest, shortest, control, BAND_FAR_PAIRS)
        yield band
        longest, sources = band.shortest - 1, 4 * int(np.count_nonzero(falling >= band.shortest))
