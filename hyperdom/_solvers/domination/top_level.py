"""The top level: its distances, its pairs by falling distance, and the body of Algorithm 1.

That takes one pair (x, y) of cells against all earlier pairs (u, v). The centres lie far apart, so
a multi-source BFS shares little work unless the graph is a small world. Where the graph has small
separators, a contraction hierarchy is much faster.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.columns import distance_matrix
from hyperdom._distances.contraction_hierarchy.contraction import contract
from hyperdom._distances.contraction_hierarchy.dissection import dissect
from hyperdom._distances.contraction_hierarchy.phast import Phast
from hyperdom._graph.csr import Graph, with_unit_lengths
from hyperdom._runtime.arrays import tiled
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import (
    TILE,
    WIDTH,
    Lanes,
    count_bits,
    first_of_tile,
    load_tile,
    lowest_bit,
    prefetch,
)
from hyperdom._solvers.domination.pruning import (
    Levels,
    Pair,
    classify,
    make_pair,
    pair_bound,
    quadruple_bound,
    twice_tau,
)
from hyperdom._solvers.domination.worker import DONE, Task, Worker, batch_is_full, consider

_FEW_ARCS = 10**8  # If the searches from all centres have fewer arcs, BFS takes about a second.
_LAYER_PER_ROOT = 16  # With over 16√n vertices at one depth, the separators will be large.
# Contraction takes up to slots³ steps, and this many of them are faster than one arc of BFS.
_STEPS_PER_ARC = 200

PAIR = np.dtype([("x", np.int32), ("y", np.int32), ("distance", np.int32), ("bound", np.int32)])

BAND_PAIRS = 2_000_000

_TILE_WORK = 4


def top_distances(
    graph: Graph, centres: Array, depth: Array, diameter: int, dtype: DTypeLike, control: Control
) -> Array:
    """As `distance_matrix` gives it. `depth` is the distance from any one vertex."""
    arcs = len(centres) * len(graph.neighbours)
    if arcs > _FEW_ARCS and np.bincount(depth).max() <= _LAYER_PER_ROOT * math.sqrt(graph.nodes):
        with suppress(OutOfMemory):
            if (matrix := _by_shortcuts(graph, centres, diameter, dtype, control)) is not None:
                return matrix
    return distance_matrix(graph, centres, dtype, control)


def _by_shortcuts(
    graph: Graph, centres: Array, diameter: int, dtype: DTypeLike, control: Control
) -> Array | None:
    size, dissection = len(centres), dissect(graph, control)
    if dissection.slots**3 > _STEPS_PER_ARC * size * len(graph.neighbours):
        return None
    shortcuts = contract(
        with_unit_lengths(graph.induced(dissection.vertex_of), dtype), dissection, diameter, control
    )
    control.reserve(size**2 * np.dtype(dtype).itemsize)
    matrix, centres = np.zeros(size**2 + TILE, dtype), np.argsort(dissection.vertex_of)[centres]
    Phast(dissection, shortcuts, control).between(centres, matrix[: size**2].reshape(size, size))
    return matrix


def pair_bands(matrix: Array, control: Control) -> Iterator[Array]:
    """All pairs x ≤ y, by falling distance and then by (x, y).

    Correction 5: x = y is among them. They come in bands, since the search stops long before the
    last pair and a list of all would outweigh the matrix.
    """
    step = max(1, SLICE_WORK // len(matrix))
    row_slices = [(row, min(row + step, len(matrix))) for row in range(0, len(matrix), step)]
    counts = np.zeros(int(matrix.max()) + 1, np.int64)
    for first, last in row_slices:
        control.check()
        _count(matrix, first, last, counts)
    high = len(counts) - 1
    while high >= 0:
        totals = np.cumsum(counts[high::-1])
        width = max(1, int(np.searchsorted(totals, BAND_PAIRS, side="right")))
        control.reserve(int(totals[width - 1]) * PAIR.itemsize)
        band = np.empty(totals[width - 1], PAIR)
        position = np.append(0, totals[: width - 1])
        for first, last in row_slices:
            control.check()
            _distribute(matrix, first, last, high, position, band)
        if len(band):
            yield band
        high -= width


@kernel
def _count(matrix: Array, first: int, last: int, counts: Array) -> None:
    for x in range(first, last):
        for y in range(x, len(matrix)):
            counts[matrix[x, y]] += 1


@kernel
def _distribute(
    matrix: Array, first: int, last: int, high: int, position: Array, band: Array
) -> None:
    for x in range(first, last):
        for y in range(x, len(matrix)):
            slot = high - matrix[x, y]
            if 0 <= slot < len(position):
                pair = band[position[slot]]
                pair.x, pair.y, pair.distance = x, y, matrix[x, y]
                position[slot] += 1


class Top(NamedTuple):
    """Distances between the top level's centres. Matrices are flattened."""

    size: int
    tiles: int
    distance: Array  # lane (size²,)
    # lane (size × tiles,): the largest distance from each cell to each TILE of cells
    farthest_in_tile: Array
    farthest: Array  # lane (size,): the largest distance from each cell


