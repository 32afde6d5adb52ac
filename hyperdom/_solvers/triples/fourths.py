"""The fourth corners v that take triples u, x, y above a floor, from whole rows (lemma T3).

2τ = d(u,v) + d(x,y) − max(d(u,x) + d(v,y), d(u,y) + d(v,x)). A potential of v cancels in it, so the
rows' ranges bound it for a whole tile of v. This needs no triangle inequality.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.rows import Ranges, RowCache, Rows, row_type
from hyperdom._runtime.arrays import tiled
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, signed
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, maximum
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.triples.lists import Lists
from hyperdom._solvers.triples.sample import DistanceSample


class Wanted(NamedTuple):
    among: int  # v is one of so many first points
    floor: int  # 2τ must be above this
    slack: int  # 2τ must also be above each one found so far, less this
    first: int = 0  # v is no point before this, which starts a tile


def new_fourths(size: int, control: Control) -> Lists:
    return Lists(size, 5, "fourths", control, Work.TRIPLE, np.int64)


def leans(triples: Iterable[Array], f: Array) -> Array:
    """Under the potential f, for columns of u, x, y and the lengths ux, uy and xy."""
    u, x, y, u_x, u_y, x_y = triples
    return x_y + f[u] - np.maximum(u_x + f[y], u_y + f[x])


@inlined
def _above(
    far: Array, near: Array, at: tuple[int, int, int], lengths: tuple[int, int, int], floor: int
) -> int:
    """The mask of the lanes in which 2τ > `floor`. `far` has d(u,·), and `near` the sides."""
    u_x, u_y, x_y = lengths
    sides = maximum(load_tile(near, at[2]) + u_x, load_tile(near, at[1]) + u_y)
    return load_tile(far, at[0]) + x_y - sides > floor


@kernel
def find_fourths(
    rows: Rows, ranges: Ranges, triples: Array, wanted: Wanted, lines: Array, at: int, end: int
) -> tuple[int, int, int]:
    """Each line gets u, v, x, y, which are distinct, and their 2τ.

    Where the rows are not whole, a triple is followed by its lengths ux, uy and xy.
    """
    distance, floor, tiles = rows.distance, wanted.floor, -(-wanted.among // TILE)
    found = work = 0
    while at < end and work < SLICE_WORK and found + wanted.among <= len(lines):
        u, x, y = triples[at, 0], triples[at, 1], triples[at, 2]
        of_u, of_x, of_y = rows.start[u], rows.start[x], rows.start[y]
        if triples.shape[1] > 3:
            u_x, u_y, x_y = triples[at, 3], triples[at, 4], triples[at, 5]
        else:
            u_x, u_y, x_y = distance[of_x + u], distance[of_y + u], distance[of_x + y]
        lengths = signed(u_x), signed(u_y), signed(x_y)
        at, work = at + 1, work + 4
        for group in range(wanted.first // TILE, tiles, TILE):
            starts = of_u // TILE + group, of_x // TILE + group, of_y // TILE + group
            open_tiles = _above(ranges.high, ranges.low, starts, lengths, floor)
            open_tiles &= first_of_tile(tiles - group)
            work += 1
            while open_tiles:
                first = (group + lowest_bit(open_tiles)) * TILE
                open_tiles, work = open_tiles & (open_tiles - 1), work + 1
                starts = of_u + first, of_x + first, of_y + first
                better = _above(distance, distance, starts, lengths, floor)
                while better:
                    v, better = first + lowest_bit(better), better & (better - 1)
                    sides = max(distance[of_y + v] + lengths[0], distance[of_x + v] + lengths[1])
                    value = distance[of_u + v] + lengths[2] - sides
                    if value > floor and v < wanted.among and v != u and v != x and v != y:
                        line = lines[found]
                        line[0], line[1], line[2], line[3], line[4] = u, v, x, y, value
                        found, floor = found + 1, max(floor, value - wanted.slack)
    return at, found, work


class Context(NamedTuple):
    """What each step of a graph's search works with."""

    sample: DistanceSample
    cache_bytes: float  # for rows
    bounds: Bounds
    control: Control


class GraphRows:
    def __init__(self, context: Context, vertex_of: Array, among: int | None = None) -> None:
        """With `among`, there are only the rows and columns of that many first vertices."""
        sample, cache_bytes, self._bounds, control = context
        self._vertex_of, is_by_depth = vertex_of, vertex_of is sample.order
        with control.phase("renumber"):
            self.graph = sample.by_depth if is_by_depth else sample.renumbered(vertex_of)
        dtype = row_type(2 * int(sample.depth.max()))
        self.depth = tiled(sample.depth[vertex_of], dtype)  # lane (n,), tiled
        self.cache = RowCache(self.graph, dtype, cache_bytes, control, among, self.depth)
        self._fourths = new_fourths(self.graph.nodes, control)

    def held(self, vertices: Array) -> Rows:
        """For vertices, or a table of them, whose rows are known to fit."""
        self.cache.hold_first(vertices.reshape(len(vertices), -1).astype("uint32", copy=False))
        return self.cache.rows

    def complete_all(self, triples: Array, among: int) -> None:
        for some in self.cache.in_parts(triples):
            self.complete(some, among)

    def complete(self, triples: Array, among: int) -> None:
        """Try the first `among` vertices with each triple, whose rows must be held."""
        cache, bounds = self.cache, self._bounds

        def arguments() -> tuple[Any, ...]:
            return cache.rows, cache.ranges, triples, Wanted(among, bounds.to_beat, 0)

        for lines in self._fourths.filled(find_fourths, len(triples), arguments):
            *corners, value = lines[lines[:, 4].argmax()]
            bounds.raise_lower(value, self._vertex_of[corners])
