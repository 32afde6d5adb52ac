"""Many small blocks in one kernel, since Python would take a millisecond for each."""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.blocks import Blocks
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, thread_zeros
from hyperdom._runtime.lanes import TILE, load_tile, minimum, store
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import new_incumbent, note_quadruple
from hyperdom._solvers.bounds import Bounds

SMALL = 2 * TILE  # A block of up to this many vertices is small.


class _BlockScratch(NamedTuple):
    incumbent: Array  # int64 (5,)
    local: Array  # uint8 (n,): a vertex's number in the current block, if `vertex` agrees
    vertex: Array  # int64 (SMALL,)
    distance: Array  # int16 (SMALL²,): d(a, b) is at a * SMALL + b; no sum is above 2 SMALL
    passed: Array  # bool (SMALL²,): in the same layout, whether a neighbour of b is farther from a
    pairs: Array  # int64 (SMALL² / 2, 2)


def solve_small_blocks(
    blocks: Blocks, upper_bounds: Array, first: int, bounds: Bounds, control: Control
) -> None:
    """Close the whole graph's bounds, given that all blocks from `first` on are small."""
    with pacing(control):
        edges = blocks.edges

    def arguments() -> tuple[object, ...]:
        scratch = _BlockScratch(
            new_incumbent(bounds.lower),
            np.zeros(blocks.nodes, np.uint8),
            thread_zeros(SMALL, np.int64),
            thread_zeros(SMALL**2, np.int16),
            thread_zeros(SMALL**2, bool),
            np.empty((SMALL**2 // 2, 2), np.int64),
        )
        counts = blocks.starts, blocks.edge_counts, blocks.sizes, upper_bounds
        return scratch, edges, *(values[first:] for values in counts)

    for scratch, *_ in control.in_slices(_solve, len(blocks.sizes) - first, arguments):
        bounds.raise_lower(scratch.incumbent[0], scratch.incumbent[1:])
    bounds.cap(0)


@kernel
def _solve(
    scratch: _BlockScratch,
    edges: Array,
    starts: Array,
    counts: Array,
    sizes: Array,
    upper_bounds: Array,
    at: int,
    end: int,
) -> int:
    work = 0
    while at < end and work < SLICE_WORK:
        size, own = sizes[at], edges[starts[at] : starts[at] + counts[at]]
        if upper_bounds[at] > scratch.incumbent[0]:
            _measure(scratch, own, size)
            pairs = _list_far_apart(scratch, own, size)
            _try_pairs(scratch, pairs)
            work += size**2 + pairs**2
        at += 1
    return at


@inlined
def _measure(scratch: _BlockScratch, edges: Array, size: int) -> None:
    """Number the vertices, and find their distances by Floyd and Warshall's method."""
    distance, numbered = scratch.distance, 0
    for a in range(size):
        distance[a * SMALL : (a + 1) * SMALL] = SMALL
        distance[a * SMALL + a] = 0
    for edge in edges:
        for v in edge:
            if scratch.local[v] >= numbered or scratch.vertex[scratch.local[v]] != v:
                scratch.local[v], scratch.vertex[numbered] = numbered, v
                numbered += 1
        a, b = scratch.local[edge[0]], scratch.local[edge[1]]
        distance[a * SMALL + b] = distance[b * SMALL + a] = 1
    for via in range(size):
        for row in range(0, size * SMALL, SMALL):
            for first in range(0, size, TILE):
                detour = load_tile(distance, via * SMALL + first) + distance[row + via]
                store(distance, row + first, minimum(load_tile(distance, row + first), detour))


@inlined
def _list_far_apart(scratch: _BlockScratch, edges: Array, size: int) -> int:
    """List the far-apart pairs (lemma G3) that are longer than the best 2τ (lemma G1)."""
    distance, passed, count = scratch.distance, scratch.passed, 0
    for row in range(0, size * SMALL, SMALL):
        passed[row : row + size] = False
        for edge in edges:
            a, b = row + scratch.local[edge[0]], row + scratch.local[edge[1]]
            passed[a] |= distance[b] > distance[a]
            passed[b] |= distance[a] > distance[b]
    for a in range(size):
        for b in range(a):
            far_apart = not (passed[a * SMALL + b] or passed[b * SMALL + a])
            if far_apart and distance[a * SMALL + b] > scratch.incumbent[0]:
                scratch.pairs[count, 0], scratch.pairs[count, 1] = a, b
                count += 1
    return count


@inlined
def _try_pairs(scratch: _BlockScratch, count: int) -> None:
    distance, vertex = scratch.distance, scratch.vertex
    for i in range(count):
        x, y = scratch.pairs[i, 0], scratch.pairs[i, 1]
        from_x, from_y = distance[x * SMALL :], distance[y * SMALL :]
        for j in range(i if from_x[y] > scratch.incumbent[0] else 0):
            u, v = scratch.pairs[j, 0], scratch.pairs[j, 1]
            sides = max(from_x[u] + from_y[v], from_y[u] + from_x[v])
            value = from_x[y] + distance[u * SMALL + v] - sides
            note_quadruple(scratch.incumbent, value, vertex[u], vertex[v], vertex[x], vertex[y])