def index_top(distance: Array, size: int, control: Control) -> Top:
    starts = np.arange(0, size, TILE)
    flat = np.zeros(size * len(starts) + TILE, distance.dtype)
    in_tile = flat[:-TILE].reshape(size, -1)
    for cell in range(size):
        control.check()
        in_tile[cell] = np.maximum.reduceat(distance[cell * size : (cell + 1) * size], starts)
    return Top(size, len(starts), distance, flat, tiled(in_tile.max(1), distance.dtype))


@kernel
def bound_pairs(cells: Levels, top: Top, worker: Worker, pairs: Array, at: int, step: int) -> int:
    """First pass: set the bound of `pairs[at::step]`. Returns where the next slice starts."""
    state = worker.state[0]
    state.work = 0
    while at < len(pairs) and state.work < SLICE_WORK:
        entry = pairs[at]
        pair = make_pair(cells, entry.x, entry.y, entry.distance)
        state.pair_best = state.lower  # A pair with a smaller bound is not kept.
        if pair_bound(pair) > state.lower:
            _scan(cells, top, worker, pair, 0, False)
        entry.bound = min(pair_bound(pair), state.pair_best)
        state.work += 1
        at += step
    state.first_pass = worker.considered[0]  # The second pass will count on from there.
    return at


@subroutine
def scan_pair(cells: Levels, top: Top, worker: Worker, task: Task) -> None:
    """Second pass: push the pair's quadruples that are worth exploring."""
    pair = make_pair(cells, task.x, task.y, top.distance[task.x * top.size + task.y])
    task.next_u = _scan(cells, top, worker, pair, task.next_u, True)
    if task.next_u == top.size:
        task.bound = DONE


