"""A round's live vertices: the targets of its PHAST queries, in cells that it cuts in two."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hyperdom._distances.contraction_hierarchy.phast import Phast, PhastQuery, search_down_to
from hyperdom._distances.orders import packed_argsort
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, largest, load_tile

_LEAST_SHARE = 20_000  # With this many targets, a thread's own upward search is worth its time.


class Live(NamedTuple):
    """The live vertices by rising number, so that a query visits each tree node once."""

    vertex: Array  # uint32 (live,)
    cell: Array  # int32 (live,)
    position: Array  # int32 (live,): within its cell
    runs: Array  # int64 (k + 1,): where each run of vertices of one cell starts


class Requests(NamedTuple):
    """Each reads a query at a cell's members into consecutive values. They are sorted by cell."""

    start: Array  # int64 (cells + 1,): where each cell's requests start
    lane: Array  # int64 (k,)
    to: Array  # int64 (k,): where its values start


def sorted_live(members: Array, start: Array) -> Live:
    index = packed_argsort(members, 32).astype(np.int32)
    cell = np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))[index]
    runs = np.concatenate([[0], np.flatnonzero(cell[1:] != cell[:-1]) + 1, [len(cell)]])
    return Live(members[index], cell, index - start.astype(np.int32)[cell], runs)


def shares_of(live: Live, most: int) -> list[Live]:
    """Parts with about as many targets each, for threads to take."""
    count = max(1, min(most, len(live.vertex) // _LEAST_SHARE))
    cuts = live.runs.searchsorted(np.arange(count + 1) * len(live.vertex) // count)
    return [live._replace(runs=live.runs[a : b + 1]) for a, b in pairwise(cuts)]


def read_from(
    phast: Phast,
    sources: Array,
    live: Live,
    wanted: tuple[Array, Array, Array],
    values: Array,
    control: Control,
) -> None:
    """Each of `wanted` is a position in `sources`, a cell, and where its members' distances go.

    There is a source for each cell.
    """
    source, cell, to = wanted
    order = np.lexsort((cell, source // TILE))
    firsts = range(0, len(sources), TILE)
    groups = np.split(order, (source[order] // TILE).searchsorted(np.arange(1, len(firsts))))

    def read(task: tuple[int, Array, Live]) -> None:
        first, own, share = task
        start = cell[own].searchsorted(np.arange(len(sources) + 1))
        query = phast.from_vertices(sources[first : first + TILE])
        read_query(query, share, Requests(start, source[own] - first, to[own]), None, values)

    shares = shares_of(live, -(-2 * control.threads // len(firsts)))
    tasks = zip(firsts, groups, strict=True)
    control.map(read, [(first, own, share) for first, own in tasks if len(own) for share in shares])


@kernel
def read_query(
    own: PhastQuery, live: Live, requests: Requests, offsets: Array | None, values: Array
) -> None:
    """Without `offsets`, copy each request's lane. numba compiles the two cases apart.

    With them, its lane names a tile of offsets. A value rises to the largest distance less offset.
    """
    for run in range(len(live.runs) - 1):
        cell = live.cell[live.runs[run]]
        first, stop = np.uint64(requests.start[cell]), np.uint64(requests.start[cell + 1])
        if first < stop:
            for i in range(np.uint64(live.runs[run]), np.uint64(live.runs[run + 1])):
                at = search_down_to(own, live.vertex[i])
                tile = load_tile(own.downward, at)
                for j in range(first, stop):
                    to = np.uint64(requests.to[j] + live.position[i])
                    if offsets is None:
                        values[to] = own.downward[np.uint64(at + requests.lane[j])]
                    else:
                        gaps = tile - load_tile(offsets, requests.lane[j] * TILE)
                        values[to] = max(values[to], largest(gaps))


class SplitCells(NamedTuple):
    members: Array  # uint32 (live,): cell by cell, and half by half within each
    start: Array  # int64 (cells + 1,): where each cell starts
    middle: Array  # int64 (cells,): where its second half starts, which may be empty
    centre: Array  # uint32 (cells,)
    radius: Array  # int64 (cells,)

    @property
    def half_start(self) -> Array:
        """Where the half 2c + h of cell c starts, followed by the end."""
        return np.append(np.column_stack([self.start[:-1], self.middle]), self.start[-1])


def split_cells(
    phast: Phast, members: Array, start: Array, control: Control
) -> tuple[SplitCells, Live]:
    live, each = sorted_live(members, start), np.arange(len(start) - 1)

    def row_from(chosen: Array) -> Array:
        """Each member's distance from the chosen one of its cell."""
        row = np.empty(len(members), phast.dtype)
        read_from(phast, members[chosen], live, (each, each, start[:-1]), row, control)
        return row

    def where_largest(row: Array) -> Array:
        chosen = np.empty_like(each)
        _find_largest(row, start, chosen)
        return chosen

    from_a = row_from(where_largest(row_from(start[:-1])))
    b = where_largest(from_a)
    span, from_b = from_a[b].astype(np.int64), row_from(b)
    # A vertex halfway between the far members a and b may be at the cell's edge. A third far member
    # pulls the centre inwards.
    farthest = np.maximum(from_a, from_b)
    third = where_largest(row_from(where_largest(-farthest)))
    centre = where_largest(-np.maximum(farthest, row_from(third)))
    radius = np.maximum.reduceat(row_from(centre), start[:-1]).astype(np.int64)

    cells = SplitCells(np.empty_like(members), start, start[1:].copy(), members[centre], radius)
    moved = np.empty(len(members), np.int32)
    # Cutting a narrow cell would multiply the quadruples, and hardly tighten their bounds.
    _cut(members, from_b < from_a, 2 * span >= span.max(), cells, live, moved)
    return cells, live


@kernel
def _find_largest(row: Array, start: Array, chosen: Array) -> None:
    for cell in range(len(chosen)):
        own = row[start[cell] : start[cell + 1]]
        best, at = own[0], len(own) - 1
        for i in range(np.uint64(len(own))):
            best = max(best, own[i])
        while own[at] < best:
            at -= 1
        chosen[cell] = start[cell] + at


@kernel
def _cut(
    members: Array, second: Array, is_wide: Array, cells: SplitCells, live: Live, moved: Array
) -> None:
    """`moved` gets each member's new position in its cell, and then so does `live`."""
    for cell in range(len(is_wide)):
        first, stop = cells.start[cell], cells.start[cell + 1]
        for i in range(first, stop):
            cells.middle[cell] -= second[i] & is_wide[cell]
        front, back = first, cells.middle[cell]
        for i in range(first, stop):
            is_second = second[i] & is_wide[cell]
            to = back if is_second else front
            cells.members[to], moved[i] = members[i], to - first
            front, back = front + 1 - is_second, back + is_second
    for i in range(len(live.position)):
        live.position[i] = moved[cells.start[live.cell[i]] + live.position[i]]
