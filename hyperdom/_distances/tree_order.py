"""An order of vertices in which each branch of a shortest-path tree is consecutive."""

import numpy as np

from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import Array, kernel


def tree_order(graph: Graph, depth: Array) -> Array:
    """`depth` is the distance from the root. Each vertex's parent is one of highest degree."""
    parent, size, position = (np.ones(graph.nodes, np.int64) for _ in range(3))
    _place(graph, depth, np.argsort(depth, kind="stable"), parent, size, position)
    return np.argsort(position)


@kernel
def _place(
    graph: Graph, depth: Array, by_depth: Array, parent: Array, size: Array, position: Array
) -> None:
    for i in range(len(by_depth) - 1, 0, -1):
        v, most = by_depth[i], 0
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            w = graph.neighbours[arc]
            degree = int(graph.offsets[w + 1] - graph.offsets[w])
            if depth[w] < depth[v] and degree > most:
                parent[v], most = w, degree
        size[parent[v]] += size[v]
    for i in range(1, len(by_depth)):
        # Children take their ranges from the back of what is left of their parent's.
        v = by_depth[i]
        size[parent[v]] -= size[v]
        position[v] = position[parent[v]] + size[parent[v]]
