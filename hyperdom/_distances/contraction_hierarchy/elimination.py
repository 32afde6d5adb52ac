"""From the leaves up: Gaussian elimination with (min, +), last vertex first (lemma C9)."""

import numpy as np

from hyperdom._distances.contraction_hierarchy.boundaries import slot_of
from hyperdom._distances.contraction_hierarchy.fronts import (
    Front,
    Shape,
    TreeLevel,
    copy,
    find_paths,
    list_boundary,
    name_rows,
    shape_of,
)
from hyperdom._graph.csr import WeightedGraph
from hyperdom._runtime.jit import SLICE_WORK, inlined, kernel, subroutine
from hyperdom._runtime.lanes import TILE, load_tile, minimum, store, where


@kernel
def eliminate(weighted: WeightedGraph, level: TreeLevel, front: Front, at: int, end: int) -> int:
    """Fill in the nodes' `paths` and triangles. A step is one row, from the last up."""
    step, work = front.step[0], 0
    while at < end and work < 4 * SLICE_WORK:
        node = level.nodes[at]
        shape = shape_of(level, node)
        if step == 0:
            _assemble(weighted, level, front, node, shape)
            work += shape.rows**2
        step += 1
        if step > shape.rows:
            at, step = at + 1, 0
            continue
        row = shape.rows - step
        work += _reduce(front, row, shape, level.far)
        if row < shape.boundary:
            target = level.own[level.place[node] + row * (row - 1) // 2 :]
        else:
            target = level.paths[find_paths(level, node, row, shape) :]
        copy(front.matrix[row * shape.width :], target, row)
    front.step[0] = step
    return at


@subroutine
def _assemble(
    weighted: WeightedGraph, level: TreeLevel, front: Front, node: int, shape: Shape
) -> None:
    """Fill the lower triangle with the node's edges, and with the paths through its children."""
    graph, tree, matrix, width = weighted.graph, level.tree, front.matrix, shape.width
    name_rows(level, front, node, shape)
    for row in range(shape.rows):
        for first in range(0, row, TILE):
            store(matrix, row * width + first, where(-1, level.far, load_tile(front.best, 0)))
    child = node + 1
    while child < tree.after[node]:
        rows, at = front.rows[: list_boundary(level, front, child)], np.uint64(level.place[child])
        for i in range(len(rows)):
            for other in rows[:i]:
                entry = np.uint64(max(rows[i], other) * width + min(rows[i], other))
                matrix[entry] = min(matrix[entry], level.below[at])
                at += np.uint64(1)
        child = tree.after[child]
    for row in range(shape.boundary, shape.rows):
        v = tree.first[node] + row - shape.boundary
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            w = graph.neighbours[arc]
            if w < v:
                place = row * width + front.row_of[slot_of(tree, w)]
                matrix[place] = min(matrix[place], weighted.lengths[arc])


@inlined
def _reduce(front: Front, row: int, shape: Shape, far: int) -> int:
    """Let a row's paths pass through the node's later vertices. Returns the work done."""
    matrix, width, count = front.matrix, shape.width, 0
    for pivot in range(max(shape.boundary, row + 1), shape.rows):
        front.rows[count] = pivot
        count += matrix[pivot * width + row] < far
    for i in range(0, count, 2):
        a, b = front.rows[i] * width, front.rows[min(i + 1, count - 1)] * width
        to_a, to_b = matrix[a + row], matrix[b + row]
        for first in range(0, row, TILE):
            best = minimum(
                load_tile(matrix, row * width + first), load_tile(matrix, a + first) + to_a
            )
            store(matrix, row * width + first, minimum(best, load_tile(matrix, b + first) + to_b))
    return shape.rows - shape.boundary + count * (1 + row // TILE)
