"""Choosing hubs that keep labels short.

Degree says nothing on roads, grids and meshes. So, after Delling, Goldberg, Pajor and Werneck
(2014), we sample trees of shortest paths that no hub covers yet, and greedily take the vertices
that lie on most of them.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._solvers.domination.hub_labels.labels import Labels
from hyperdom._solvers.domination.hub_labels.pruned_search import PrunedTree, search_uncovered

_SAMPLE_FACTOR = 4  # A sample has this many tree nodes for each vertex of the graph.
_COVERED_SHARE = 0.7  # Hubs are taken until they cover this share of its paths; the rest is noise.

_NODE = np.dtype(
    [
        ("vertex", np.int32),
        ("depth", np.int32),
        ("parent", np.int32),
        ("first_child", np.int32),  # children are consecutive
        ("twin", np.int32),  # the previous node of the same vertex
        # The sum of 1 / depth over the uncovered subtree. Times the node's depth, it counts each
        # path by how far along it the node lies, so that being near a root is no merit.
        ("weight", np.float32),
    ]
)


class _Sample(NamedTuple):
    nodes: Array  # _NODE (k,)
    last_node: Array  # int32 (n,)
    score: Array  # float64 (n,)
    pending: Array  # int32 (n,)


def next_hubs(
    graph: Graph, labels: Labels, roots: Array, tree: PrunedTree, control: Control
) -> Array:
    """Some of `roots`, best first. They are the vertices that are not hubs yet, shuffled."""
    wanted = _SAMPLE_FACTOR * graph.nodes
    control.reserve((wanted + graph.nodes) * _NODE.itemsize)
    sample = _Sample(
        nodes=np.empty(wanted + graph.nodes, _NODE),
        last_node=np.full(graph.nodes, -1, np.int32),
        score=np.zeros(graph.nodes),
        pending=np.empty(graph.nodes, np.int32),
    )
    trees = size = 0
    while trees < len(roots) and size < wanted:
        control.check()
        trees, size = _grow(graph, labels, roots, tree, sample, trees, size, wanted)
    if trees == len(roots):  # the trees are tiny by now, and the order matters little
        return roots[np.argsort(-sample.score[roots], kind="stable")]

    # A sorted array is a heap. Scores only fall, so a stale key is mended when it is on top.
    heap = roots[np.argsort(-sample.score[roots], kind="stable")]
    keys = sample.score[heap]
    hubs = np.empty_like(roots)
    count, to_cover = 0, _COVERED_SHARE * (size - trees)
    while to_cover > 0 and count < len(hubs):
        control.check()
        count, to_cover = _choose(sample, size, heap, keys, hubs, count, to_cover)
    return hubs[:count]


@kernel
def _grow(
    graph: Graph,
    labels: Labels,
    roots: Array,
    tree: PrunedTree,
    sample: _Sample,
    trees: int,
    size: int,
    wanted: int,
) -> tuple[int, int]:
    work = 0
    while trees < len(roots) and size < wanted and work < SLICE_WORK:
        tree_size, tree_work = search_uncovered(graph, labels, roots[trees], tree)
        _add_tree(sample, size, tree, tree_size)
        trees, size, work = trees + 1, size + tree_size, work + tree_work
    return trees, size


@inlined
def _add_tree(sample: _Sample, first: int, tree: PrunedTree, size: int) -> None:
    for i in range(size):
        node = sample.nodes[first + i]
        node.vertex, node.depth = tree.vertex[i], tree.depth[i]
        node.parent = first + tree.parent[i] if i else -1
        node.first_child = first + i
        node.weight = 1 / node.depth if i else 0
        node.twin = sample.last_node[node.vertex]
        sample.last_node[node.vertex] = first + i
    for i in range(first + size - 1, first, -1):
        node = sample.nodes[i]
        sample.score[node.vertex] += node.weight * node.depth
        parent = sample.nodes[node.parent]
        parent.weight += node.weight
        parent.first_child = i


@kernel
def _choose(
    sample: _Sample, size: int, heap: Array, keys: Array, hubs: Array, count: int, to_cover: float
) -> tuple[int, float]:
    work = 0
    while to_cover > 0 and count < len(hubs) and work < SLICE_WORK:
        v = heap[0]
        if keys[0] > sample.score[v]:
            keys[0] = sample.score[v]
        else:
            hubs[count], keys[0] = v, -np.inf
            count += 1
            at = sample.last_node[v]
            while at >= 0:
                covered = _cover(sample, size, at)
                to_cover -= covered
                work += 8 * covered + sample.nodes[at].depth
                at = sample.nodes[at].twin
        _sift_down(heap, keys)
        work += 32
    return count, to_cover


@subroutine
def _cover(sample: _Sample, size: int, at: int) -> int:
    """Take the paths through a node out of the sample, and count them. Their weight becomes -1."""
    nodes = sample.nodes
    weight, above = nodes[at].weight, nodes[at].parent
    if weight < 0:
        return 0
    while above >= 0:
        nodes[above].weight = max(nodes[above].weight - weight, 0)
        sample.score[nodes[above].vertex] -= weight * nodes[above].depth
        above = nodes[above].parent
    sample.pending[0], pending, covered = at, 1, 0
    while pending:
        pending -= 1
        at = sample.pending[pending]
        sample.score[nodes[at].vertex] -= nodes[at].weight * nodes[at].depth
        nodes[at].weight = -1
        covered += 1
        child = nodes[at].first_child
        while child < size and nodes[child].parent == at:
            if nodes[child].weight >= 0:
                sample.pending[pending] = child
                pending += 1
            child += 1
    return covered


@inlined
def _sift_down(heap: Array, keys: Array) -> None:
    at, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and keys[child + 1] > keys[child]:
            child += 1
        if keys[child] <= keys[at]:
            break
        heap[at], heap[child] = heap[child], heap[at]
        keys[at], keys[child] = keys[child], keys[at]
        at, child = child, 2 * child + 1
