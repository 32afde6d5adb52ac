"""Leaning corners in the matrix of a small graph, all in one kernel (lemma G10).

Planning the search, as `triples` does, would take longer than the search.
"""

import threading
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph, count_ends, list_ends
from hyperdom._runtime.arrays import tile_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import (
    TILE,
    first_of_tile,
    largest,
    load_tile,
    lowest_bit,
    maximum,
    minimum,
    store,
    where,
)
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import new_incumbent, note_quadruple
from hyperdom._solvers.bounds import Bounds

_STEP = 8  # An edge has this length, so that the potential can be finer than the distances.
_FAR = _STEP * costs.SMALL_GRAPH  # No sum has more than three such terms, so int16 holds it.
_THREAD = threading.local()


class _Matrix(NamedTuple):
    width: int
    distance: Array  # int16 (n × width,): d(a, b) is at a * width + b
    potential: Array  # int16 (width,)
    passed: Array  # int64 (n × width / TILE,): bit b of row a, if a path from b goes on beyond a
    through: int  # If not -1, its row is the potential, and a lean is a 2τ (lemma T21).


def solve_small(graph: Graph, most_work: int, bounds: Bounds) -> bool:
    """Close the bounds, unless the graph is not connected or takes more work than that."""
    scratch, incumbent = _scratch()
    incumbent[0], through = bounds.lower, -1 if bounds.through is None else bounds.through
    diameter, work = _search(graph, scratch, incumbent, most_work, through)
    value, *corners = incumbent.tolist()
    bounds.raise_lower(value, corners)
    if diameter >= 0:
        bounds.diameter = diameter, diameter
        bounds.cap(0 if work <= most_work else diameter)
    return bounds.closed


def solve_small_blocks(
    blocks: Blocks, upper_bounds: Array, first: int, bounds: Bounds, control: Control
) -> None:
    """Close the whole graph's bounds, given that all blocks from `first` on are small."""
    with pacing(control):
        edges = blocks.edges
    counts = blocks.starts[first:], blocks.edge_counts[first:], upper_bounds[first:]

    def arguments() -> tuple[object, ...]:
        size = costs.SMALL_BLOCK
        lists = tuple(np.zeros(n, np.uint32) for n in (blocks.nodes, size + 1, size + 1, size + 1))
        room = np.empty(size**2, np.uint32), np.empty((size**2, 2), np.uint32)
        return new_incumbent(bounds.lower), _scratch()[0], (*lists, *room), edges, counts

    for incumbent, *_ in control.in_slices(_search_blocks, len(counts[0]), arguments):
        bounds.raise_lower(incumbent[0], incumbent[1:])
    bounds.cap(0)


