"""The distances among chosen vertices, by searching from 64 of them at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._control import Control
from hyperdom._graph.csr import Graph
from hyperdom._jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._lanes import WIDTH, lowest_bit

_BATCH = 64


class _Wave(NamedTuple):
    """A search from up to 64 sources, each a bit of a vertex's words."""

    seen: Array
    arriving: Array  # the sources that reach the vertex at the next depth
    frontier: Array
    frontier_bits: Array
    next_frontier: Array


def distance_matrix(graph: Graph, vertices: Array, dtype: DTypeLike, control: Control) -> Array:
    """A square matrix, flattened and padded for lanes.

    It is fastest when consecutive vertices are near each other: their searches then share work.
    """
    size = len(vertices)
    control.reserve(size**2 * np.dtype(dtype).itemsize + 36 * graph.nodes * control.threads)
    matrix = np.zeros(size**2 + WIDTH, dtype)
    column = np.full(graph.nodes, -1, np.int32)
    column[vertices] = np.arange(size)

    def fill_rows(first: int) -> None:
        control.check()
        sources = vertices[first : first + _BATCH]
        rows = matrix[first * size : (first + len(sources)) * size].reshape(-1, size)
        types = (np.int64, np.int64, np.uint32, np.int64, np.uint32)
        wave = _Wave(*(np.zeros(graph.nodes + 1, kind) for kind in types))
        wave.frontier[: len(sources)] = sources
        wave.seen[sources] = wave.frontier_bits[: len(sources)] = 1 << np.arange(len(sources))
        count, depth = len(sources), 0
        while count:
            control.check()
            count, depth = _advance(graph, wave, count, depth, column, rows)

    control.map(fill_rows, range(0, size, _BATCH))
    return matrix


@kernel
def _advance(
    graph: Graph, wave: _Wave, count: int, depth: int, column: Array, rows: Array
) -> tuple[int, int]:
    work = 0
    while count and work < SLICE_WORK:
        depth += 1
        count, arcs = _spread(graph, wave, count)
        work += arcs
        for i in range(count):
            v = wave.next_frontier[i]
            bits = wave.arriving[v]
            wave.arriving[v] = 0
            wave.seen[v] |= bits
            wave.frontier[i], wave.frontier_bits[i] = v, bits
            while bits and column[v] >= 0:
                rows[lowest_bit(bits), column[v]] = depth
                bits &= bits - 1
    return count, depth


@inlined
def _spread(graph: Graph, wave: _Wave, count: int) -> tuple[int, int]:
    """Carry the frontier's bits over one edge. Returns the vertices reached and the arcs tried."""
    reached = arcs = 0
    for i in range(count):
        u, bits = wave.frontier[i], wave.frontier_bits[i]
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            new, before = bits & ~wave.seen[v], wave.arriving[v]
            # Always writing, and counting only if new, avoids a branch that cannot be predicted.
            wave.arriving[v] = before | new
            wave.next_frontier[reached] = v
            reached += (new != 0) & (before == 0)
            arcs += 1
    return reached, arcs
