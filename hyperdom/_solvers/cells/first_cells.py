"""The cells to start from, and a shard's share of their quadruples (lemma C12)."""

import numpy as np

from hyperdom._graph.csr import Graph, expect_visit, starts_of
from hyperdom._runtime.jit import Array, kernel
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.frontier import Frontier, all_quadruples
from hyperdom._solvers.place import numbering_of

_SIZE = 100  # A first cell should have at least this many vertices.


def first_frontier(graph: Graph, most_cells: int, bounds: Bounds) -> Frontier:
    """Each vertex joins the nearest of some seeds.

    The seeds are evenly spaced in number, so close numbers should mean close vertices.
    """
    most_cells *= 1 + (bounds.shard.count > 8)  # Many shards need more diagonals to share.
    count = min(most_cells, graph.nodes, max(8, graph.nodes // _SIZE))
    # There are some dozen cells, so 16 bits hold their numbers.
    cell_of, queue = np.full(graph.nodes, -1, np.int16), np.empty(graph.nodes, np.uint32)
    queue[:count] = (2 * np.arange(count) + 1) * graph.nodes // (2 * count)
    cell_of[queue[:count]] = np.arange(count)
    _grow(graph, cell_of, queue, count)
    members = np.argsort(cell_of, kind="stable").astype(np.uint32)
    frontier = all_quadruples(members, starts_of(np.bincount(cell_of)), bounds.upper)
    bounds.shard.note("cells", graph, numbering_of(cell_of))
    # The shares go by the first diagonal, so that a shard needs fewer pairs of cells.
    own = bounds.shard.owns(frontier.quadruples[:, :2] @ [count, 1])
    return frontier._replace(quadruples=frontier.quadruples[own], bound=frontier.bound[own])


@kernel
def _grow(graph: Graph, cell_of: Array, queue: Array, tail: int) -> None:
    for head in range(len(queue)):
        u = queue[head]
        for v in graph.neighbours[graph.offsets[u] : graph.offsets[u + 1]]:
            if cell_of[v] < 0:
                cell_of[v], queue[tail], tail = cell_of[u], v, tail + 1
                expect_visit(graph, v)
