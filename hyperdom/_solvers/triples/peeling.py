"""Peeling: settling the quadruples of the last vertex u, among vertices numbered by depth.

Let p be an earlier neighbour, the *stand-in*. If p is nearer than u to both x and y, it does as
well as u. So only the sides ux matter whose end x is *behind* u: p is no nearer to it (lemmas T7
and T8). In a graph that is locally like a tree or a tube, few are.

For such a side, let g = d(u,·) − d(x,·). Then 2τ ≤ g(v) − g(y), so it is part of a triple only
where g(v) is high or g(y) low (lemmas T9 to T11).
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.rows import Rows
from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import (
    TILE,
    Lanes,
    count_bits,
    first_of_tile,
    largest,
    load_tile,
    lowest_bit,
    maximum,
    minimum,
    smallest,
    where,
)
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.fourths import Context, GraphRows
from hyperdom._solvers.triples.lists import Lists

_STAND_INS = 4  # This many earlier neighbours of each vertex are tried.


class Peeler:
    def __init__(self, context: Context) -> None:
        sample, _, self._bounds, self._control = context
        self._rows = rows = GraphRows(context, sample.order)
        self._products = new_large_products(rows.depth, rows.cache.capacity)
        depth = sample.rising_depth.astype(np.int64)
        # A good stand-in is shallow, and then of high degree.
        self._merit = rows.graph.degrees() - depth * len(depth)
        self._is_own = self._bounds.shard.owns(sample.run_of[sample.order])
        self._sides = Lists(len(depth), 2, "sides", self._control)
        self._triples = Lists(2 * len(depth), 3, "triples", self._control, Work.SIDE)

    @property
    def first_rows(self) -> int:
        """The rows computed so far, up to a full cache."""
        return min(self._rows.cache.computed, self._rows.cache.capacity)

    def peel(self, first: int, stop: int) -> None:
        """Settle the quadruples whose last vertex is among first..stop-1, which excludes 0."""
        lines = np.empty((stop - first, 1 + _STAND_INS), np.uint32)
        _choose_stand_ins(self._rows.graph, self._merit, stop, lines)
        lines = lines[self._is_own[lines[:, 0]]]
        for part in self._rows.cache.in_parts(lines):
            for sides in self._sides.filled(list_sides, len(part), partial(self._held, part)):
                # The sides are sorted by x, so that each of those rows is needed once.
                by_end = sides[np.argsort(sides[:, 1], kind="stable")]
                for some in self._rows.cache.in_parts(by_end):
                    self._settle(some, stop)

    def _held(self, lines: Array) -> tuple[Any, ...]:
        """The kernels' arguments. The rows are held again, as later steps may have evicted them."""
        return self._rows.held(lines), lines, self._bounds.to_beat

    def _settle(self, sides: Array, among: int) -> None:
        def arguments() -> tuple[Any, ...]:
            held = self._held(sides)
            with self._control.phase("triples"):
                mark_large_products(self._products, *held)
            return self._products, *held

        for triples in self._triples.filled(triples_of_sides, len(sides), arguments):
            self._rows.complete_all(triples, among)


@kernel
def _choose_stand_ins(graph: Graph, merit: Array, stop: int, lines: Array) -> None:
    """Each line gets a vertex, and its best earlier neighbours. Spare places repeat the first.

    Parents of high degree are best, since most shortest paths lead through them.
    """
    for i in range(len(lines)):
        u, line = stop - 1 - i, lines[i]
        line[:] = graph.neighbours[graph.offsets[u]]
        line[0], count = u, 1
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            p, at = graph.neighbours[arc], count
            if p > u:
                break
            while at > 1 and merit[line[at - 1]] < merit[p]:
                if at < len(line):
                    line[at] = line[at - 1]
                at -= 1
            if at < len(line):
                line[at] = p
            count = min(count + 1, len(line))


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


class LargeProducts(NamedTuple):
    """For each cached row a, the tiles with a b whose side ab has a large Gromov product.

    Twice the product at the centre is depth(a) + depth(b) − d(a,b). Large means that this and
    d(a,b) are both at least θ. Only such tiles can make a side matter (lemma T11).
    """

    depth: Array  # lane (n,), tiled
    tiles: Array  # int64 (rows, n / TILE²): a bit for each tile
    owner: Array  # int64 (rows,): the vertex whose row the bits are for


class _Side(NamedTuple):
    u: int
    x: int
    length: int
    lower: int


