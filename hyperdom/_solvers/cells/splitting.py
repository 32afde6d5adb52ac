"""Finding each cell's centre, and cutting the wide cells in two."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.contraction_hierarchy.phast import Phast
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._solvers.cells.live import Live, read_from, sorted_live


class SplitCells(NamedTuple):
    members: Array  # uint32 (live,): cell by cell, and half by half within each
    start: Array  # int64 (cells + 1,): where each cell starts
    middle: Array  # int64 (cells,): where its second half starts, which may be empty
    centre: Array  # uint32 (cells,)
    radius: Array  # int64 (cells,)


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
    _cut(members, from_b < from_a, 2 * span >= span.max(), cells, moved)
    _follow(start, moved, live)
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
def _cut(members: Array, second: Array, is_wide: Array, cells: SplitCells, moved: Array) -> None:
    """`moved` gets each member's new position in its cell."""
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


@kernel
def _follow(start: Array, moved: Array, live: Live) -> None:
    """Give the live vertices their new positions."""
    for i in range(len(live.position)):
        live.position[i] = moved[start[live.cell[i]] + live.position[i]]
