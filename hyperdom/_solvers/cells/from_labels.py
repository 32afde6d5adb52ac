"""Exact vectors, streamed from hub labels without any block of distances.

They are those of `from_matrix`: with c the centre of A, each b gets d(c, b), and each a the largest
or least d(a, b) − d(c, b).
"""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.labels import (
    Labels,
    close_label,
    distance_to,
    fill_distances,
    hub_table,
    label_size,
)
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import WIDTH, largest, load, minimum, store
from hyperdom._solvers.cells.splitting import Cells
from hyperdom._solvers.cells.vectors import Vectors, open_pair

_BATCH = 2 * WIDTH


class _GateScratch(NamedTuple):
    table: Array  # int32 (n,)
    from_centre: Array  # int32 (n,): by vertex; -2 outside B
    gates: Array  # uint32 (n,): positions in B
    row_of: Array  # uint32 (n,): by hub: where its row starts in `rows`; 0 for none
    rows: Array  # lane (hubs × _BATCH,): by hub and gate; the first row is all far


class LabelSource:
    name = "labels"
    bytes_per_cell = 0

    def __init__(self, graph: Graph, labels: Labels, control: Control) -> None:
        self._graph, self._labels, self._control = graph, labels, control

    def between_centres(self, cells: Cells) -> Array:
        matrix = np.empty((len(cells.centre),) * 2, np.int32)
        self._control.in_slices(
            _fill_matrix,
            len(matrix),
            lambda: (self._labels, cells.centre, matrix, hub_table(self._graph.nodes)),
        )
        return matrix

    def fill(self, cells: Cells, upper: Vectors, lower: Vectors) -> None:
        graph, labels, control = self._graph, self._labels, self._control
        control.in_slices(
            _fill_lower, len(lower.first), lambda: (labels, cells, lower, hub_table(graph.nodes))
        )
        control.in_slices(
            _fill_upper, len(upper.first), lambda: (graph, labels, cells, upper, self._scratch())
        )

    def _scratch(self) -> _GateScratch:
        nodes, dtype = self._graph.nodes, self._labels.distance.dtype
        hubs = _BATCH * int((self._labels.end - self._labels.start).max())
        # Above any true value, and with room for a distance on top.
        far = np.iinfo(dtype).max // 4 * 3
        return _GateScratch(
            hub_table(nodes),
            from_centre=np.full(nodes, -2, np.int32),
            gates=np.empty(nodes, np.uint32),
            row_of=np.zeros(nodes, np.uint32),
            rows=np.full((hubs + 1) * _BATCH, far, dtype),
        )


@kernel
def _fill_matrix(
    labels: Labels, vertices: Array, matrix: Array, table: Array, row: int, end: int
) -> int:
    work = 0
    while row < end and work < SLICE_WORK:
        work += fill_distances(labels, vertices[row], vertices, matrix[row], table)
        row += 1
    return row


@kernel
def _fill_lower(
    labels: Labels, cells: Cells, vectors: Vectors, table: Array, pair: int, end: int
) -> int:
    """The least over b and the least over hubs commute, so all of B acts as one label."""
    work = 0
    while pair < end and work < 4 * SLICE_WORK:
        a, b, a_values, b_values = open_pair(cells, vectors, pair)
        fill_distances(labels, cells.centre[vectors.first[pair]], b, b_values, table)
        for j in range(len(b)):
            for i in range(np.uint64(labels.start[b[j]]), np.uint64(labels.end[b[j]])):
                table[labels.hub[i]] = min(table[labels.hub[i]], labels.distance[i] - b_values[j])
        for i in range(len(a)):
            a_values[i] = distance_to(labels, a[i], table)
        for v in b:
            close_label(labels, v, table)
        work += (len(a) + 3 * len(b)) * label_size(labels, a[0])
        pair += 1
    return pair


@kernel
def _fill_upper(
    graph: Graph,
    labels: Labels,
    cells: Cells,
    vectors: Vectors,
    scratch: _GateScratch,
    pair: int,
    end: int,
) -> int:
    work = 0
    while pair < end and work < 4 * SLICE_WORK:
        a, b, a_values, b_values = open_pair(cells, vectors, pair)
        fill_distances(labels, cells.centre[vectors.first[pair]], b, b_values, scratch.table)
        gates = scratch.gates[: _find_gates(graph, b, b_values, scratch)]
        for first in range(0, len(gates), _BATCH):
            batch = gates[first : first + _BATCH]
            _open_gates(labels, b, b_values, batch, scratch)
            for i in range(len(a)):
                value = _largest_gap(labels, a[i], scratch)
                a_values[i] = max(a_values[i], value) if first else value
            for j in batch:
                for i in range(labels.start[b[j]], labels.end[b[j]]):
                    scratch.row_of[labels.hub[i]] = 0
            work += (2 * len(a) + len(b)) * label_size(labels, a[0])
        pair += 1
    return pair


@subroutine
def _find_gates(graph: Graph, b: Array, from_centre: Array, scratch: _GateScratch) -> int:
    """List the members of B with no neighbour in B that is nearer to the centre.

    One step away from the centre adds 1 to d(c, b) and at most 1 to d(a, b). So for every a, the
    largest d(a, b) − d(c, b) is found at a gate.
    """
    for j in range(len(b)):
        scratch.from_centre[b[j]] = from_centre[j]
    count = 0
    for j in range(len(b)):
        is_gate = True
        for arc in range(graph.offsets[b[j]], graph.offsets[b[j] + 1]):
            is_gate &= scratch.from_centre[graph.neighbours[arc]] != from_centre[j] - 1
        scratch.gates[count] = j
        count += is_gate
    for v in b:
        scratch.from_centre[v] = -2
    return count


@subroutine
def _open_gates(
    labels: Labels, b: Array, from_centre: Array, batch: Array, scratch: _GateScratch
) -> None:
    """Give each lane a gate's label, less its distance from the centre. Spare lanes repeat one."""
    rows, used = scratch.rows, _BATCH
    for lane in range(_BATCH):
        j = batch[min(lane, len(batch) - 1)]
        for i in range(labels.start[b[j]], labels.end[b[j]]):
            hub = labels.hub[i]
            if not scratch.row_of[hub]:
                scratch.row_of[hub] = used
                store(rows, used, load(rows, 0))
                store(rows, used + WIDTH, load(rows, 0))
                used += _BATCH
            rows[scratch.row_of[hub] + lane] = labels.distance[i] - from_centre[j]


@inlined
def _largest_gap(labels: Labels, v: int, scratch: _GateScratch) -> int:
    low = high = load(scratch.rows, 0)
    for i in range(np.uint64(labels.start[v]), np.uint64(labels.end[v])):
        row = scratch.row_of[labels.hub[i]]
        low = minimum(low, load(scratch.rows, row) + labels.distance[i])
        high = minimum(high, load(scratch.rows, row + WIDTH) + labels.distance[i])
    return max(largest(low), largest(high))