def new_large_products(depth: Array, rows: int) -> LargeProducts:
    words = -(-len(depth) // TILE**2)
    return LargeProducts(depth, np.empty((rows, words), np.int64), np.full(rows, -1))


@inlined
def _slot(products: LargeProducts, rows: Rows, a: int) -> int:
    return rows.start[a] // len(products.depth)


@kernel
def mark_large_products(products: LargeProducts, rows: Rows, sides: Array, lower: int) -> None:
    """Mark the rows of the sides' ends. Old marks stay good, since the lower bound only rises."""
    for side in sides:
        for a in side:
            slot = _slot(products, rows, a)
            if products.owner[slot] == a:
                continue
            products.owner[slot] = a
            products.tiles[slot, :] = 0
            for first in range(0, len(products.depth), TILE):
                distance = load_tile(rows.distance, rows.start[a] + first)
                twice_product = load_tile(products.depth, first) + products.depth[a] - distance
                if minimum(twice_product, distance) >= least_side(lower):
                    products.tiles[slot, first // TILE**2] |= 1 << first // TILE % TILE


@inlined
def roles(to_u: Lanes, to_x: Lanes, length: int, lower: int) -> tuple[Lanes, int, int]:
    """g, and the masks of the vertices that can be v and that can be y (lemma T9)."""
    g, apart = to_u - to_x, to_u + to_x > lower + length
    as_v = apart & (g > lower - length) & (to_x >= least_side(lower))
    as_y = apart & ~(g >= length - lower) & (to_u >= least_side(lower))
    return g, as_v, as_y


@inlined
def _roles_at(rows: Rows, side: _Side, first: int) -> tuple[Lanes, int, int]:
    to_u = load_tile(rows.distance, rows.start[side.u] + first)
    to_x = load_tile(rows.distance, rows.start[side.x] + first)
    g, as_v, as_y = roles(to_u, to_x, side.length, side.lower)
    earlier = first_of_tile(side.u - first)
    return g, as_v & earlier, as_y & earlier


@inlined
def _chosen(rows: Rows, side: _Side, first: int, split: tuple[int, int]) -> tuple[int, int]:
    """The masks of the v with g ≥ `split[0]`, and of the y with g ≤ `split[1]`."""
    g, as_v, as_y = _roles_at(rows, side, first)
    return as_v & (g >= split[0]), as_y & ~(g > split[1])


@inlined
def _split_at_centre(products: LargeProducts, side: _Side) -> tuple[int, int]:
    """The thresholds g(centre) ± θ (lemma T10)."""
    at_centre = products.depth[side.u] - products.depth[side.x]
    return at_centre + least_side(side.lower), at_centre - least_side(side.lower)


@inlined
def _may_matter(products: LargeProducts, rows: Rows, side: _Side) -> tuple[bool, int]:
    """Whether those thresholds choose any vertex, and the tiles read to find out (lemma T11)."""
    of_u = products.tiles[_slot(products, rows, side.u)]
    of_x = products.tiles[_slot(products, rows, side.x)]
    split, work = _split_at_centre(products, side), len(of_u)
    for word in range(len(of_u)):
        tiles = (of_u[word] | of_x[word]) & first_of_tile(side.u // TILE + 1 - word * TILE)
        while tiles:
            as_v, as_y = _chosen(rows, side, (word * TILE + lowest_bit(tiles)) * TILE, split)
            if as_v | as_y:
                return True, work
            tiles, work = tiles & (tiles - 1), work + 1
    return False, work


@inlined
def _extremes(rows: Rows, side: _Side) -> tuple[int, int]:
    """The largest g(v) and the least g(y). |g| is at most the side's length."""
    high = low = _roles_at(rows, side, 0)[0]
    high, low = where(-1, -side.length, high), where(-1, side.length, low)
    for first in range(0, side.u, TILE):
        g, as_v, as_y = _roles_at(rows, side, first)
        if as_v & (g > high):
            high = maximum(high, where(~as_v, -side.length, g))
        if as_y & (low > g):
            low = minimum(low, where(~as_y, side.length, g))
    return largest(high), smallest(low)


@inlined
def _best_split(
    products: LargeProducts, rows: Rows, side: _Side, high: int, low: int
) -> tuple[int, int]:
    """Of the three pairs of thresholds in lemma T10, the one that chooses the fewest vertices."""
    least_v, most_y = low + side.lower + 1, high - side.lower - 1
    centre_v, centre_y = _split_at_centre(products, side)
    mixed = max(least_v, centre_v), min(most_y, centre_y)
    all_v = all_y = some = 0
    for first in range(0, side.u, TILE):
        as_v, as_y = _chosen(rows, side, first, (least_v, most_y))
        if as_v | as_y:
            all_v, all_y = all_v + count_bits(as_v), all_y + count_bits(as_y)
            as_v, as_y = _chosen(rows, side, first, mixed)
            some += count_bits(as_v) + count_bits(as_y)
    if some < min(all_v, all_y):
        return mixed
    return (least_v, low - 1) if all_v < all_y else (high + 1, most_y)


@inlined
def _add(triples: Array, found: int, corner: int, end: int, first: int, others: int) -> int:
    while others:
        triples[found, 0], triples[found, 1] = corner, end
        triples[found, 2] = first + lowest_bit(others)
        others, found = others & (others - 1), found + 1
    return found


@kernel
def triples_of_sides(
    products: LargeProducts, rows: Rows, sides: Array, lower: int, triples: Array, at: int, end: int
) -> tuple[int, int, int]:
    found = work = 0
    while at < end and work < SLICE_WORK and found + 2 * sides[at, 0] <= len(triples):
        u, x = sides[at, 0] + 0, sides[at, 1] + 0
        side = _Side(u, x, rows.distance[rows.start[u] + x] + 0, lower)
        matters, tiles = _may_matter(products, rows, side)
        at, work = at + 1, work + 8 + tiles
        if not matters:
            continue
        high, low = _extremes(rows, side)
        work += 4 * u // TILE
        if high - low > lower:
            split = _best_split(products, rows, side, high, low)
            for first in range(0, u, TILE):
                as_v, as_y = _chosen(rows, side, first, split)
                found = _add(triples, found, x, u, first, as_v)
                found = _add(triples, found, u, x, first, as_y)
    return at, found, work
