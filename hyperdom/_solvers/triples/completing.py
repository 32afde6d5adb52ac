"""The best fourth vertex for each triple u, x, y of a graph."""

from collections.abc import Callable
from typing import Any

from hyperdom._distances.mates import Mates
from hyperdom._distances.rows import RowCache, Rows
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, anywhere, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, maximum
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.champion import hand_in, new_champion, note_quadruple


@anywhere
def least_side(lower: int) -> int:
    """τ is at most any side."""
    return lower // 2 + 1


def complete(
    triples: Array,
    fourths: Mates | int,
    cache: RowCache,
    vertex_of: Array,
    bounds: Bounds,
    control: Control,
) -> None:
    """`fourths` are u's mates, or that many first vertices."""
    by_mates = isinstance(fourths, Mates)
    scan: Callable[..., int] = _try_mates if by_mates else _try_all

    def arguments() -> tuple[Any, ...]:
        return new_champion(bounds.to_beat), cache.rows, fourths, triples

    while len(triples):
        with control.phase("rows"):
            held = cache.hold_first(triples[:, by_mates:])
        with control.phase("fourths"):
            for champion, *_ in control.in_slices(scan, held, arguments):
                hand_in(champion, vertex_of, bounds)
        triples = triples[held:]


@kernel
def _try_all(champion: Array, rows: Rows, among: int, triples: Array, at: int, end: int) -> int:
    distance, end = rows.distance, min(end, at + 1 + SLICE_WORK * TILE // (4 * among))
    for i in range(at, end):
        u, x, y = triples[i, 0], triples[i, 1], triples[i, 2]
        from_u, from_x, from_y = rows.start[u], rows.start[x], rows.start[y]
        u_x, u_y, x_y = distance[from_u + x], distance[from_u + y], distance[from_x + y]
        for first in range(0, among, TILE):
            v_x, v_y = load_tile(distance, from_x + first), load_tile(distance, from_y + first)
            value = load_tile(distance, from_u + first) + x_y - maximum(v_y + u_x, v_x + u_y)
            better = value > champion[0]
            if better:
                better &= first_of_tile(among - first)
                while better:
                    lane = lowest_bit(better)
                    better &= better - 1
                    note_quadruple(champion, value[lane], u, first + lane, x, y)
    return end


@anywhere
def least_diagonal(u_x: int, u_y: int, x_y: int, lower: int) -> int:
    """The least d(u,v) that can beat `lower`; see `classify` in far_apart/scan.py."""
    by_detour = (2 * lower + 3 + u_x + u_y - x_y) // 2
    return max(by_detour, lower + 1 + max(u_x, u_y) + least_side(lower) - x_y)


@kernel
def _try_mates(champion: Array, rows: Rows, mates: Mates, triples: Array, at: int, end: int) -> int:
    distance, work = rows.distance, 0
    while at < end and work < 4 * SLICE_WORK:
        u, x, y = triples[at, 0], triples[at, 1], triples[at, 2]
        from_x, from_y, lower = rows.start[x], rows.start[y], champion[0]
        u_x, u_y, x_y = distance[from_x + u], distance[from_y + u], distance[from_x + y]
        at, i = at + 1, mates.start[u]
        if x_y - abs(u_x - u_y) <= lower:  # d(u,v) is at most the way through x, or through y
            continue
        least = least_diagonal(u_x, u_y, x_y, lower)
        while i < mates.start[u + 1] and mates.distance[i] >= least:
            v = mates.vertex[i]
            sides = max(u_x + distance[from_y + v], u_y + distance[from_x + v])
            note_quadruple(champion, mates.distance[i] + x_y - sides, u, v, x, y)
            i += 1
        work += 8 + i - mates.start[u]
    return at