@inlined
def _scan(cells: Levels, top: Top, worker: Worker, pair: Pair, next_u: int, exploring: bool) -> int:
    """Take each valuable u from `next_u` on. Returns where to resume."""
    groups = _classify_all(cells, top, worker, pair)
    for tile in range(next_u // TILE, top.tiles):
        valuable = worker.valuable[tile] & ~first_of_tile(next_u - tile * TILE)
        while valuable:
            u = tile * TILE + lowest_bit(valuable)
            valuable &= valuable - 1
            ahead = tile * TILE + lowest_bit(valuable)
            _meet_mates(cells, top, worker, pair, u, ahead, groups, exploring)
            if exploring and batch_is_full(worker):
                return u + 1
    return top.size


@subroutine
def _classify_all(cells: Levels, top: Top, worker: Worker, pair: Pair) -> int:
    """Set the masks of all tiles, and list the groups with acceptable cells. Returns how many."""
    lower, groups = worker.state[0].lower, 0
    for first_tile in range(0, top.tiles, TILE):
        occupied = 0
        for tile in range(first_tile, min(first_tile + TILE, top.tiles)):
            first = tile * TILE
            # A cell from which no other is as far as x is from y has no mates.
            mated = load_tile(top.farthest, first) >= pair.distance
            acceptable = valuable = 0
            if mated:
                to_x, to_y = _row(top, pair.x, first), _row(top, pair.y, first)
                radius, reach = load_tile(cells.radius, first), load_tile(cells.reach, first)
                cell = radius, reach, load_tile(cells.remoteness, first)
                acceptable, valuable = classify(cell, to_x, to_y, pair, lower)
                acceptable &= mated & first_of_tile(top.size - first)
            worker.acceptable[tile], worker.valuable[tile] = acceptable, acceptable & valuable
            occupied |= (acceptable != 0) << (tile - first_tile)
        worker.group_start[groups], worker.group_tiles[groups] = first_tile, occupied
        groups += occupied != 0
    worker.state[0].work += _TILE_WORK * top.tiles
    return groups


@inlined
def _meet_mates(
    cells: Levels,
    top: Top,
    worker: Worker,
    pair: Pair,
    u: int,
    ahead: int,
    groups: int,
    exploring: bool,
) -> None:
    """Consider u with each of its acceptable mates, and fetch that part of the row `ahead`."""
    state, u_radius = worker.state[0], cells.radius[np.uint64(u)]
    u_x = top.distance[np.uint64(pair.x * top.size + u)]
    u_y = top.distance[np.uint64(pair.y * top.size + u)]
    ties_passed, considered = _ties_passed(top, pair, u), 0
    for group in range(groups):
        first_tile = worker.group_start[group]
        tiles = load_tile(top.farthest_in_tile, u * top.tiles + first_tile) >= pair.distance
        tiles &= worker.group_tiles[group]
        state.work += 1 + _TILE_WORK * count_bits(tiles)
        while tiles:
            first_v = (first_tile + lowest_bit(tiles)) * TILE
            tile, tiles = np.uint64(first_tile + lowest_bit(tiles)), tiles & (tiles - 1)
            for part in range(0, TILE + 1, TILE // 2):
                prefetch(top.distance, ahead * top.size + first_v + part)
            u_v, v_radius = _row(top, u, first_v), load_tile(cells.radius, first_v)
            # The pairs come in a known order, so the distances tell the mates without a list.
            ties = first_of_tile(ties_passed - first_v)
            mask = (u_v > pair.distance) | (u_v >= pair.distance) & ties
            # A valuable v before u has met u already.
            mask &= worker.acceptable[tile] & ~(worker.valuable[tile] & first_of_tile(u - first_v))
            v_x, v_y = _row(top, pair.x, first_v), _row(top, pair.y, first_v)
            value = twice_tau(pair, u_x, u_y, u_v, v_x, v_y)
            bound = quadruple_bound(pair, u_radius, v_radius, value)
            while True:
                # A pair that Lemma 3 skips never becomes mates.
                mask &= u_v + v_radius > state.lower - u_radius
                if not mask & (bound > state.lower):
                    considered += count_bits(mask)
                    break
                # As on the lower levels, a better quadruple prunes from the next chunk on.
                now = _first_chunk(mask) if mask & (value > state.lower) else mask
                consider(worker, 0, pair, u, first_v, now, value, bound, exploring)
                mask &= ~now
                if not mask:
                    break
    worker.considered[0] += considered


@inlined
def _first_chunk(mask: int) -> int:
    return mask & first_of_tile((lowest_bit(mask) // WIDTH + 1) * WIDTH)


@inlined
def _ties_passed(top: Top, pair: Pair, u: int) -> int:
    """At the pair's own distance, {u, v} comes no later than (x, y) exactly for v below this.

    Correction 4: (x, y) itself counts, as u and v may lie in the cells of x and y.
    """
    if u < pair.x:
        return top.size
    if u == pair.x:
        return pair.y + 1
    return pair.x + (u <= pair.y)


@inlined
def _row(top: Top, cell: int, first: int) -> Lanes:
    return load_tile(top.distance, cell * top.size + first)
