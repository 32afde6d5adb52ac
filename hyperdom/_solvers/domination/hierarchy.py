"""The greedy hierarchy of dominating sets (sections 4.2 and 4.3).

A cell is a dominator, its centre, with the vertices associated to it. Each level splits the cells
of the level above; the last has radius 0, and one cell for each vertex.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hyperdom._distances.orders import nearby_order
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import WIDTH

_UNDOMINATED = np.iinfo(np.int32).max

# With the paper's hand-picked parameters, the top level has some multiple of √n cells.
_TOP_CELLS_PER_ROOT = 12
_MOST_TOP_CELLS = 25_000


class Hierarchy(NamedTuple):
    """The cells of all levels, top level first. Siblings are consecutive."""

    centre: Array  # int64 (cells,)
    radius: Array  # int32 (cells,): the distance in the whole graph to its farthest vertex
    # int64 (cells − n + 1,): the children of c are first_child[c] : first_child[c + 1]
    first_child: Array
    level_sizes: list[int]


class _Level(NamedTuple):
    """One level in the making, one entry a vertex."""

    parent_cell: Array  # int64 (n,)
    dominator: Array  # int32 (n,)
    distance: Array  # int32 (n,): to the dominator
    searched_by: Array  # int32 (n,)
    queue: Array  # uint32 (n,)


def build_hierarchy(graph: Graph, radii: Sequence[int], control: Control) -> Hierarchy:
    by_degree = _by_falling_degree(graph)
    cell_of = np.zeros(graph.nodes, np.int64)
    centres: list[Array] = []
    cell_radii, child_counts = [], []
    for radius in radii:
        level = _dominate(graph, by_degree, cell_of, radius, control)
        centre = np.flatnonzero(level.distance == 0)
        if centres:
            centre = centre[np.argsort(cell_of[centre], kind="stable")]
            child_counts.append(np.bincount(cell_of[centre]))
        else:
            # Nearby cells tend to be acceptable together, so they should share their lanes.
            centre = centre[nearby_order(graph, centre, WIDTH, control)]
        cell_of[centre] = np.arange(len(centre))
        cell_of = cell_of[level.dominator]
        cell_radius = np.zeros(len(centre), np.int32)
        np.maximum.at(cell_radius, cell_of, level.distance)
        centres.append(centre)
        cell_radii.append(cell_radius)
    first_child = np.cumsum(np.concatenate([[len(centres[0])], *child_counts]))
    sizes = [len(centre) for centre in centres]
    return Hierarchy(np.concatenate(centres), np.concatenate(cell_radii), first_child, sizes)


def default_dom_dist(graph: Graph, lower: int, control: Control) -> int:
    """The first of 0, 1, 2, 3, 4, 6, 9, … whose dominating set is small.

    Cells of radius k blur 2τ by 8k. Once that would exceed `lower`, a bound on 2δ, the top level
    could prune little, and any dominating set will do whose matrix is affordable.
    """
    by_degree, one_cell = _by_falling_degree(graph), np.zeros(graph.nodes, np.int64)
    radius = 0
    while True:
        level = _dominate(graph, by_degree, one_cell, radius, control)
        cells, wider = np.count_nonzero(level.distance == 0), radius + max(1, radius // 2)
        too_blurred = 8 * wider > lower and cells <= _MOST_TOP_CELLS
        if too_blurred or cells <= _TOP_CELLS_PER_ROOT * math.sqrt(graph.nodes):
            return radius
        radius = wider


def _by_falling_degree(graph: Graph) -> Array:
    return np.argsort(-graph.degrees(), kind="stable")


def _dominate(
    graph: Graph, by_degree: Array, parent_cell: Array, radius: int, control: Control
) -> _Level:
    level = _Level(
        parent_cell,
        dominator=np.empty(graph.nodes, np.int32),
        distance=np.full(graph.nodes, _UNDOMINATED, np.int32),
        searched_by=np.full(graph.nodes, -1, np.int32),
        queue=np.empty(graph.nodes, np.uint32),
    )
    cell_size = np.bincount(parent_cell)
    done = 0
    while done < graph.nodes:
        control.check()
        done = _add_dominators(graph, by_degree, done, radius, cell_size, level)
    return level


@kernel
def _add_dominators(
    graph: Graph, by_degree: Array, done: int, radius: int, cell_size: Array, level: _Level
) -> int:
    work = 0
    while done < len(by_degree) and work < SLICE_WORK:
        v = by_degree[done]
        if level.distance[v] == _UNDOMINATED:
            work += _claim_ball(graph, v, radius, cell_size[level.parent_cell[v]], level)
        done += 1
    return done


@inlined
def _claim_ball(graph: Graph, centre: int, radius: int, members: int, level: _Level) -> int:
    """Give `centre` the vertices of its parent cell that are within `radius` and nearest to it.

    The search runs through the whole graph, because a cell need not be connected.
    """
    cell = level.parent_cell[centre]
    level.dominator[centre], level.distance[centre] = centre, 0
    level.queue[0], level.searched_by[centre] = centre, centre
    head, tail, depth, work, unseen = 0, 1, 0, 1, members - 1
    while depth < radius and head < tail and unseen:
        depth += 1
        layer_end = tail
        for i in range(head, layer_end):
            u = level.queue[i]
            for arc in range(graph.offsets[u], graph.offsets[u + 1]):
                v = graph.neighbours[arc]
                work += 1
                if level.searched_by[v] == centre:
                    continue
                level.searched_by[v] = centre
                if level.parent_cell[v] == cell:
                    unseen -= 1
                    if level.distance[v] <= depth:
                        continue  # v's dominator is as near to everything behind v, too
                    level.dominator[v], level.distance[v] = centre, depth
                level.queue[tail] = v
                tail += 1
        head = layer_end
    return work
