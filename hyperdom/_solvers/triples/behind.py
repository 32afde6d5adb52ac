"""The sides ux that are left when u is peeled: those with x behind u (lemmas T7 and T8)."""

from hyperdom._distances.rows import Rows
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, count_bits, first_of_tile, load_tile, lowest_bit
from hyperdom._solvers.bounds import least_side


@kernel
def list_sides(
    rows: Rows, lines: Array, lower: int, sides: Array, at: int, end: int
) -> tuple[int, int, int]:
    """A line has a vertex and its stand-ins. The choice that leaves the fewest sides is taken."""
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
    """The mask of the x in a tile whose sides ux are left, under this stand-in (lemma T7).

    `traded` has a bit for each other neighbour q that trades (lemma T8). The sides of length θ to
    vertices that are nearer to q go, and the sides to all those that are farther from q come.
    """
    from_u = load_tile(rows.distance, rows.start[line[0]] + first)
    ends, instead = load_tile(rows.distance, rows.start[stand_in] + first) >= from_u, 0
    while traded:
        from_q = load_tile(rows.distance, rows.start[line[lowest_bit(traded)]] + first)
        ends &= (from_u > least_side(lower)) | (from_q >= from_u)
        instead, traded = instead | (from_q > from_u), traded & (traded - 1)
    return (ends | instead) & (from_u >= least_side(lower)) & first_of_tile(line[0] - first)
