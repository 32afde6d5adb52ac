"""Brute force, on the matrix of all distances."""

from dataclasses import dataclass

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._errors import InputError, option
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._solvers.bounds import Bounds, Place, RealBounds
from hyperdom._solvers.solver import Solver

MAX_BLOCK = 2000


@dataclass(frozen=True)
class BrutePlace(Place):
    search, revision = "brute", 1

    first: int  # the least vertex of the quadruples left, in the block's own numbers


class Brute(Solver):
    name = "brute"

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        _expect_few(graph.nodes)
        with control.phase("search"):
            distance = np.empty((graph.nodes, graph.nodes), np.int32)
            for v in range(graph.nodes):
                control.check()
                distance[v] = distances_from(graph, v)
            bounds.cap(distance.max())  # 2δ is at most the diameter (lemma G1)
            try_all(distance, bounds, control)

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        _expect_few(distances.size)
        with control.phase("search"):
            a, b = np.triu_indices(distances.size, 1)
            matrix = np.zeros((distances.size,) * 2)
            matrix[a, b] = matrix[b, a] = distances.between(a, b)
            diameter = float(matrix.max())
            bounds.diameter = diameter, diameter
            bounds.cap(2 * diameter)  # 2τ is at most both diagonals together
            try_all(matrix, bounds, control)


def _expect_few(size: int) -> None:
    if size > MAX_BLOCK:
        raise InputError(
            f"{option('algorithm', 'brute')} takes blocks of up to {MAX_BLOCK:,} vertices or "
            f"points, and this input has one of {size:,}; use {option('algorithm', 'auto')}"
        )


def try_all(distance: Array, bounds: Bounds, control: Control) -> None:
    witness, resumed = np.zeros(4, np.int64), bounds.resumed(BrutePlace)
    for a in range(resumed.first if resumed else 0, len(distance)):
        bounds.mark(BrutePlace(None, a))
        for b in range(a + 1, len(distance)):
            control.check()
            bounds.raise_lower(_best_with(distance, a, b, witness), witness)
    bounds.cap(0)


@kernel
def _best_with(distance: Array, a: int, b: int, witness: Array) -> int:
    """The largest 2δ(a, b, c, d) with b < c < d."""
    best = 0
    for c in range(b + 1, len(distance)):
        for d in range(c + 1, len(distance)):
            value = twice_delta_of(distance, a, b, c, d)
            if value > best:
                best = value
                witness[0], witness[1], witness[2], witness[3] = a, b, c, d
    return best


@inlined
def twice_delta_of(distance: Array, a: int, b: int, c: int, d: int) -> int:
    first = distance[a, b] + distance[c, d]
    second = distance[a, c] + distance[b, d]
    third = distance[b, c] + distance[a, d]
    return max(first, second, third) - max(min(first, second), min(max(first, second), third))
