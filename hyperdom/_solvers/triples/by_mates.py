"""The best fourth corner of each triple u, x, y, among the mates of u (lemma T5)."""

from functools import partial
from typing import Any

from hyperdom._costs import Work
from hyperdom._distances.mates import Mates
from hyperdom._distances.rows import RowCache, Rows
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, anywhere, kernel
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.incumbent import new_incumbent, note_quadruple, report_incumbent


def complete_by_mates(
    triples: Array,
    mates: Mates,
    cache: RowCache,
    vertex_of: Array,
    bounds: Bounds,
    control: Control,
) -> None:
    def arguments(ends: Array) -> tuple[Any, ...]:
        return new_incumbent(bounds.to_beat), cache.rows, mates, triples[: len(ends)]

    for ends in cache.in_parts(triples[:, 1:]):
        with control.phase("fourths"):
            control.count(Work.TRIPLE, len(ends))
            for incumbent, *_ in control.in_slices(_try_mates, len(ends), partial(arguments, ends)):
                report_incumbent(incumbent, vertex_of, bounds)
        triples = triples[len(ends) :]


@anywhere
def least_diagonal(u_x: int, u_y: int, x_y: int, lower: int) -> int:
    """The least d(u,v) with which the triple can beat `lower` (lemma T5)."""
    by_detour = (2 * lower + 3 + u_x + u_y - x_y) // 2
    return max(by_detour, lower + 1 + max(u_x, u_y) + least_side(lower) - x_y)


@kernel
def _try_mates(
    incumbent: Array, rows: Rows, mates: Mates, triples: Array, at: int, end: int
) -> int:
    distance, work = rows.distance, 0
    while at < end and work < 4 * SLICE_WORK:
        u, x, y = triples[at, 0], triples[at, 1], triples[at, 2]
        from_x, from_y, lower = rows.start[x], rows.start[y], incumbent[0]
        u_x, u_y, x_y = distance[from_x + u], distance[from_y + u], distance[from_x + y]
        at, i = at + 1, mates.start[u]
        if x_y - abs(u_x - u_y) <= lower:  # lemma G1
            continue
        least = least_diagonal(u_x, u_y, x_y, lower)
        while i < mates.start[u + 1] and mates.distance[i] >= least:
            v = mates.vertex[i]
            sides = max(u_x + distance[from_y + v], u_y + distance[from_x + v])
            note_quadruple(incumbent, mates.distance[i] + x_y - sides, u, v, x, y)
            i += 1
        work += 8 + i - mates.start[u]
    return at
