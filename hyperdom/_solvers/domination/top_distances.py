"""The matrix of distances between the top level's centres.

They lie far apart, so a multi-source BFS shares little work unless the graph is a small world.
Where the graph has small separators, a contraction hierarchy is much faster.
"""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.columns import distance_matrix
from hyperdom._distances.contraction_hierarchy.contraction import contract
from hyperdom._distances.contraction_hierarchy.dissection import Dissection, dissect
from hyperdom._distances.contraction_hierarchy.phast import Phast, PhastQuery, search_down_to
from hyperdom._graph.csr import Graph, with_unit_lengths
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE

_FEW_ARCS = 10**8  # If the searches from all centres have fewer arcs, BFS takes about a second.
_LAYER_PER_ROOT = 16  # With over 16√n vertices at one depth, the separators will be large.
# Contraction takes up to slots³ steps, and this many of them are faster than one arc of BFS.
_STEPS_PER_ARC = 200


def top_distances(
    graph: Graph, centres: Array, depth: Array, diameter: int, dtype: DTypeLike, control: Control
) -> Array:
    """As `distance_matrix` gives it. `depth` is the distance from any one vertex."""
    arcs = len(centres) * len(graph.neighbours)
    if arcs > _FEW_ARCS and np.bincount(depth).max() <= _LAYER_PER_ROOT * math.sqrt(graph.nodes):
        with suppress(OutOfMemory):
            dissection = dissect(graph, control)
            if dissection.slots**3 <= _STEPS_PER_ARC * arcs:
                return _by_shortcuts(graph, dissection, centres, diameter, dtype, control)
    return distance_matrix(graph, centres, dtype, control)


def _by_shortcuts(
    graph: Graph,
    dissection: Dissection,
    centres: Array,
    diameter: int,
    dtype: DTypeLike,
    control: Control,
) -> Array:
    shortcuts = contract(
        with_unit_lengths(graph.induced(dissection.vertex_of), dtype), dissection, diameter, control
    )
    phast = Phast(dissection, shortcuts, control)
    centres, size = np.argsort(dissection.vertex_of)[centres], len(centres)
    control.reserve(size**2 * np.dtype(dtype).itemsize)
    matrix, order = np.zeros(size**2 + TILE, dtype), np.argsort(centres)

    def fill_columns(first: int) -> None:
        sources = centres[first : first + TILE]
        _read(phast.from_vertices(sources), len(sources), centres, order, matrix[first:])

    control.map(fill_columns, range(0, size, TILE))
    return matrix


@kernel
def _read(own: PhastQuery, sources: int, centres: Array, order: Array, columns: Array) -> None:
    for row in order:
        at = search_down_to(own, centres[row])
        for lane in range(sources):
            columns[row * len(centres) + lane] = own.downward[at + lane]
