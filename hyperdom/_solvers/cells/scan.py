"""The bound on quadruples of half cells, and the vertices that stay live (lemmas C2 and C3).

For u, v, x, y let P = d(u,v) + d(x,y) − d(u,x) − d(v,y), and Q the same with x and y swapped, so
that 2τ = min(P, Q). The vectors bound P by p(u) + p(v) + p(x) + p(y), and Q likewise. So 2τ is at
most the sum of the four cells' largest p, that of their largest q, and half that of their largest p
+ q.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import starts_of
from hyperdom._runtime.arrays import thread_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import WIDTH, Lanes, largest, load, maximum, minimum
from hyperdom._solvers.cells.frontier import Frontier
from hyperdom._solvers.cells.live import SplitCells
from hyperdom._solvers.cells.vectors import Vectors, find_values

_NEVER = 2**60


class _Scan(NamedTuple):
    cells: SplitCells
    upper: Vectors
    lower: Vectors
    to_beat: int
    half_start: Array  # int64 (2 cells + 1,): where half 2c + h of cell c starts in the members
    half_chunk: Array  # int64 (2 cells + 1,): that half's first word of `live`
    tail: Array  # lane (2 WIDTH,): a minimum with part of this blanks the lanes beyond a half's end
    # Each thread has its own of the rest.
    live: Array  # uint16 (k,): a mask for each WIDTH members
    starts: Array  # int64 (4, 3): by corner: where its up, and its lo for p and for q, start
    most: Array  # int64 (4, 2, 3): by corner and half: the largest p, q and p + q
    needed: Array  # int64 (4, 2, 3): in the same layout, what a live vertex must exceed


def refine(
    cells: SplitCells,
    quadruples: Array,
    upper: Vectors,
    lower: Vectors,
    to_beat: int,
    control: Control,
) -> Frontier:
    """The quadruples of half cells that may beat `to_beat`."""
    half_start = cells.half_start
    sizes = np.diff(half_start)
    half_chunk = starts_of(-(-sizes // WIDTH))
    limits = np.iinfo(upper.values.dtype)
    tail = np.repeat(np.array([limits.max, limits.min], limits.dtype), WIDTH)
    # A child's bound adds up eight values, of which only four are sure to fit a lane.
    bounds = np.zeros((len(quadruples), 16), np.int32 if limits.bits == 16 else np.int64)

    def arguments() -> tuple[_Scan, Array, Array]:
        live = thread_zeros(half_chunk[-1], np.uint16)
        starts = thread_zeros(12, np.int64).reshape(4, 3)
        most, needed = (thread_zeros(24, np.int64).reshape(4, 2, 3) for _ in range(2))
        shared = (cells, upper, lower, to_beat, half_start, half_chunk, tail)
        return _Scan(*shared, live, starts, most, needed), quadruples, bounds

    scans = control.in_slices(_scan_quadruples, len(quadruples), arguments)
    masks = np.bitwise_or.reduce([scan.live for scan, *_ in scans]).astype("<u2")
    padding = half_chunk[:-1] * WIDTH - half_start[:-1]
    lane = np.arange(len(cells.members)) + padding.repeat(sizes)
    live = np.unpackbits(masks.view(np.uint8), bitorder="little").view(bool)[lane]
    start = starts_of(live)[half_start]

    parent, halves = np.nonzero(bounds > to_beat)
    half_of = (np.arange(16)[:, None] >> [3, 2, 1, 0] & 1).astype(np.int32)
    children = 2 * quadruples[parent] + half_of[halves]
    frontier = Frontier(cells.members[live], start, children, bounds[parent, halves])
    # The three maxima may come from different vertices, so a half can pass with none live.
    return frontier.only(np.flatnonzero((np.diff(start) > 0)[children].all(axis=1)))


@kernel
def _scan_quadruples(scan: _Scan, quadruples: Array, bounds: Array, at: int, end: int) -> int:
    work = 0
    while at < end and work < SLICE_WORK:
        quadruple = quadruples[at]
        _locate(scan, quadruple)
        for corner in range(4):
            for half in range(2):
                work += 8 + _find_maxima(scan, corner, half, 2 * quadruple[corner] + half)
        if _bound_children(scan, quadruple, bounds[at]):
            for corner in range(4):
                for half in range(2):
                    if scan.needed[corner, half, 0] < _NEVER:
                        _mark_live(scan, corner, half, 2 * quadruple[corner] + half)
        at += 1
    return at


@inlined
def _locate(scan: _Scan, quadruple: Array) -> None:
    u, v, x, y = quadruple[0], quadruple[1], quadruple[2], quadruple[3]
    cells, starts = scan.cells, scan.starts
    starts[0, 0], starts[1, 0] = find_values(cells, scan.upper, u, v)
    starts[2, 0], starts[3, 0] = find_values(cells, scan.upper, x, y)
    starts[0, 1], starts[2, 1] = find_values(cells, scan.lower, u, x)
    starts[1, 1], starts[3, 1] = find_values(cells, scan.lower, v, y)
    starts[0, 2], starts[3, 2] = find_values(cells, scan.lower, u, y)
    starts[1, 2], starts[2, 2] = find_values(cells, scan.lower, v, x)


@inlined
def _terms(scan: _Scan, corner: int, at: int, end: int) -> tuple[Lanes, Lanes, Lanes]:
    """p, q and p + q for the members of a corner's cell from position `at` on."""
    up = load(scan.upper.values, scan.starts[corner, 0] + at)
    p = up - load(scan.lower.values, scan.starts[corner, 1] + at)
    q = up - load(scan.lower.values, scan.starts[corner, 2] + at)
    if at + WIDTH <= end:
        return p, q, p + q
    blank = load(scan.tail, WIDTH - (end - at))
    return minimum(p, blank), minimum(q, blank), minimum(p + q, blank)


