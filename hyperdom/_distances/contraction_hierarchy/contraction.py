"""Building the hierarchy: elimination up the separator tree, then the choice of shortcuts.

A node's *boundary* is the vertices of its ancestors that are next to its subtree. Its *front*, a
word of multifrontal elimination, is a dense matrix of path lengths among those and its own
vertices. Nodes are taken a level at a time. A node and its parent exchange the lower triangle of
the matrix on the node's boundary.

From the leaves up, Gaussian elimination with (min, +) takes the last vertex first (lemma C8). From
the root down, each front then gets its distances, and each vertex its shortcuts (lemma C9).
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._costs import Work
from hyperdom._distances.contraction_hierarchy.dissection import Dissection, SeparatorTree
from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._runtime.arrays import thread_zeros, tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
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

_BATCH = 2**16  # A kernel returns after finding this many shortcuts.

_STRIP = 16  # This many rows are transposed together, to stay in the CPU's cache.


class Boundaries(NamedTuple):
    start: Array  # int64 (nodes,): where each node's boundary starts in `slots`
    size: Array  # int64 (nodes,)
    slots: Array  # uint32 (k,)


@inlined
def slot_of(tree: SeparatorTree, v: int) -> int:
    return tree.slot[tree.node_of[v]] + v - tree.first[tree.node_of[v]]


def _find_boundaries(graph: Graph, dissection: Dissection, control: Control) -> Boundaries:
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
            for slot in boundaries.slots[boundaries.start[child] :][: boundaries.size[child]]:
                if slot < tree.slot[node]:
                    _add(boundaries, node, slot, listed_by)
            child = tree.after[child]
        first, stop = tree.first[node], tree.first[node + 1]
        arcs = graph.neighbours[graph.offsets[first] : graph.offsets[stop]]
        for v in arcs:
            if v < first:
                _add(boundaries, node, slot_of(tree, v), listed_by)
        at, work = at + 1, work + 1 + len(arcs) + boundaries.size[node]
    return at


@inlined
def _add(boundaries: Boundaries, node: int, slot: int, listed_by: Array) -> None:
    if listed_by[slot] != node:
        listed_by[slot] = node
        boundaries.slots[boundaries.start[node] + boundaries.size[node]] = slot
        boundaries.size[node] += 1


class TreeLevel(NamedTuple):
    nodes: Array  # int64 (k,)
    tree: SeparatorTree
    boundaries: Boundaries
    far: int  # It exceeds every distance. A path this long is useless, and counts as none.
    place: Array  # int64 (all nodes,): where a node's triangle starts in its level's array
    path_start: Array  # int64 (all nodes,)
    paths: Array  # lane: from each vertex to the earlier rows of its front, through later vertices
    own: Array  # lane: these nodes' triangles
    below: Array  # lane: their children's triangles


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


def _empty_front(level: TreeLevel) -> Front:
    tree, nodes = level.tree, level.nodes
    own = tree.first[nodes + 1] - tree.first[nodes]
    rows = tiled_size(int((level.boundaries.size[nodes] + own).max()))
    slots = tree.slot[nodes] + own
    return Front(
        tile_zeros(rows**2, level.own.dtype),
        thread_zeros(rows, np.uint32),
        thread_zeros(int(slots.max()), np.uint32),
        thread_zeros(rows, np.uint32),
        tile_zeros(rows, level.own.dtype),
        thread_zeros(1, np.int64),
    )


@inlined
def _shape_of(level: TreeLevel, node: int) -> Shape:
    rows = level.boundaries.size[node] + level.tree.first[node + 1] - level.tree.first[node]
    return Shape(level.boundaries.size[node], rows, -(-rows // TILE) * TILE)


@inlined
def _name_rows(level: TreeLevel, front: Front, node: int, shape: Shape) -> None:
    """Map the front's rows to slots and back. The boundary's rows come first."""
    of_boundary = level.boundaries.slots[level.boundaries.start[node] :]
    first = level.tree.slot[node]
    for row in range(shape.rows):
        slot = of_boundary[row] if row < shape.boundary else first + row - shape.boundary
        front.slots[row], front.row_of[slot] = slot, row


@inlined
def _list_boundary(level: TreeLevel, front: Front, child: int) -> int:
    """Put the rows of a child's boundary into `front.rows`, and return their number."""
    of_boundary = level.boundaries.slots[level.boundaries.start[child] :]
    size = level.boundaries.size[child]
    for i in range(size):
        front.rows[i] = front.row_of[of_boundary[i]]
    return size


@inlined
def _find_paths(level: TreeLevel, node: int, row: int, shape: Shape) -> int:
    """Where in `level.paths` those of one of the node's own rows start."""
    return level.path_start[node] + (row - shape.boundary) * (row + shape.boundary - 1) // 2


@inlined
def copy(source: Array, target: Array, size: int) -> None:
    for i in range(np.uint64(size)):
        target[i] = source[i]


class Shortcuts(NamedTuple):
    """From each vertex, some shortest path to any earlier one begins with one of its shortcuts."""

    start: Array  # int64 (n + 1,)
    slot: Array  # uint32 (shortcuts,): the slot of the vertex that it leads to
    length: Array  # lane (shortcuts,)


