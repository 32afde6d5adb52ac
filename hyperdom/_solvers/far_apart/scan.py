"""Trying a far-apart pair (x, y) against the pairs (u, v) that came before it."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.mates import Mates
from hyperdom._distances.rows import Rows
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, thread_zeros
from hyperdom._runtime.lanes import TILE, Lanes, load_tile, lowest_bit, maximum, tiled
from hyperdom._solvers.incumbent import new_incumbent, note_quadruple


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


def known_from(mates: Mates, from_central: Array) -> Known:
    mated, reach = np.flatnonzero(np.diff(mates.start)), np.zeros(len(from_central), np.int64)
    reach[mated] = mates.distance[mates.start[mated]]
    tiles = np.unique(mated // TILE) * TILE
    return Known(mates, tiled(reach, from_central.dtype), from_central, tiles)


def new_scratch(nodes: int, lower: int) -> PairScratch:
    masks = thread_zeros(nodes // TILE + 1, np.int64)
    return PairScratch(new_incumbent(lower), masks, np.empty(nodes, np.int64))


@kernel
def scan_pairs(
    scratch: PairScratch,
    rows: Rows,
    known: Known,
    ends: Array,
    at: int,
    end: int,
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
