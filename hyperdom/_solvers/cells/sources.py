"""Choosing, by cost, where a round's vectors come from.

Searches are paid for every round, and may never settle a graph. A matrix or hub labels are paid for
once, and their vectors are exact. We search until that has cost as much as the cheaper of the two,
and count afresh whenever the live vertices halve.
"""

import math

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.labelling import build_labels
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._solvers.cells.from_labels import LabelSource
from hyperdom._solvers.cells.from_matrix import MatrixSource
from hyperdom._solvers.cells.from_searches import SearchSource, estimated_searches
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.cells.splitting import Cells
from hyperdom._solvers.cells.vectors import Vectors, VectorSource


class Sources:
    def __init__(self, graph: Graph, dtype: DTypeLike, policy: Policy, control: Control) -> None:
        self._graph, self._dtype, self._policy, self._control = graph, dtype, policy, control
        self._searches = SearchSource(graph, dtype, control)
        self._labels: LabelSource | None = None
        self._label_cost = policy.label_cost
        self._spent, self._live_when_counted = 0.0, graph.nodes

    def default(self) -> VectorSource:
        """The source of a frontier that has no matrix."""
        return self._labels or self._searches

    def choose(
        self, current: VectorSource, cells: Cells, upper: Vectors, lower: Vectors
    ) -> VectorSource:
        if current is not self._searches:
            return current
        live = len(cells.members)
        if 2 * live <= self._live_when_counted:
            self._spent, self._live_when_counted = 0, live
        self._spent += estimated_searches(cells, upper, lower)
        matrix_cost = self._matrix_cost(live)
        if self._spent < min(matrix_cost, self._label_cost):
            return current
        self._searches.forget_rows()
        if matrix_cost <= self._label_cost:
            with self._control.phase("matrix"):
                return MatrixSource(self._graph, cells.members, self._dtype, self._control)
        try:
            with self._control.phase("hub_labels"):
                labels = build_labels(self._graph, self._dtype, self._control)
            self._labels = LabelSource(self._graph, labels, self._control)
        except OutOfMemory:
            # Searches go on, in ever smaller parts, until a part's matrix fits.
            self._label_cost = math.inf
            self._searches.between_centres(cells)
        return self.default()

    def _matrix_cost(self, live: int) -> float:
        budget = min(self._policy.matrix_bytes, self._control.spare_bytes() / 2)
        if live**2 * np.dtype(self._dtype).itemsize > budget:
            return math.inf
        # Filling it, and then reading all of it in each of a few rounds.
        return self._policy.matrix_row_cost * live * (1 + live / self._graph.nodes)
