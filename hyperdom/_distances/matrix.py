"""The distances among chosen vertices."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.multi_source_bfs import (
    BFS_BYTES_PER_VERTEX,
    SOURCES,
    MultiSourceBfs,
    arrive,
    run_multi_source_bfs,
    spread,
)
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._runtime.lanes import TILE, lowest_bit


def distance_matrix(graph: Graph, vertices: Array, dtype: DTypeLike, control: Control) -> Array:
    """A square matrix, flattened and padded for tiles. It is fastest if `vertices` are in an order
    in which consecutive ones are close.
    """
    size = len(vertices)
    scratch = (4 + BFS_BYTES_PER_VERTEX * control.threads) * graph.nodes
    control.reserve(size**2 * np.dtype(dtype).itemsize + scratch)
    matrix = np.zeros(size**2 + TILE, dtype)
    column = np.full(graph.nodes, -1, np.int32)
    column[vertices] = np.arange(size)

    def fill_rows(first: int) -> None:
        sources = vertices[first : first + SOURCES]
        rows = matrix[first * size : (first + len(sources)) * size].reshape(-1, size)
        run_multi_source_bfs(graph, sources, control, _advance, column, rows)

    control.map(fill_rows, range(0, size, SOURCES))
    return matrix


@kernel
def _advance(
    graph: Graph, bfs: MultiSourceBfs, count: int, depth: int, column: Array, rows: Array
) -> tuple[int, int]:
    work = 0
    while count and work < SLICE_WORK:
        depth += 1
        count, arcs = spread(graph, bfs, count)
        work += arcs
        for i in range(count):
            v, bits = arrive(bfs, i)
            while bits and column[v] >= 0:
                rows[lowest_bit(bits), column[v]] = depth
                bits &= bits - 1
    return count, depth
