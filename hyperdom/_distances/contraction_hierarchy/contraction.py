"""Building the hierarchy: elimination up the separator tree, then the choice of shortcuts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._costs import Work
from hyperdom._distances.contraction_hierarchy.boundaries import find_boundaries
from hyperdom._distances.contraction_hierarchy.dissection import Dissection
from hyperdom._distances.contraction_hierarchy.elimination import eliminate
from hyperdom._distances.contraction_hierarchy.fronts import Front, TreeLevel, empty_front
from hyperdom._distances.contraction_hierarchy.shortcuts import choose
from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel

_BATCH = 2**16  # A kernel returns after finding this many shortcuts.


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
            eliminate,
            len(level.nodes),
            lambda level=level: (weighted, level, empty_front(level)),  # type: ignore[misc]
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
    boundaries, own = find_boundaries(graph, dissection, control), np.diff(dissection.tree.first)
    triangle, rows = boundaries.size * (boundaries.size - 1) // 2, boundaries.size + own
    paths, place = own * (rows + boundaries.size - 1) // 2, np.empty_like(triangle)
    passed_on = in_fronts = 0
    for nodes in dissection.levels:
        place[nodes] = triangle[nodes].cumsum() - triangle[nodes]
        passed_on = max(passed_on, int(triangle[nodes].sum()))
        in_fronts = max(in_fronts, int(rows[nodes].max()) ** 2 * min(len(nodes), control.threads))
    control.reserve((2 * passed_on + in_fronts + int(paths.sum())) * np.dtype(dtype).itemsize)
    shared = dissection.tree, boundaries, diameter + 1, place
    triangles, stored = np.empty((2, passed_on), dtype), np.empty(paths.sum(), dtype)
    path_start = paths.cumsum() - paths
    return [
        TreeLevel(
            nodes, *shared, triangles[depth % 2], triangles[1 - depth % 2], path_start, stored
        )
        for depth, nodes in enumerate(dissection.levels)
    ]


def _choose_all(levels: Iterable[TreeLevel], count: Array, control: Control) -> list[Array]:
    batches: list[Array] = []

    def arguments() -> tuple[Front, Array]:
        front = empty_front(level)
        return front, np.empty(
            (_BATCH + len(front.rows), 3), np.promote_types(front.best.dtype, np.int32)
        )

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
