"""A node's *front*: a dense matrix of path lengths among its boundary and its own vertices.

The word is that of multifrontal elimination. Nodes are taken a level at a time. A node and its
parent exchange the lower triangle of the matrix on the node's boundary.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.contraction_hierarchy.boundaries import Boundaries
from hyperdom._distances.contraction_hierarchy.dissection import SeparatorTree
from hyperdom._runtime.jit import Array, inlined, thread_zeros
from hyperdom._runtime.lanes import TILE, tile_zeros, tiled_size


class TreeLevel(NamedTuple):
    nodes: Array  # int64 (k,)
    tree: SeparatorTree
    boundaries: Boundaries
    far: int  # It exceeds every distance. A path this long is useless, and counts as none.
    place: Array  # int64 (all nodes,): where a node's triangle starts in its level's array
    own: Array  # lane: these nodes' triangles
    below: Array  # lane: their children's triangles
    path_start: Array  # int64 (all nodes,)
    paths: Array  # lane: from each vertex to the earlier rows of its front, through later vertices


class Front(NamedTuple):
    """Each thread has one. A large node takes several calls, each of some *steps*."""

    matrix: Array  # lane (rows × width,)
    slots: Array  # uint32 (rows,)
    row_of: Array  # uint32 (slots,)
    rows: Array  # uint32 (rows,): scratch space for a list of rows
    best: Array  # lane (rows,), tiled
    step: Array  # int64 (1,)


class Shape(NamedTuple):
    boundary: int
    rows: int
    width: int


def empty_front(level: TreeLevel) -> Front:
    tree, nodes = level.tree, level.nodes
    own = tree.first[nodes + 1] - tree.first[nodes]
    rows, slots = (
        tiled_size(int((level.boundaries.size[nodes] + own).max())),
        tree.slot[nodes] + own,
    )
    return Front(
        tile_zeros(rows**2, level.own.dtype),
        thread_zeros(rows, np.uint32),
        thread_zeros(int(slots.max()), np.uint32),
        thread_zeros(rows, np.uint32),
        tile_zeros(rows, level.own.dtype),
        thread_zeros(1, np.int64),
    )


@inlined
def shape_of(level: TreeLevel, node: int) -> Shape:
    rows = level.boundaries.size[node] + level.tree.first[node + 1] - level.tree.first[node]
    return Shape(level.boundaries.size[node], rows, -(-rows // TILE) * TILE)


@inlined
def name_rows(level: TreeLevel, front: Front, node: int, shape: Shape) -> None:
    """Map the front's rows to slots and back. The boundary's rows come first."""
    of_boundary, first = (
        level.boundaries.slots[level.boundaries.start[node] :],
        level.tree.slot[node],
    )
    for row in range(shape.rows):
        slot = of_boundary[row] if row < shape.boundary else first + row - shape.boundary
        front.slots[row], front.row_of[slot] = slot, row


@inlined
def list_boundary(level: TreeLevel, front: Front, child: int) -> int:
    """Put the rows of a child's boundary into `front.rows`, and return their number."""
    of_boundary, size = (
        level.boundaries.slots[level.boundaries.start[child] :],
        level.boundaries.size[child],
    )
    for i in range(size):
        front.rows[i] = front.row_of[of_boundary[i]]
    return size


@inlined
def find_paths(level: TreeLevel, node: int, row: int, shape: Shape) -> int:
    """Where in `level.paths` those of one of the node's own rows start."""
    return level.path_start[node] + (row - shape.boundary) * (row + shape.boundary - 1) // 2


@inlined
def copy(source: Array, target: Array, size: int) -> None:
    for i in range(np.uint64(size)):
        target[i] = source[i]
