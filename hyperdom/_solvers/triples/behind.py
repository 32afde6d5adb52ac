"""The sides ux that are left to search when u is peeled: those with x behind a stand-in."""

from hyperdom._distances.rows import Rows
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, count_bits, first_of_tile, load_tile, lowest_bit
from hyperdom._solvers.bounds import least_side


@kernel
def list_sides(
    rows: Rows, lines: Array, lower: int, sides: Array, at: int, end: int
) -> tuple[int, int, int]:
    """Each line has a vertex and its stand-ins."""
    found = work = 0
    while at < end and work < SLICE_WORK and found + lines[at, 0] <= len(sides):
        line, stand_in, fewest, traded = lines[at], 0, 2**62, 0
        for i in range(1, len(line)):
            if fewest and (i == 1 or line[i] != line[1]):
                count = _count(rows, line, line[i], 0, lower)
                if count < fewest:
                    stand_in, fewest = line[i], count
        for i in range(1, len(line) if lower % 2 else 0):
            if fewest and line[i] != stand_in and (i == 1 or line[i] != line[1]):
                count = _count(rows, line, stand_in, traded | 1 << i, lower)
                if count < fewest:
                    traded, fewest = traded | 1 << i, count
        for first in range(0, line[0] if fewest else 0, TILE):
            ends = _ends(rows, line, stand_in, traded, first, lower)
            while ends:
                sides[found, 0], sides[found, 1] = line[0], first + lowest_bit(ends)
                ends &= ends - 1
                found += 1
        at, work = at + 1, work + 8 * line[0] // TILE + fewest
    return at, found, work


@inlined
def _count(rows: Rows, line: Array, stand_in: int, traded: int, lower: int) -> int:
    count = 0
    for first in range(0, line[0], TILE):
        count += count_bits(_ends(rows, line, stand_in, traded, first, lower))
    return count


@inlined
def _ends(rows: Rows, line: Array, stand_in: int, traded: int, first: int, lower: int) -> int:
    """`traded` has a bit for each neighbour q whose shortest sides are traded for others.

    If `lower` is odd, a shortest side ux has exactly half the 2τ that is wanted. Then u lies on a
    shortest path from x to y. So if q is nearer than u to x, it is farther than u from y.
    """
    from_u = load_tile(rows.distance, rows.start[line[0]] + first)
    ends, instead = load_tile(rows.distance, rows.start[stand_in] + first) >= from_u, 0
    while traded:
        from_q = load_tile(rows.distance, rows.start[line[lowest_bit(traded)]] + first)
        ends &= (from_u > least_side(lower)) | (from_q >= from_u)
        instead, traded = instead | (from_q > from_u), traded & (traded - 1)
    return (ends | instead) & (from_u >= least_side(lower)) & first_of_tile(line[0] - first)
