"""Exact vectors from the matrix of distances among the live vertices.

With c the centre of A, each b gets d(c, b), and each a the largest or least d(a, b) − d(c, b).
"""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.matrix import distance_matrix
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._solvers.cells.splitting import Cells
from hyperdom._solvers.cells.vectors import Vectors, open_pair


class MatrixSource:
    name = "matrix"
    bytes_per_cell = 0

    def __init__(self, graph: Graph, vertices: Array, dtype: DTypeLike, control: Control) -> None:
        size = len(vertices)
        self._matrix = distance_matrix(graph, vertices, dtype, control)[: size**2].reshape(size, -1)
        self._row_of = np.zeros(graph.nodes, np.uint32)
        self._row_of[vertices] = np.arange(size)
        self._control = control

    def between_centres(self, cells: Cells) -> Array:
        rows = self._row_of[cells.centre]
        return self._matrix[np.ix_(rows, rows)]

    def fill(self, cells: Cells, upper: Vectors, lower: Vectors) -> None:
        centre = self._row_of[cells.centre].astype(np.int64)
        in_rows = cells._replace(members=self._row_of[cells.members], centre=centre)
        matrix, control = self._matrix, self._control
        control.in_slices(_fill_pairs, len(upper.first), lambda: (matrix, in_rows, upper, True))
        control.in_slices(_fill_pairs, len(lower.first), lambda: (matrix, in_rows, lower, False))


@kernel
def _fill_pairs(
    matrix: Array, cells: Cells, vectors: Vectors, is_upper: bool, pair: int, end: int
) -> int:
    work = 0
    while pair < end and work < 8 * SLICE_WORK:
        a, b, a_values, b_values = open_pair(cells, vectors, pair)
        centre = cells.centre[vectors.first[pair]]
        for j in range(len(b)):
            b_values[j] = matrix[centre, b[j]]
        for i in range(len(a)):
            row = matrix[a[i]]
            least = most = row[b[0]] - b_values[0]
            for j in range(len(b)):
                least, most = (
                    min(least, row[b[j]] - b_values[j]),
                    max(most, row[b[j]] - b_values[j]),
                )
            a_values[i] = most if is_upper else least
        work += len(a) * len(b) + 32
        pair += 1
    return pair
