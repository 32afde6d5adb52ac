"""The distances of a connected graph whose edges all count 1, for the search of real distances."""

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.columns import Columns
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE, narrowest


class Hops(Distances):
    is_metric = True

    def __init__(self, graph: Graph, control: Control) -> None:
        self.size = self.columns_at_once = graph.nodes  # A search gives a whole row.
        self._graph = graph
        dtype = narrowest(2 * int(distances_from(graph, 0).max()))
        self._columns = Columns(graph, dtype, control)

    def block(self, a: Array, b: Array) -> Array:
        rows = np.empty((len(a), len(b)))
        for first in range(0, len(a), TILE):
            sources, lane = np.unique(a[first : first + TILE], return_inverse=True)
            table = self._columns.table(sources, self._columns.of(sources))
            rows[first : first + TILE] = table[b].T[lane]
        return rows

    def between(self, a: Array, b: Array) -> Array:
        rows = {source: distances_from(self._graph, source) for source in set(a.tolist())}
        return np.array([rows[source][v] for source, v in zip(a.tolist(), b, strict=True)], float)
