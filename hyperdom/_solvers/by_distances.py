"""Running a solver on real distances: any `Distances`, or a weighted graph block by block."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hyperdom._distances.dijkstra import lengths_between, nearest_lengths, path_error
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import LabelledGraph, WeightedGraph
from hyperdom._metric.distances import Distances, four_point_gaps, six_pairs
from hyperdom._metric.path_lengths import PathLengths
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer, answer_of, stopped_by
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.by_blocks import solve_blocks
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.witness import any_quadruple


def solve_distances(
    distances: Distances, solver: Solver, control: Control, bounds: RealBounds
) -> Answer:
    search = partial(solver.solve_distances, distances, bounds, control)
    return _solve(distances, 0, search, bounds)


def solve_through(distances: Distances, point: int, control: Control, bounds: RealBounds) -> Answer:
    """The same among the quadruples that contain this point."""
    from hyperdom._solvers.triples.real.search import RealSearch

    return _solve(
        distances, point, lambda: RealSearch(distances, bounds, control, point).run(), bounds
    )


def _solve(
    distances: Distances, point: int, search: Callable[[], None], bounds: RealBounds
) -> Answer:
    if not bounds.witness:
        first = (point + np.arange(4)) % distances.size
        bounds.witness = tuple(first.tolist())
        if distances.size >= 4:
            bounds.raise_lower(distances.twice_deltas(first[None])[0], first)
    bounds.cap(distances.upper_bound if distances.size >= 4 else 0)
    stopped = None if bounds.closed else stopped_by(search)
    return answer_of(bounds, bounds.witness, stopped)


def solve_weighted(
    weighted: WeightedGraph,
    solver: Solver,
    control: Control,
    bounds: RealBounds,
    find_blocks: Callable[[], Blocks] | None = None,
) -> Answer:
    may_be_positive = True

    def solve_block(block: LabelledGraph, part: RealBounds) -> None:
        with control.phase("blocks"), pacing(control):
            own = weighted.part(block.graph, block.ids)
        solver.solve_distances(PathLengths(own, control), part, control)

    def search() -> None:
        nonlocal may_be_positive
        with control.phase("blocks"), pacing(control):
            blocks = find_blocks() if find_blocks else Blocks(weighted.graph)
            upper_bounds = weighted_block_bounds(weighted, blocks)
        may_be_positive = bool(upper_bounds.any())
        solve_blocks(blocks, upper_bounds, solve_block, bounds, control)

    stopped = stopped_by(search)
    witness = bounds.witness or any_quadruple(weighted.graph)
    # `cells` only bounds its witness's value, and a shard's stand-in may be of another share. But
    # where δ is sure to be 0, measuring could add nothing but rounding.
    if may_be_positive:
        with control.phase("witness"):
            lengths = lengths_between(weighted, *six_pairs(np.array([witness])))
        bounds.raise_lower(four_point_gaps(lengths)[0], witness)
    return answer_of(bounds, witness, stopped)


def weighted_block_bounds(weighted: WeightedGraph, blocks: Blocks) -> Array:
    """An upper bound on each block's 2δ (lemma G2).

    Both parts of it are rounded up, by the most that rounding can have taken from them.
    """
    depth = nearest_lengths(weighted, blocks.components.roots)
    error = path_error(weighted, float(depth.max()))
    by_depth = 2 * (blocks.heights(depth) + error)
    lengths = weighted.lengths[weighted.graph.arc_positions(*blocks.edges.T)]
    by_start, total = np.argsort(blocks.starts), np.zeros(len(blocks.starts))
    if len(total):
        with np.errstate(over="ignore"):
            total[by_start] = np.add.reduceat(lengths, blocks.starts[by_start])
            total *= 1 + blocks.edge_counts * 2.0**-52 * bool(error)
    return np.where(blocks.sizes < 4, 0, np.minimum(total / 2, by_depth))
