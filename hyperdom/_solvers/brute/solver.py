"""Brute force, on the matrix of all distances."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._errors import InputError, option
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._solvers.answer import gap_of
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
            _try_all(distance, bounds.raise_lower, bounds, control)

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        _expect_few(distances.size)
        order, first = np.arange(distances.size), bounds.through or 0
        order[0], order[first] = first, 0

        def measure_again(_: float, corners: Array) -> None:  # lemma T18
            bounds.raise_lower(distances.twice_deltas(order[corners][None])[0], order[corners])

        with control.phase("search"):
            matrix = distances.block(order, order)
            ends = order[list(divmod(int(matrix.argmax()), len(order)))]
            diameter = float(distances.between(ends[:1], ends[1:])[0])
            bounds.diameter = diameter, diameter
            bounds.cap(2 * diameter)  # 2τ is at most both diagonals together
            _try_all(matrix, measure_again, bounds, control)


def _expect_few(size: int) -> None:
    if size > MAX_BLOCK:
        raise InputError(
            f"{option('algorithm', 'brute')} takes blocks of up to {MAX_BLOCK:,} vertices or "
            f"points, and this input has one of {size:,}; use {option('algorithm', 'auto')}"
        )


def _try_all(distance: Array, note: Callable[..., None], bounds: Bounds, control: Control) -> None:
    """`note` gets the best of each slice. A point that all must contain is the first."""
    witness, resumed, size = np.zeros(4, np.int64), bounds.resumed(BrutePlace), len(distance)
    at, best = size * (resumed.first if resumed else 0), 0.0
    while at < (end := size**2 if bounds.through is None else size):
        bounds.mark(BrutePlace(None, at // size))
        control.check()
        before, (at, best) = best, _try_slice(distance, best, witness, at, end, SLICE_WORK)
        if best > before:
            note(best, witness)
    bounds.cap(0)


@kernel
def _try_slice(
    distance: Array, best: float, witness: Array, at: int, end: int, most: int
) -> tuple[int, float]:
    """`at` stands for the corners a < b. Returns the next, and the largest 2δ so far."""
    size, work = len(distance), 0
    while at < end and work < most:
        (a, b), at = divmod(at, size), at + 1
        from_a, from_b = distance[a], distance[b]
        for c in range(b + 1, size if a < b else 0):
            from_c, work = distance[c], work + size - c
            for d in range(np.uint64(c + 1), np.uint64(size)):
                value = gap_of(from_a[b] + from_c[d], from_a[c] + from_b[d], from_b[c] + from_a[d])
                if value > best:
                    best, witness[0], witness[1], witness[2], witness[3] = value, a, b, c, d
    return at, best
