"""Finding each cell's centre, and cutting the wide cells in two."""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._solvers.cells.frontier import starts_of


class Cells(NamedTuple):
    members: Array  # uint32 (live,): cell by cell, and half by half within each
    start: Array  # int64 (cells + 1,): of each cell
    middle: Array  # int64 (cells,): where its second half starts, which may be empty
    centre: Array  # int64 (cells,)
    radius: Array  # int64 (cells,)
    poles: Array  # int64 (cells, 2): two members that are far apart


class _Shapes(NamedTuple):
    centre: Array  # int64 (cells,)
    radius: Array  # int64 (cells,)
    poles: Array  # int64 (cells, 2)
    span: Array  # int64 (cells,): the distance between the poles
    in_second_half: Array  # bool (live,)


class _Probe(NamedTuple):
    distance: Array  # int32 (n,)
    queue: Array  # uint32 (n,)
    rows: Array  # int32 (3, largest cell): three of distances to a cell's members


def split_cells(graph: Graph, members: Array, start: Array, control: Control) -> Cells:
    sizes, count = np.diff(start), len(start) - 1
    cell_of_member = np.repeat(np.arange(count, dtype=np.int32), sizes)
    cell_of = np.full(graph.nodes, -1, np.int32)
    cell_of[members] = cell_of_member
    centre, radius, span = (np.zeros(count, np.int64) for _ in range(3))
    shapes = _Shapes(
        centre, radius, np.zeros((count, 2), np.int64), span, np.zeros(len(members), bool)
    )

    def arguments() -> tuple[object, ...]:
        distance, queue = np.full(graph.nodes, -1, np.int32), np.empty(graph.nodes, np.uint32)
        probe = _Probe(distance, queue, np.empty((3, sizes.max()), np.int32))
        return graph, members, start, cell_of, shapes, probe

    control.in_slices(_measure_cells, count, arguments)
    # Cutting a narrow cell would multiply the quadruples, and hardly tighten their bounds.
    second = shapes.in_second_half & (2 * span >= span.max())[cell_of_member]
    order = np.argsort(2 * cell_of_member + second, kind="stable")
    middle = start[1:] - np.diff(starts_of(second)[start])
    return Cells(members[order], start, middle, centre, radius, shapes.poles)


@kernel
def _measure_cells(
    graph: Graph,
    members: Array,
    start: Array,
    cell_of: Array,
    shapes: _Shapes,
    probe: _Probe,
    cell: int,
    end: int,
) -> int:
    work = 0
    while cell < end and work < SLICE_WORK:
        own = members[start[cell] : start[cell + 1]]
        from_a, from_b, row = probe.rows[0], probe.rows[1], probe.rows[2]
        a, _ = _reach(graph, own, 0, cell_of, probe, row)
        b, visited = _reach(graph, own, a, cell_of, probe, from_a)
        _reach(graph, own, b, cell_of, probe, from_b)
        shapes.poles[cell, 0], shapes.poles[cell, 1], shapes.span[cell] = own[a], own[b], from_a[b]
        for i in range(len(own)):
            shapes.in_second_half[start[cell] + i] = from_b[i] < from_a[i]
        # Halfway between the poles may be at the rim. A third far vertex pulls it inwards.
        third, _ = _reach(graph, own, _between(from_a, from_b, len(own)), cell_of, probe, row)
        _reach(graph, own, third, cell_of, probe, from_b)
        centre = _between(from_a, from_b, len(own))
        farthest, _ = _reach(graph, own, centre, cell_of, probe, row)
        shapes.centre[cell], shapes.radius[cell] = own[centre], row[farthest]
        work += 20 * visited
        cell += 1
    return cell


@inlined
def _between(farthest: Array, row: Array, size: int) -> int:
    """Fold `row` into the members' largest distances so far, and return where they are least."""
    at = 0
    for i in range(size):
        farthest[i] = max(farthest[i], row[i])
        if farthest[i] < farthest[at]:
            at = i
    return at


@subroutine
def _reach(
    graph: Graph, own: Array, source: int, cell_of: Array, probe: _Probe, row: Array
) -> tuple[int, int]:
    """Search from one member until all are found. Returns the farthest, and the vertices seen."""
    distance, queue, cell = probe.distance, probe.queue, cell_of[own[source]]
    queue[0], distance[own[source]] = own[source], 0
    head, tail, missing = 0, 1, len(own) - 1
    while missing:
        u = queue[head]
        head += 1
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            if distance[v] < 0:
                distance[v], queue[tail] = distance[u] + 1, v
                tail += 1
                expect_visit(graph, v)
                missing -= cell_of[v] == cell
    farthest = 0
    for i in range(len(own)):
        row[i] = distance[own[i]]
        if row[i] > row[farthest]:
            farthest = i
    for i in range(tail):
        distance[queue[i]] = -1
    return farthest, tail
