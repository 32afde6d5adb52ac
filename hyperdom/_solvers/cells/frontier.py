"""What is left to search: cells of live vertices, and quadruples of those cells."""

from typing import NamedTuple

import numpy as np

from hyperdom._distances.contraction_hierarchy.phast import Phast, PhastQuery, search_down_to
from hyperdom._graph.csr import Graph, WeightedGraph, expect_visit, starts_of
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, store
from hyperdom._solvers.bounds import Bounds, numbering_of

_SIZE = 100  # A first cell should have at least this many vertices.


class Frontier(NamedTuple):
    """Open nodes of the branch and bound.

    Between them, the frontiers hold a mirror image of each quadruple of vertices that has far-apart
    diagonals and beats the lower bound.
    """

    members: Array  # uint32 (live,): the live vertices, cell by cell
    start: Array  # int64 (cells + 1,): cell c is members[start[c] : start[c + 1]]
    quadruples: Array  # int32 (k, 4): rows U, V, X, Y with the diagonals U ≤ V and X ≤ Y
    bound: Array  # int32 or int64 (k,): an upper bound on 2τ within each quadruple

    @property
    def cells(self) -> int:
        return len(self.start) - 1

    def only(self, rows: Array | slice) -> "Frontier":
        """Some of the quadruples, with just the cells that they use."""
        quadruples = self.quadruples[rows]
        used = np.zeros(self.cells, bool)
        used[quadruples] = True
        sizes = np.diff(self.start)
        number = (np.cumsum(used) - 1).astype(np.int32)
        members = self.members[np.repeat(used, sizes)]
        return Frontier(members, starts_of(sizes[used]), number[quadruples], self.bound[rows])

    def halves(self) -> list["Frontier"]:
        middle = len(self.bound) // 2
        return [self.only(np.s_[:middle]), self.only(np.s_[middle:])]


def all_quadruples(members: Array, start: Array, bound: int) -> Frontier:
    """One of each eight mirror images (lemma C4)."""
    diagonals = np.column_stack(np.triu_indices(len(start) - 1)).astype(np.int32)
    quadruples = np.hstack([diagonals[side] for side in np.triu_indices(len(diagonals))])
    return Frontier(members, start, quadruples, np.full(len(quadruples), bound, np.int64))


def first_frontier(
    graph: Graph, most_cells: int, bounds: Bounds, through: int | None = None
) -> Frontier:
    """Each vertex joins the nearest of some seeds. A shard gets its share (lemma C11).

    The seeds are evenly spaced in number, so close numbers should mean close vertices.
    """
    most_cells *= 1 + (bounds.shard.count > 8)  # Many shards need more diagonals to share.
    count = min(most_cells, graph.nodes, max(8, graph.nodes // _SIZE))
    # There are some dozen cells, so 16 bits hold their numbers.
    cell_of, queue = np.full(graph.nodes, -1, np.int16), np.empty(graph.nodes, np.uint32)
    queue[:count] = (2 * np.arange(count) + 1) * graph.nodes // (2 * count)
    cell_of[queue[:count]] = np.arange(count)
    _grow(graph, cell_of, queue, count)
    if through is not None:  # It is the first cell, and so the first of each box (lemma T21).
        cell_of[through] = -1
        cell_of = np.unique(cell_of, return_inverse=True)[1].astype(np.int16)
    members = np.argsort(cell_of, kind="stable").astype(np.uint32)
    frontier = all_quadruples(members, starts_of(np.bincount(cell_of)), bounds.upper)
    bounds.shard.note("cells", graph, numbering_of(cell_of))
    # The shares go by the first diagonal, so that a shard needs fewer pairs of cells.
    own = bounds.shard.owns(frontier.quadruples[:, :2] @ [count, 1])
    own &= (frontier.quadruples[:, 0] == 0) | (through is None)
    return frontier._replace(quadruples=frontier.quadruples[own], bound=frontier.bound[own])


@kernel
def _grow(graph: Graph, cell_of: Array, queue: Array, tail: int) -> None:
    for head in range(len(queue)):
        u = queue[head]
        for v in graph.neighbours[graph.offsets[u] : graph.offsets[u + 1]]:
            if cell_of[v] < 0:
                cell_of[v], queue[tail], tail = cell_of[u], v, tail + 1
                expect_visit(graph, v)


def with_far_ends(
    weighted: WeightedGraph, phast: Phast, frontier: Frontier, control: Control
) -> Frontier:
    """Without the live vertices that end no far-apart diagonal (lemma C13).

    On a map, whole areas tie for the best, and no bound can drop those.
    """
    members, quadruples = frontier.members, frontier.quadruples
    arcs, start = weighted.graph.arcs_of(members)
    around, lengths = weighted.graph.neighbours[arcs], weighted.lengths[arcs]
    targets, row_of = np.unique(np.append(around, members), return_inverse=True)

    def far_from(source: int) -> Array:
        sources, masks = members[source : source + TILE], np.empty(len(members), np.int64)
        tiles = np.empty(len(targets) * TILE, phast.dtype)
        _mark_far(phast.from_vertices(sources), targets, row_of, (start, lengths), tiles, masks)
        return masks

    far = np.array(control.map(far_from, range(0, len(members), TILE)))
    cell = np.repeat(np.arange(frontier.cells), np.diff(frontier.start))
    wanted, found = np.zeros((2, frontier.cells, frontier.cells), bool)
    diagonals, is_end = quadruples.reshape(-1, 2).T, np.zeros(len(members), bool)
    wanted[diagonals[0], diagonals[1]] = wanted[diagonals[1], diagonals[0]] = True
    _find_pairs(far, cell, wanted, found, is_end)
    kept = found[diagonals[0], diagonals[1]].reshape(-1, 2).all(axis=1)
    start = starts_of(is_end)[frontier.start]
    return Frontier(members[is_end], start, quadruples, frontier.bound).only(kept)


@kernel
def _mark_far(
    own: PhastQuery,
    targets: Array,
    row_of: Array,
    arcs: tuple[Array, Array],
    tiles: Array,
    masks: Array,
) -> None:
    """For each member, the mask of the sources that it is far from."""
    start, lengths = arcs
    for i in range(len(targets)):
        store(tiles, i * TILE, load_tile(own.downward, search_down_to(own, targets[i])))
    for i in range(len(masks)):
        tile, masks[i] = load_tile(tiles, row_of[start[-1] + i] * TILE), -1
        for arc in range(start[i], start[i + 1]):
            masks[i] &= tile + lengths[arc] > load_tile(tiles, row_of[arc] * TILE)


@kernel
def _find_pairs(far: Array, cell: Array, wanted: Array, found: Array, is_end: Array) -> None:
    """Mark the ends and the cells of the far-apart pairs whose cells are a `wanted` diagonal."""
    for group in range(len(far)):
        for u in range(len(cell)):
            mask = far[group, u] & first_of_tile(len(cell) - group * TILE)
            while mask:
                v, mask = group * TILE + lowest_bit(mask), mask & (mask - 1)
                if wanted[cell[u], cell[v]] and far[u // TILE, v] >> u % TILE & 1:
                    found[cell[u], cell[v]] = is_end[u] = True
