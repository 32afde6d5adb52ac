"""Listing the triples (u, x, y) in which u leans enough on a long diagonal, with y < x."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.rows import Rows
from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, thread_zeros
from hyperdom._runtime.lanes import (
    TILE,
    first_of_tile,
    load_tile,
    lowest_bit,
    minimum,
    smallest,
    store,
    tile_zeros,
    where,
)
from hyperdom._solvers.triples.savings import Savings, least_lean, savings_from

SPARE_TRIPLES = 32_768


class Finder(NamedTuple):
    """One thread's way through some ends x."""

    cursor: Array  # the position among the ends, and the first corner still to try with that end
    triples: Array
    needed: Array  # for each y, the saving that u needs to both x and y; `never` if none will do
    least_needed: Array  # for each tile
    checked: Array  # for each y, the last x from which it proved far
    never: int


def new_finder(depth: Array) -> Finder:
    return Finder(
        thread_zeros(2, np.int64),
        np.empty((len(depth) + SPARE_TRIPLES, 3), np.uint32),
        tile_zeros(len(depth), depth.dtype),
        np.empty(len(depth) // TILE, depth.dtype),
        np.full(len(depth), -1, np.int32),
        int(np.iinfo(depth.dtype).max),
    )


@kernel
def find_triples(
    finder: Finder,
    graph: Graph,
    rows: Rows,
    depth: Array,
    savings: Savings,
    ends: Array,
    lower: int,
) -> int:
    """Go on for one slice, or until the list may overflow. Returns its length."""
    cursor, found, work = finder.cursor, 0, 0
    while cursor[0] < len(ends):
        x = ends[cursor[0]]
        _set_needs(finder, rows, depth, x, lower)
        work += len(depth) // TILE
        for first in range(cursor[1] // TILE * TILE, len(depth), TILE):
            corners = savings_from(rows, depth, x, first, lower)[1]
            corners &= savings.is_corner[first // TILE] & ~first_of_tile(cursor[1] - first)
            while corners:
                u = first + lowest_bit(corners)
                corners &= corners - 1
                found = _add_triples(finder, graph, rows, depth, savings, u, x, lower, found)
                work += savings.end[u] - savings.start[u]
                if work >= SLICE_WORK or found + len(depth) > len(finder.triples):
                    cursor[1] = u + 1
                    return found
        cursor[0], cursor[1] = cursor[0] + 1, 0
    return found


@inlined
def is_far(graph: Graph, rows: Rows, v: int, source: int) -> bool:
    row = rows.start[source]
    for arc in range(graph.offsets[v], graph.offsets[v + 1]):
        if rows.distance[row + graph.neighbours[arc]] > rows.distance[row + v]:
            return False
    return True


@inlined
def _set_needs(finder: Finder, rows: Rows, depth: Array, x: int, lower: int) -> None:
    for first in range(0, x, TILE):
        # 2τ is at most a diagonal.
        long = load_tile(rows.distance, rows.start[x] + first) > lower
        needed = savings_from(rows, depth, x, first, lower)[0] + least_lean(lower)
        needed = where(~(long & first_of_tile(x - first)), finder.never, needed)
        store(finder.needed, first, needed)
        finder.least_needed[first // TILE] = smallest(needed)


@inlined
def _add_triples(
    finder: Finder,
    graph: Graph,
    rows: Rows,
    depth: Array,
    savings: Savings,
    u: int,
    x: int,
    lower: int,
    found: int,
) -> int:
    from_x = rows.start[x]
    u_x = rows.distance[from_x + u]
    to_x = depth[u] + depth[x] - u_x
    for entry in range(savings.start[u], savings.end[u]):
        first = savings.tile[entry]
        if first >= x:
            break
        if min(to_x, savings.peak[entry]) < finder.least_needed[first // TILE]:
            continue
        both = minimum(load_tile(savings.saving, entry * TILE), to_x)
        leaning = both >= load_tile(finder.needed, first)
        while leaning:
            lane = lowest_bit(leaning)
            leaning &= leaning - 1
            y = first + lane
            u_y = depth[u] + depth[y] - savings.saving[entry * TILE + lane]
            # 2τ ≤ d(x,y) − |d(u,x) − d(u,y)|; see `classify` in far_apart/scan.py.
            if rows.distance[from_x + y] - abs(u_x - u_y) <= lower:
                continue
            # Some best quadruple has far-apart diagonals; see far_apart/pairs.py.
            if finder.checked[y] == x or is_far(graph, rows, y, x):
                finder.checked[y] = x
                finder.triples[found, 0], finder.triples[found, 1] = u, x
                finder.triples[found, 2] = y
                found += 1
            else:
                finder.needed[y] = finder.never
    return found