@inlined
def _positions(scan: _Scan, half_cell: int) -> tuple[int, int]:
    """Where a half starts and ends within its cell."""
    origin = scan.half_start[half_cell & ~1]
    return scan.half_start[half_cell] - origin, scan.half_start[half_cell + 1] - origin


@inlined
def _find_maxima(scan: _Scan, corner: int, half: int, half_cell: int) -> int:
    first, end = _positions(scan, half_cell)
    most = scan.most[corner, half]
    most[0] = most[1] = most[2] = -_NEVER
    if first < end:
        most_p, most_q, most_sum = _terms(scan, corner, first, end)
        for at in range(first + WIDTH, end, WIDTH):
            p, q, both = _terms(scan, corner, at, end)
            most_p = maximum(most_p, p)
            most_q = maximum(most_q, q)
            most_sum = maximum(most_sum, both)
        most[0], most[1], most[2] = largest(most_p), largest(most_q), largest(most_sum)
    return (end - first) // WIDTH


@inlined
def _bound_children(scan: _Scan, quadruple: Array, bounds: Array) -> bool:
    """Bound the 16 choices of halves (lemma C2), and note what the survivors ask of a vertex."""
    most, needed, survived = scan.most, scan.needed, False
    for corner in range(4):
        for half in range(2):
            needed[corner, half, 0] = needed[corner, half, 1] = needed[corner, half, 2] = _NEVER
    for child in range(16):
        u, v, x, y = child >> 3, child >> 2 & 1, child >> 1 & 1, child & 1
        p = most[0, u, 0] + most[1, v, 0] + most[2, x, 0] + most[3, y, 0]
        q = most[0, u, 1] + most[1, v, 1] + most[2, x, 1] + most[3, y, 1]
        both = most[0, u, 2] + most[1, v, 2] + most[2, x, 2] + most[3, y, 2]
        bound = min(p, q, both >> 1)
        if bound <= scan.to_beat or _is_mirror_image(quadruple, u, v, x, y):
            continue
        bounds[child], survived = bound, True
        # A vertex is live if the three sums still pass with its terms in place of the maxima (lemma
        # C3).
        spare = (p - scan.to_beat, q - scan.to_beat, both - 2 * scan.to_beat - 1)
        for corner in range(4):
            half = child >> (3 - corner) & 1
            for term in range(3):
                threshold = most[corner, half, term] - spare[term]
                needed[corner, half, term] = min(needed[corner, half, term], threshold)
    return survived


@inlined
def _is_mirror_image(quadruple: Array, u: int, v: int, x: int, y: int) -> bool:
    """Whether another child of the quadruple has the same cells in another order (lemma C4)."""
    return (
        (quadruple[0] == quadruple[1] and u > v)
        or (quadruple[2] == quadruple[3] and x > y)
        or (quadruple[0] == quadruple[2] and quadruple[1] == quadruple[3] and 2 * u + v > 2 * x + y)
    )


@inlined
def _mark_live(scan: _Scan, corner: int, half: int, half_cell: int) -> None:
    first, end = _positions(scan, half_cell)
    needed, floor = scan.needed[corner, half], scan.tail[-1]
    for_p, for_q, for_sum = max(needed[0], floor), max(needed[1], floor), max(needed[2], floor)
    chunk = scan.half_chunk[half_cell]
    for at in range(first, end, WIDTH):
        if scan.live[chunk] != 2**WIDTH - 1:
            p, q, both = _terms(scan, corner, at, end)
            scan.live[chunk] |= (p > for_p) & (q > for_q) & (both > for_sum)
        chunk += 1
