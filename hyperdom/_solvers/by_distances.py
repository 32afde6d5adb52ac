"""The ways in: any `Distances`, or a weighted graph block by block."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from hyperdom._distances.dijkstra import lengths_from, weighted_diameter
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import LabelledGraph
from hyperdom._metric.distances import Distances, WeightedGraph
from hyperdom._metric.path_lengths import PathLengths
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._solvers.brute.solver import expect_few, try_all
from hyperdom._solvers.by_blocks import solve_blocks, stopped_by
from hyperdom._solvers.real_bounds import UNBOUNDED, RealAnswer, RealBounds
from hyperdom._solvers.triples.real.matrix import matrix_bytes
from hyperdom._solvers.triples.real.search import WIDTHS, MatrixPlace, MatrixSearch
from hyperdom._solvers.triples.real.stage import Problem, exact_twice_deltas
from hyperdom._solvers.witness import any_quadruple

_FEW_POINTS = 64  # of which `auto` tries all quadruples


def least_bytes(points: int) -> int:
    return matrix_bytes(points, WIDTHS[0]) * 9 // 8


def solve_distances(
    distances: Distances, algorithm: str, control: Control, bounds: RealBounds
) -> RealAnswer:
    points, diameter = np.arange(distances.size), None
    if not bounds.witness:
        bounds.witness = tuple(np.resize(points, 4).tolist())
        if distances.size >= 4:
            bounds.raise_lower(exact_twice_deltas(distances, points[None, :4])[0], points[:4])
    bounds.cap(getattr(distances, "ceiling", UNBOUNDED))
    stopped = stopped_by(partial(_solve, Problem(distances), algorithm, bounds, control))
    if _tries_all(distances.size, algorithm):
        diameter = float(_whole_matrix(distances).max(initial=0))
    elif place := bounds.resumed(MatrixPlace):
        diameter = place.diameter
    return RealAnswer(
        bounds.lower, bounds.upper, bounds.witness, None if bounds.closed else stopped, diameter
    )


def solve_weighted(
    weighted: WeightedGraph, algorithm: str, control: Control, bounds: RealBounds
) -> RealAnswer:
    graph, diameter = weighted.graph, None
    with control.phase("blocks"):
        blocks = Blocks(graph)
        tails = np.repeat(np.arange(graph.nodes), graph.degrees())
        arcs = tails * graph.nodes + graph.neighbours  # rising

    def lengths_of(tails: Array, heads: Array) -> Array:
        return weighted.lengths[np.searchsorted(arcs, tails.astype(np.int64) * graph.nodes + heads)]

    def solve_block(block: LabelledGraph, part: Any) -> None:
        ends = np.repeat(block.ids, block.graph.degrees()), block.ids[block.graph.neighbours]
        paths = PathLengths(WeightedGraph(block.graph, lengths_of(*ends)), control)
        _solve(Problem(paths, paths.size, paths.are_far_apart, True), algorithm, part, control)

    # 2δ ≤ diameter, and any two vertices of a block lie on a cycle.
    by_start, total = np.argsort(blocks.starts), np.zeros(len(blocks.starts))
    if len(total):
        total[by_start] = np.add.reduceat(lengths_of(*blocks.edges.T), blocks.starts[by_start])
    upper_bounds = np.where(blocks.sizes < 4, 0, total / 2)
    stopped = stopped_by(partial(solve_blocks, blocks, upper_bounds, solve_block, bounds, control))

    witness = bounds.witness or any_quadruple(graph)
    if not (bounds.witness or bounds.closed):
        rows = lengths_from(weighted, np.array(witness), Control())[:, witness]
        sums = sorted(rows[0, 1:] + rows[[2, 1, 1], [3, 3, 2]])
        bounds.raise_lower(sums[2] - sums[1], witness)
    with suppress(Stopped), control.phase("diameter"):
        diameter = weighted_diameter(weighted, control)
    return RealAnswer(
        bounds.lower, bounds.upper, witness, None if bounds.closed else stopped, diameter
    )


def _tries_all(points: int, algorithm: str) -> bool:
    return algorithm == "brute" or points <= (_FEW_POINTS if algorithm == "auto" else 3)


def _whole_matrix(distances: Distances) -> Array:
    a, b = np.triu_indices(distances.size, 1)
    matrix = np.zeros((distances.size,) * 2)
    matrix[a, b] = matrix[b, a] = distances.between(a, b)
    return matrix


def _solve(problem: Problem, algorithm: str, bounds: RealBounds, control: Control) -> None:
    if bounds.closed:
        return
    if not _tries_all(problem.distances.size, algorithm):
        return MatrixSearch(problem, bounds, control).run()
    expect_few(problem.distances.size)
    with control.phase("search"):
        matrix = _whole_matrix(problem.distances)
        bounds.cap(2 * matrix.max(initial=0))
        try_all(matrix, bounds, control)
