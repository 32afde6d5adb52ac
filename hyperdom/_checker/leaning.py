"""The check by leaning corners, which needs all distances at once."""

from concurrent.futures import Executor

import numpy as np
from numba import njit

from hyperdom._checker import Array, Beaten
from hyperdom._checker.blocks import LANES, Block, Graph

_FINE = 16  # The potential is rounded to this fraction of the unit.


def all_distances(block: Block, pool: Executor) -> Array:
    matrix = np.empty((block.size, block.size), block.dtype)

    def fill(first: int) -> None:
        sources = range(first, min(first + LANES, block.size))
        matrix[first : first + LANES] = block.distances([(v, 0) for v in sources]).T

    list(pool.map(fill, range(0, block.size, LANES)))
    return matrix


def check_leaning(d: Array, graph: Graph | None, limit: int, short: int, pool: Executor) -> None:
    """Raise `Beaten` unless all is within the limit. `short` is the limit in a metric, else -1."""
    f = (_FINE * d.mean(axis=1)).astype(np.int64)  # the potential
    lean, side = _FINE * (limit + 1) // 2, short // 2 + 1  # the least of each
    rank = f.argsort().argsort()  # Fewer corners are near a diagonal's more central end.

    def check_from(x: int) -> None:
        later = np.flatnonzero((d[x] > short) & (rank > rank[x]))
        ends = _far_apart(*graph, d, x, later) if graph else later
        if len(ends):
            nearness = f - _FINE * d[x].astype(np.int64)
            corners = np.flatnonzero((nearness >= nearness[ends].min() + lean) & (d[x] >= side))
            corners = corners[np.argsort(-nearness[corners])]
            if (found := _beating(d, f, x, ends, corners, limit, lean, side))[0] >= 0:
                raise Beaten(*found)

    list(pool.map(check_from, range(len(d))))


@njit(nogil=True)
def _far_apart(offsets: Array, heads: Array, lengths: Array, d: Array, x: int, ys: Array) -> Array:
    """Those that are far-apart from x: no shortest path between the two goes on beyond either."""
    is_end, from_x, narrow = np.ones(len(d), np.bool_), d[x], d.dtype.type
    for arc in range(offsets[x], offsets[x + 1]):
        beyond, length = d[heads[arc]], lengths[arc]
        for y in range(len(d) if length else 0):
            is_end[y] &= beyond[y] != narrow(from_x[y] + length)
    for y in ys:
        for arc in range(offsets[y], offsets[y + 1]):
            if not is_end[y]:
                break
            is_end[y] = not lengths[arc] or from_x[heads[arc]] != from_x[y] + lengths[arc]
    return ys[is_end[ys]]


@njit(nogil=True)
def _beating(
    d: Array, f: Array, x: int, ends: Array, corners: Array, limit: int, lean: int, side: int
) -> tuple[int, int, int, int]:
    """A quadruple u, v, x, y above the limit in which u leans, or -1s."""
    for y in ends:
        from_x, from_y, least = d[x], d[y], lean - _FINE * d[x, y]
        for u in corners:
            if f[u] - f[y] - _FINE * from_x[u] < least:
                break  # The corners come by falling nearness to x.
            if f[u] - f[x] - _FINE * from_y[u] < least or from_y[u] < side or u in (x, y):
                continue
            from_u, count = d[u], 0
            for_p, for_q = limit + from_x[u] - from_x[y], limit + from_y[u] - from_x[y]
            for v in range(len(d)):
                count += (from_u[v] - from_y[v] > for_p) & (from_u[v] - from_x[v] > for_q)
            for v in range(len(d) if count else 0):
                is_new = v != u and v != x and v != y
                if is_new and from_u[v] - from_y[v] > for_p and from_u[v] - from_x[v] > for_q:
                    return u, v, x, y
    return -1, -1, -1, -1
