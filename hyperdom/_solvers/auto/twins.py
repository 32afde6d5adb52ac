"""Dropping twins: vertices that have the same neighbours, apart from each other (lemma G7)."""

from collections.abc import Callable

import numpy as np

from hyperdom._distances.orders import packed_argsort
from hyperdom._graph.csr import MAX_VERTICES, Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel

# Dropping twins makes new ones. Another round follows one that dropped at least this share.
_WORTHWHILE = 0.05
_FEW = 0.005  # Dropping less than this share is not worth a copy of the graph.
_VERTEX_BITS = MAX_VERTICES.bit_length()


def without_twins(graph: Graph, reaches_two: Callable[[], bool], control: Control) -> Array:
    """The vertices to keep: one of each class of twins if 2δ ≥ 2 is known, and otherwise two.

    `reaches_two` may cost some searches, so it is asked only if there are twins to drop.
    """
    kept, copies = np.arange(graph.nodes), 0
    while True:
        control.check()
        before = _twins_before(graph, control)
        if not copies:
            are_many = np.count_nonzero(before == 0) <= (1 - _FEW) * graph.nodes
            copies = 2 if are_many and not reaches_two() else 1
        keep = np.flatnonzero(before < copies)
        if len(keep) > (1 - _FEW) * graph.nodes:
            return kept
        kept = kept[keep]
        if len(keep) > (1 - _WORTHWHILE) * graph.nodes or len(keep) < 4:
            return kept
        graph = graph.induced(keep)


def _twins_before(graph: Graph, control: Control) -> Array:
    """For each vertex, how many twins come before it, or fewer. Hashes only propose twins."""
    own = np.random.default_rng(0).integers(2**63, size=graph.nodes)
    around = np.add.reduceat(own[graph.neighbours], graph.offsets[:-1].astype(np.int64))
    count = np.zeros(graph.nodes, np.int64)

    def count_by(hashes: Array) -> None:
        _count_runs(graph, packed_argsort(hashes, _VERTEX_BITS), hashes, count)

    # The first hash finds twins without an edge between them, and the second those with one. No
    # vertex has both kinds.
    control.map(count_by, (around, around + own))
    return count


@kernel
def _count_runs(graph: Graph, order: Array, hashes: Array, count: Array) -> None:
    for i in range(1, len(order)):
        u, v = order[i - 1], order[i]
        if hashes[u] == hashes[v] and _are_twins(graph, u, v):
            count[v] = count[u] + 1


@inlined
def _are_twins(graph: Graph, u: int, v: int) -> bool:
    i, i_end = np.int64(graph.offsets[u]), graph.offsets[u + 1]
    j, j_end = np.int64(graph.offsets[v]), graph.offsets[v + 1]
    while True:
        i += i < i_end and graph.neighbours[i] == v
        j += j < j_end and graph.neighbours[j] == u
        if i == i_end or j == j_end:
            return bool(i == i_end and j == j_end)
        if graph.neighbours[i] != graph.neighbours[j]:
            return False
        i, j = i + 1, j + 1
