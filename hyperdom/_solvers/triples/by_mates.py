"""The best fourth corner of each triple u, x, y, among the mates of u (lemma T5).

It searches from those mates, 64 at a time, and keeps no row. So a large batch of triples costs at
most one search from each end of a diagonal, however scattered its own vertices are.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._distances.mates import Mates
from hyperdom._distances.wide_bfs import WIDE_SOURCES
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, anywhere, inlined, kernel, signed
from hyperdom._runtime.lanes import TILE, first_of_tile, largest, load_tile, lowest_bit, where
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.incumbent import new_incumbent, note_quadruple, report_incumbent


class _ByCorner(NamedTuple):
    """The triples of u are at start[u] : start[u + 1]."""

    start: Array  # int64 (n + 2,)
    triples: Array  # int32 (k, 5): x, y, d(x,y) − d(u,x), d(x,y) − d(u,y) and the least d(u,v)
    least: Array  # int32 (n,): the least d(u,v) of any


def complete_by_mates(
    lines: Array, mates: Mates, columns: Columns, vertex_of: Array, bounds: Bounds, control: Control
) -> None:
    """A line has u, x, y and the lengths ux, uy and xy."""
    size = len(mates.start) - 1
    with control.phase("fourths"):
        control.count(Work.TRIPLE, len(lines))
        sorted_lines = np.empty((len(lines), 5), np.int32)
        own = _ByCorner(np.zeros(size + 2, np.int64), sorted_lines, np.full(size, 2**30, np.int32))
        is_fourth = np.zeros(size, bool)
        _sort_by_corner(lines, mates, bounds.to_beat, own, is_fourth)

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
            for incumbent in columns.map(try_some, fourths[first : first + step]):
                report_incumbent(incumbent, vertex_of, bounds)
        if bounds.closed:
            return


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
            p, q = (
                to_u - load_tile(tiles, triple[1] * TILE),
                to_u - load_tile(tiles, triple[0] * TILE),
            )
            better = lanes & (p > incumbent[0] - triple[2]) & (q > incumbent[0] - triple[3])
            while better:
                lane, better = lowest_bit(better), better & (better - 1)
                value = min(p[lane] + triple[2], q[lane] + triple[3])
                note_quadruple(incumbent, value, u, fourths[lane], triple[0], triple[1])
    return at, work