def _scratch() -> tuple[Array, Array]:
    """Each thread keeps its own, since fresh memory would cost more than most searches."""
    if not hasattr(_THREAD, "scratch"):
        size = (costs.SMALL_GRAPH + TILE) ** 2
        _THREAD.scratch = tile_zeros(size + size // 16, np.int16), new_incumbent(0)
    return _THREAD.scratch


@kernel
def _search_blocks(
    incumbent: Array,
    scratch: Array,
    room: tuple[Array, ...],
    edges: Array,
    blocks: tuple[Array, Array, Array],
    at: int,
    end: int,
) -> int:
    (local, vertex, offsets, free, neighbours, pairs), work = room, 0
    starts, counts, upper_bounds = blocks
    while at < end and work < SLICE_WORK:
        before, count, size = incumbent[0], counts[at], 0
        if upper_bounds[at] > before:
            for i in range(2 * count):
                v = edges[starts[at] + i // 2, i % 2]
                if local[v] >= size or vertex[local[v]] != v:
                    local[v], vertex[size], size = size, v, size + 1
                pairs[i // 2, i % 2] = local[v]
            offsets[:] = 0
            count_ends(pairs[:count], offsets)
            for v in range(size):
                free[v] = offsets[v]
                offsets[v + 1] += offsets[v]
            list_ends(pairs[:count], free, neighbours)
            block = Graph(offsets[: size + 1], neighbours)
            work += _search(block, scratch, incumbent, 2**62, -1)[1]
            for corner in range(1, 5 if incumbent[0] > before else 0):
                incumbent[corner] = vertex[incumbent[corner]]
        at += 1
    return at


@kernel
def _search(
    graph: Graph, scratch: Array, incumbent: Array, most_work: int, through: int
) -> tuple[int, int]:
    """The diameter or -1, and the work. If that is above `most_work`, it has given up."""
    size, work, diameter = len(graph.offsets) - 1, 0, 0
    width = (-(-size // TILE) | 1) * TILE  # An odd number of tiles spreads a column over the cache.
    rest = scratch[size * width :]
    passed = rest[width:][: 4 * size * width // TILE].view(np.int64)
    potential = scratch[through * width :] if through >= 0 else rest
    matrix = _Matrix(width, scratch, potential, passed, through)
    for first in range(0, size, TILE):
        farthest, spent = _measure(graph, matrix, first, most_work - work)
        diameter, work = max(diameter, farthest // _STEP), work + spent
        if work > most_work or farthest == _FAR:
            return -1, work
    for v in range(size):
        rest[v] = scratch[v * width :][:size].sum() // size
    for x in range(size):
        for first in range(x // TILE * TILE, size, TILE):
            ends = ~passed[(x * width + first) // TILE] & first_of_tile(size - first)
            ends &= load_tile(scratch, x * width + first) > _STEP * incumbent[0]  # lemma G1
            while ends:
                y, ends = first + lowest_bit(ends), ends & (ends - 1)
                if y > x and not passed[(y * width + x) // TILE] >> x % TILE & 1:  # lemma G3
                    work += _try_diagonal(matrix, size, x, y, incumbent)
                    if incumbent[0] >= diameter // 2 * 2:  # lemma G4
                        return diameter, min(work, most_work)
                    if work > most_work:
                        return diameter, work
    return diameter, work


@inlined
def _measure(graph: Graph, matrix: _Matrix, first: int, most_work: int) -> tuple[int, int]:
    """A tile of columns, by sweeps up and down until nothing falls. Returns their largest entry."""
    size, width, column = len(graph.offsets) - 1, matrix.width, matrix.distance[first:]
    far = where(-1, _FAR, load_tile(column, 0))
    for v in range(size):
        store(column, v * width, where((0 <= v - first < TILE) << (v - first) % TILE, 0, far))
    fallen, goes_up, work = 1, True, 0
    while fallen and work <= most_work:
        fallen, goes_up, work = 0, not goes_up, work + graph.offsets[size]
        for i in range(size):
            v, nearest = i if goes_up else size - 1 - i, far
            for w in graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]:
                nearest = minimum(nearest, load_tile(column, w * width))
            fallen |= load_tile(column, v * width) > nearest + _STEP
            store(column, v * width, minimum(load_tile(column, v * width), nearest + _STEP))
    farthest = load_tile(column, 0)
    for v in range(size):
        beyond = own = load_tile(column, v * width)
        for w in graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]:
            beyond = maximum(beyond, load_tile(column, w * width))
        matrix.passed[(v * width + first) // TILE], farthest = beyond > own, maximum(farthest, own)
    return largest(where(~first_of_tile(size - first), 0, farthest)), work


@inlined
def _try_diagonal(matrix: _Matrix, size: int, x: int, y: int, incumbent: Array) -> int:
    """Complete each corner that leans on xy by enough (lemma T1). Returns the work."""
    d, f, work = matrix.distance, matrix.potential, 0
    from_x, from_y = d[x * matrix.width :], d[y * matrix.width :]
    for first in range(0, size, TILE):
        lean = _STEP * (incumbent[0] + 1) // (1 if matrix.through >= 0 else 2)
        slack, own = from_x[y] - lean, load_tile(f, first)
        corners = own - load_tile(from_x, first) >= f[y] - slack
        corners &= (own - load_tile(from_y, first) >= f[x] - slack) & first_of_tile(size - first)
        work += 1
        while corners:
            u, corners = first + lowest_bit(corners), corners & (corners - 1)
            from_u = d[u * matrix.width :]
            if matrix.through >= 0:
                value = from_x[y] + f[u] - max(from_x[u] + f[y], from_y[u] + f[x])
                note_quadruple(incumbent, value // _STEP, u, matrix.through, x, y)
                continue
            for at in range(0, size, TILE):
                p = load_tile(from_u, at) - load_tile(from_y, at) + (from_x[y] - from_x[u])
                q = load_tile(from_u, at) - load_tile(from_x, at) + (from_x[y] - from_y[u])
                values, work = minimum(p, q), work + 1
                better = (values > _STEP * incumbent[0]) & first_of_tile(size - at)
                while better:
                    lane, better = lowest_bit(better), better & (better - 1)
                    note_quadruple(incumbent, values[lane] // _STEP, u, at + lane, x, y)
    return work
