"""Choosing hubs that keep labels short.

Degree says nothing on roads, grids and meshes. So, after Delling, Goldberg, Pajor and Werneck
(2014), we sample trees of shortest paths that no hub covers yet, and greedily take the vertices
that lie on most of them.
"""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from hyperdom._control import Control
from hyperdom._distances.pruned_search import Forest
from hyperdom._jit import SLICE_WORK, Array, inlined, kernel, subroutine

_SAMPLE_FACTOR = 4  # tree nodes in a sample, for each vertex of the graph
_COVERED_SHARE = 0.7  # of a sample's paths; beyond it, the choice would fit the sample's noise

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
    nodes: Array
    last_node: Array  # by vertex
    score: Array  # by vertex
    pending: Array


def next_hubs(slices: Iterable[list[Forest]], roots: Array, nodes: int, control: Control) -> Array:
    """Some of `roots`, best first. They are the vertices that are not hubs yet, shuffled.

    `slices` yields their trees, of which only the first are taken.
    """
    wanted = _SAMPLE_FACTOR * nodes
    control.reserve((wanted + 2 * nodes) * _NODE.itemsize)
    sample = _Sample(
        nodes=np.empty(wanted + 2 * nodes, _NODE),
        last_node=np.full(nodes, -1, np.int32),
        score=np.zeros(nodes),
        pending=np.empty(nodes, np.int32),
    )
    trees = size = 0
    for forest in chain.from_iterable(slices):
        trees += _add_trees(sample, size, forest)
        size += len(forest.vertex)
        if size >= wanted:
            break
    by_score = roots[np.argsort(-sample.score[roots], kind="stable")]
    if trees == len(roots):  # the trees are tiny by now, and the order matters little
        return by_score

    # A sorted array is a heap. Scores only fall, so a stale key is mended when it is on top.
    heap, keys = by_score, sample.score[by_score]
    hubs = np.empty_like(roots)
    count, to_cover = 0, _COVERED_SHARE * (size - trees)
    while to_cover > 0 and count < len(hubs):
        control.check()
        count, to_cover = _choose(sample, size, heap, keys, hubs, count, to_cover)
    return hubs[:count]


@kernel
def _add_trees(sample: _Sample, first: int, forest: Forest) -> int:
    trees = 0
    for i in range(len(forest.vertex)):
        node = sample.nodes[first + i]
        node.vertex, node.depth = forest.vertex[i], forest.depth[i]
        node.parent = first + forest.parent[i] if node.depth else -1
        node.first_child = first + i
        node.weight = 1 / node.depth if node.depth else 0
        node.twin = sample.last_node[node.vertex]
        sample.last_node[node.vertex] = first + i
        trees += node.depth == 0
    for i in range(first + len(forest.vertex) - 1, first, -1):
        node = sample.nodes[i]
        if node.depth:
            sample.score[node.vertex] += node.weight * node.depth
            parent = sample.nodes[node.parent]
            parent.weight += node.weight
            parent.first_child = i
    return trees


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
