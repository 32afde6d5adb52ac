"""Each node's boundary: the vertices of its ancestors that have a neighbour in its subtree."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.contraction_hierarchy.dissection import Dissection, SeparatorTree
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel


class Boundaries(NamedTuple):
    start: Array  # int64 (nodes,): where each node's boundary starts in `slots`
    size: Array  # int64 (nodes,)
    slots: Array  # uint32 (k,)


@inlined
def slot_of(tree: SeparatorTree, v: int) -> int:
    return tree.slot[tree.node_of[v]] + v - tree.first[tree.node_of[v]]


def find_boundaries(graph: Graph, dissection: Dissection, control: Control) -> Boundaries:
    tree, slots = dissection.tree, dissection.slots
    # Each vertex of a boundary has an arc to the node, or is in a child's boundary.
    room = np.append(np.diff(graph.offsets[tree.first].astype(np.int64)), 0)
    start, size = np.zeros((2, len(tree.parent)), np.int64)
    boundaries, used = Boundaries(start, size, np.empty(0, np.uint32)), 0

    def arguments() -> tuple[object, ...]:
        return graph, tree, boundaries, nodes, np.full(slots, -1, np.int32)

    for nodes in reversed(dissection.levels):
        most = np.minimum(room[nodes], tree.slot[nodes])
        start[nodes] = used + most.cumsum() - most
        if used + most.sum() > len(boundaries.slots):
            control.reserve(8 * int(used + most.sum()))
            grown = np.empty(2 * (used + most.sum()), np.uint32)
            grown[:used] = boundaries.slots[:used]
            boundaries = boundaries._replace(slots=grown)
        used += most.sum()
        control.in_slices(_list_boundaries, len(nodes), arguments)
        np.add.at(room, tree.parent[nodes], size[nodes])
    return boundaries


@kernel
def _list_boundaries(
    graph: Graph,
    tree: SeparatorTree,
    boundaries: Boundaries,
    nodes: Array,
    listed_by: Array,
    at: int,
    end: int,
) -> int:
    work = 0
    while at < end and work < SLICE_WORK:
        node = nodes[at]
        child = node + 1
        while child < tree.after[node]:
            for slot in boundaries.slots[
                boundaries.start[child] : boundaries.start[child] + boundaries.size[child]
            ]:
                if slot < tree.slot[node]:
                    _add(boundaries, node, slot, listed_by)
            child = tree.after[child]
        arcs = graph.neighbours[
            graph.offsets[tree.first[node]] : graph.offsets[tree.first[node + 1]]
        ]
        for v in arcs:
            if v < tree.first[node]:
                _add(boundaries, node, slot_of(tree, v), listed_by)
        at, work = at + 1, work + 1 + len(arcs) + boundaries.size[node]
    return at


@inlined
def _add(boundaries: Boundaries, node: int, slot: int, listed_by: Array) -> None:
    if listed_by[slot] != node:
        listed_by[slot], boundaries.slots[boundaries.start[node] + boundaries.size[node]] = (
            node,
            slot,
        )
        boundaries.size[node] += 1
