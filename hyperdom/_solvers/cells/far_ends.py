"""Dropping the live vertices that end no far-apart diagonal (lemma C13).

On a map, whole areas tie for the best, and no bound can drop those.
"""

import numpy as np

from hyperdom._distances.contraction_hierarchy.phast import Phast, PhastQuery, search_down_to
from hyperdom._graph.csr import WeightedGraph, starts_of
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, store
from hyperdom._solvers.cells.frontier import Frontier


def with_far_ends(
    weighted: WeightedGraph, phast: Phast, frontier: Frontier, control: Control
) -> Frontier:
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
