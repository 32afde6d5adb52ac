"""The search once more, with the lower bound known, in the rounds that the checker follows."""

from collections.abc import Iterator

import numpy as np

from hyperdom._distances.dijkstra import nearest_lengths
from hyperdom._graph.csr import WeightedGraph
from hyperdom._metric.flat import build_hierarchy, search_order
from hyperdom._metric.weighted import without_zero_lengths
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.branch_and_bound import Policy
from hyperdom._solvers.cells.frontier import first_frontier
from hyperdom._solvers.cells.live import split_cells
from hyperdom._solvers.cells.scan import refine
from hyperdom._solvers.cells.vectors import DIAGONALS, SIDES, Filler, unfilled_vectors

# The checker takes some searches for each cell, so a wider round would be of no use.
MOST_CELLS, MOST_BOXES = 8192, 2_000_000


def rounds_within(
    block: WeightedGraph, limit: int, control: Control
) -> Iterator[tuple[str, Array]]:
    """A block's arrays in a certificate, by name. Its lengths are integers."""
    merged, part_of, _ = without_zero_lengths(block)
    ecc = nearest_lengths(merged._replace(lengths=merged.lengths.astype(float)), np.zeros(1)).max()
    diameter, bounds = 2 * int(ecc), Bounds(limit, limit + 1)
    if diameter <= limit:  # The checker sees that too.
        return
    merged = merged._replace(lengths=np.minimum(merged.lengths, diameter + 1))
    order = search_order(merged.graph)
    weighted, phast, in_order = build_hierarchy(
        merged.graph.induced(order), order, merged, diameter, np.int16, control
    )
    own = np.argsort(order[in_order])[part_of]  # each vertex's number in the hierarchy
    yield "vertices", (order := np.argsort(own, kind="stable"))
    own, frontier = own[order], first_frontier(weighted.graph, Policy.first_cells, bounds)
    number = 1
    while len(boxes := frontier.quadruples):
        control.note_step(f"round {number}")
        if frontier.cells > MOST_CELLS or len(boxes) > MOST_BOXES:
            raise OutOfMemory("limit on the size of a round")
        cells, live = split_cells(phast, frontier.members, frontier.start, control)
        upper, lower = (unfilled_vectors(cells, boxes, c, phast.dtype) for c in (DIAGONALS, SIDES))
        control.reserve(upper.values.nbytes + lower.values.nbytes)
        served: list[Array] = []
        Filler(weighted, phast, cells, live, control, served).fill(upper, lower, Policy.slack)
        frontier = refine(cells, boxes, upper, lower, limit, control)
        assert cells.radius.any() or not len(frontier.bound), "a quadruple beats the result"

        half_of, portals = np.full(weighted.graph.nodes, -1, np.int16), np.vstack(served)
        half_of[cells.members] = np.arange(2 * len(cells.centre)).repeat(np.diff(cells.half_start))
        portals[:, 2] = own.searchsorted(portals[:, 2])
        yield f"{number}/centres", own.searchsorted(cells.centre)
        yield f"{number}/halves", half_of[own]
        yield f"{number}/boxes", boxes.astype(np.int16)
        yield f"{number}/portals", portals[np.lexsort(portals.T)]
        number += 1
