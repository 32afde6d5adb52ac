"""The search of pruned landmark labelling (Akiba, Iwata and Yoshida, 2013)."""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.jit import Array, subroutine
from hyperdom._solvers.domination.hub_labels.labels import (
    Labels,
    close_label,
    distance_to,
    expect_query,
    hub_table,
    label_size,
    open_label,
)

_LOOKAHEAD = 2


class PrunedTree(NamedTuple):
    """The result of a pruned search, in search order, and its scratch space."""

    vertex: Array  # uint32 (n,)
    depth: Array  # int32 (n,)
    parent: Array  # int32 (n,): a position in these arrays
    queue: Array  # uint32 (n,)
    queue_parent: Array  # int32 (n,)
    queued: Array  # bool (n,)
    table: Array  # int32 (n,)


def empty_tree(nodes: int) -> PrunedTree:
    types = (np.uint32, np.int32, np.int32, np.uint32, np.int32, np.bool_)
    vertex, depth, parent, queue, queue_parent, queued = (np.zeros(nodes, kind) for kind in types)
    return PrunedTree(vertex, depth, parent, queue, queue_parent, queued, hub_table(nodes))


@subroutine
def search_uncovered(graph: Graph, labels: Labels, root: int, tree: PrunedTree) -> tuple[int, int]:
    """Find the vertices whose distance to `root` the labels do not give yet.

    The search stops at a covered vertex: a hub lies on a shortest path to it, and so on one to
    everything behind it. Returns the size of the tree and the work done.
    """
    open_label(labels, root, tree.table)
    tree.queue[0], tree.queue_parent[0], tree.queued[root] = root, -1, True
    head, tail, size, work = 0, 1, 0, 0
    while head < tail:
        u, parent = tree.queue[head], tree.queue_parent[head]
        head += 1
        if head + _LOOKAHEAD < tail:
            expect_query(labels, tree.queue[head + _LOOKAHEAD])
        depth = tree.depth[parent] + 1 if parent >= 0 else 0
        work += 8 + label_size(labels, u)
        if distance_to(labels, u, tree.table) <= depth:
            continue
        tree.vertex[size], tree.depth[size], tree.parent[size] = u, depth, parent
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            work += 1
            if not tree.queued[v]:
                tree.queue[tail], tree.queue_parent[tail], tree.queued[v] = v, size, True
                tail += 1
                expect_visit(graph, v)
        size += 1
    for i in range(tail):
        tree.queued[tree.queue[i]] = False
    close_label(labels, root, tree.table)
    return size, work
