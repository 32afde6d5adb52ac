"""Dropping twins: vertices that have the same neighbours, apart from each other.

Twins are equally far from every other vertex. So either can stand in for the other, and a path can
go round the one that is dropped. Only quadruples with both are lost. As a side they give 2τ ≤ 0,
and as a diagonal 2τ ≤ 2, their distance.
"""

import numpy as np

from hyperdom._graph.csr import MAX_VERTICES, Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel

# Dropping twins makes new ones. Another round is worth it after one that dropped this share.
_WORTHWHILE = 0.05
_FEW = 0.005  # the share that is not worth a copy of the graph
_VERTEX_BITS = MAX_VERTICES.bit_length()


def without_twins(graph: Graph, lower: int, control: Control) -> Array:
    """Vertices whose subgraph is connected, and has the same 2δ if either exceeds `lower`."""
    kept = np.arange(graph.nodes)
    while True:
        control.check()
        keep = np.flatnonzero(_twins_before(graph, control) < (1 if lower >= 2 else 2))
        if len(keep) > (1 - _FEW) * graph.nodes:
            return kept
        kept = kept[keep]
        if len(keep) > (1 - _WORTHWHILE) * graph.nodes or len(keep) < 4:
            return kept
        graph = graph.induced(keep)


def _twins_before(graph: Graph, control: Control) -> Array:
    """For each vertex, a number of twins before it. Hashes only propose them."""
    own = np.random.default_rng(0).integers(2**63, size=graph.nodes)
    around = np.add.reduceat(own[graph.neighbours], graph.offsets[:-1].astype(np.int64))
    count = np.zeros(graph.nodes, np.int64)

    def count_by(hashes: Array) -> None:
        keys = hashes << _VERTEX_BITS | np.arange(graph.nodes)
        keys.sort()  # several times faster than argsort
        _count_runs(graph, keys & (1 << _VERTEX_BITS) - 1, hashes, count)

    # Twins without and with an edge between them. No vertex has both kinds.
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
