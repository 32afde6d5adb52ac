"""From the root down: the distances within each front, and the shortcuts (lemma C10)."""

import numpy as np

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
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel, subroutine
from hyperdom._runtime.lanes import (
    TILE,
    first_of_tile,
    load_tile,
    lowest_bit,
    minimum,
    smallest,
    store,
    where,
)

_STRIP = 16  # This many rows are transposed together, to stay in the CPU's cache.


@kernel
def choose(
    level: TreeLevel, front: Front, count: Array, lines: Array, at: int, end: int
) -> tuple[int, int]:
    """A line gets a shortcut's tail, the slot of its head, and its length. A step is a vertex."""
    step, found, work = front.step[0], 0, 0
    while at < end and work < 4 * SLICE_WORK and found + len(front.rows) <= len(lines):
        node = level.nodes[at]
        shape = shape_of(level, node)
        if step == 0:
            _take_over(level, front, node, shape)
            work += shape.rows**2
        if shape.boundary + step == shape.rows:
            _hand_down(level, front, node, shape)
            at, step = at + 1, 0
            continue
        v, row = level.tree.first[node] + step, shape.boundary + step
        paths = level.paths[find_paths(level, node, row, shape) :][:row]
        count[v] = _choose(front, paths, shape.width, level.far, lines[found:])
        lines[found : found + count[v], 0] = v
        step, found, work = step + 1, found + count[v], work + row + count[v] * row // 16
    front.step[0] = step
    return at, found


@subroutine
def _take_over(level: TreeLevel, front: Front, node: int, shape: Shape) -> None:
    """Fill the front with the distances within the node's boundary, which its parent has left."""
    matrix, width = front.matrix, np.uint64(shape.width)
    name_rows(level, front, node, shape)
    for row in range(shape.boundary):
        triangle = level.own[level.place[node] + row * (row - 1) // 2 :]
        copy(triangle, matrix[row * shape.width :], row)
        matrix[row * shape.width + row] = 0
    for first in range(0, shape.boundary, _STRIP):
        for a in range(np.uint64(first), np.uint64(shape.boundary)):
            stop = a if a < np.uint64(first + _STRIP) else np.uint64(first + _STRIP)
            for b in range(np.uint64(first), stop):
                matrix[b * width + a] = matrix[a * width + b]


@subroutine
def _hand_down(level: TreeLevel, front: Front, node: int, shape: Shape) -> None:
    """Leave each child the distances within its boundary."""
    child = node + 1
    while child < level.tree.after[node]:
        rows, at = front.rows[: list_boundary(level, front, child)], level.place[child]
        for i in range(len(rows)):
            source, target = front.matrix[rows[i] * shape.width :], level.below[at:]
            for j in range(np.uint64(i)):
                target[j] = source[rows[j]]
            at += i
        child = level.tree.after[child]


@subroutine
def _choose(front: Front, paths: Array, width: int, far: int, lines: Array) -> int:
    """Take a vertex's paths as shortcuts, shortest first, but none that those taken can match.

    This also gives the vertex's distances to the rows before it. Returns the number of shortcuts.
    """
    matrix, row, count = front.matrix, len(paths), 0
    best, direct, length, taken = front.best, matrix[row * width :], 0, 0
    copy(paths, direct, row)
    while length < far:
        via, to_via, length = matrix[taken * width :], length, far
        for first in range(0, row, TILE):
            known = load_tile(best, first)
            known = (
                minimum(known, load_tile(via, first) + to_via) if to_via else where(-1, far, known)
            )
            store(best, first, known)
            lengths = load_tile(direct, first)
            needed = (known > lengths) & first_of_tile(row - first)
            if needed & ~(lengths >= length):
                length = smallest(where(~needed, far, lengths))
                taken = first + lowest_bit(needed & ~(lengths > length))
        if length < far:
            lines[count, 1], lines[count, 2], count = front.slots[taken], length, count + 1
    copy(best, direct, row)
    for other in range(np.uint64(row)):
        matrix[other * np.uint64(width) + np.uint64(row)] = best[other]
    direct[row] = 0
    return count