def contract(
    weighted: WeightedGraph, dissection: Dissection, diameter: int, control: Control
) -> Shortcuts:
    """The graph is in the tree's numbers. Twice the bound `diameter` must fit its lengths' type."""
    graph, dtype = weighted.graph, weighted.lengths.dtype
    levels = _levels(graph, dissection, diameter, dtype, control)
    for level in reversed(levels):
        control.in_slices(
            _eliminate,
            len(level.nodes),
            lambda level=level: (weighted, level, _empty_front(level)),  # type: ignore[misc]
        )
    count = np.zeros(graph.nodes, np.int64)
    batches = _choose_all(levels, count, control)
    del levels, level
    control.count(Work.ELIMINATION, dissection.elimination_steps)

    start = np.append(0, count.cumsum())
    control.reserve(int(start[-1]) * (4 + np.dtype(dtype).itemsize))
    shortcuts = Shortcuts(start, np.empty(start[-1], np.uint32), np.empty(start[-1], dtype))
    control.map(lambda batch: _file(batch, shortcuts), batches)
    return shortcuts


def _levels(
    graph: Graph, dissection: Dissection, diameter: int, dtype: DTypeLike, control: Control
) -> list[TreeLevel]:
    boundaries, own = _find_boundaries(graph, dissection, control), np.diff(dissection.tree.first)
    triangle, rows = boundaries.size * (boundaries.size - 1) // 2, boundaries.size + own
    paths, place = own * (rows + boundaries.size - 1) // 2, np.empty_like(triangle)
    passed_on = in_fronts = 0
    for nodes in dissection.levels:
        place[nodes] = triangle[nodes].cumsum() - triangle[nodes]
        passed_on = max(passed_on, int(triangle[nodes].sum()))
        in_fronts = max(in_fronts, int(rows[nodes].max()) ** 2 * min(len(nodes), control.threads))
    control.reserve((2 * passed_on + in_fronts + int(paths.sum())) * np.dtype(dtype).itemsize)
    triangles, stored = np.empty((2, passed_on), dtype), np.empty(paths.sum(), dtype)
    shared = dissection.tree, boundaries, diameter + 1, place, paths.cumsum() - paths, stored
    return [
        TreeLevel(nodes, *shared, triangles[depth % 2], triangles[1 - depth % 2])
        for depth, nodes in enumerate(dissection.levels)
    ]


def _choose_all(levels: Iterable[TreeLevel], count: Array, control: Control) -> list[Array]:
    batches: list[Array] = []

    def arguments() -> tuple[Front, Array]:
        front = _empty_front(level)
        dtype = np.promote_types(front.best.dtype, np.int32)
        return front, np.empty((_BATCH + len(front.rows), 3), dtype)

    def choose_some(front: Front, lines: Array, at: int, end: int) -> int:
        at, found = choose(level, front, count, lines, at, end)
        batches.append(lines[:found].copy())
        return at

    for level in levels:
        control.reserve(sum(batch.nbytes for batch in batches) // 2)
        control.in_slices(choose_some, len(level.nodes), arguments)
    return batches


@kernel
def _file(lines: Array, shortcuts: Shortcuts) -> None:
    """Copy a batch of lines to their vertices' places among the shortcuts."""
    at = 0
    for i in range(len(lines)):
        at = at + 1 if i and lines[i, 0] == lines[i - 1, 0] else shortcuts.start[lines[i, 0]]
        shortcuts.slot[at], shortcuts.length[at] = lines[i, 1], lines[i, 2]


@kernel
def _eliminate(weighted: WeightedGraph, level: TreeLevel, front: Front, at: int, end: int) -> int:
    """Fill in the nodes' `paths` and triangles. A step is one row, from the last up."""
    step, work = front.step[0], 0
    while at < end and work < 4 * SLICE_WORK:
        node = level.nodes[at]
        shape = _shape_of(level, node)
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
            target = level.paths[_find_paths(level, node, row, shape) :]
        copy(front.matrix[row * shape.width :], target, row)
    front.step[0] = step
    return at


@subroutine
def _assemble(
    weighted: WeightedGraph, level: TreeLevel, front: Front, node: int, shape: Shape
) -> None:
    """Fill the lower triangle with the node's edges, and with the paths through its children."""
    graph, tree, matrix, width = weighted.graph, level.tree, front.matrix, shape.width
    _name_rows(level, front, node, shape)
    for row in range(shape.rows):
        for first in range(0, row, TILE):
            store(matrix, row * width + first, where(-1, level.far, load_tile(front.best, 0)))
    child = node + 1
    while child < tree.after[node]:
        rows, at = front.rows[: _list_boundary(level, front, child)], np.uint64(level.place[child])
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


@kernel
def choose(
    level: TreeLevel, front: Front, count: Array, lines: Array, at: int, end: int
) -> tuple[int, int]:
    """A line gets a shortcut's tail, the slot of its head, and its length. A step is a vertex."""
    step, found, work = front.step[0], 0, 0
    while at < end and work < 4 * SLICE_WORK and found + len(front.rows) <= len(lines):
        node = level.nodes[at]
        shape = _shape_of(level, node)
        if step == 0:
            _take_over(level, front, node, shape)
            work += shape.rows**2
        if shape.boundary + step == shape.rows:
            _hand_down(level, front, node, shape)
            at, step = at + 1, 0
            continue
        v, row = level.tree.first[node] + step, shape.boundary + step
        paths = level.paths[_find_paths(level, node, row, shape) :][:row]
        count[v] = _choose(front, paths, shape.width, level.far, lines[found:])
        lines[found : found + count[v], 0] = v
        step, found, work = step + 1, found + count[v], work + row + count[v] * row // 16
    front.step[0] = step
    return at, found


@subroutine
def _take_over(level: TreeLevel, front: Front, node: int, shape: Shape) -> None:
    """Fill the front with the distances within the node's boundary, which its parent has left."""
    matrix, width = front.matrix, np.uint64(shape.width)
    _name_rows(level, front, node, shape)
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
        rows, at = front.rows[: _list_boundary(level, front, child)], level.place[child]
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
