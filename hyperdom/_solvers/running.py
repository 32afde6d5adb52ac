"""Running a solver on a whole input: any `Distances`, or a graph with or without lengths.

A graph's δ is the maximum over its blocks (lemma G2).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from hyperdom._costs import CELLS_FROM
from hyperdom._distances.bfs import UNREACHED, distances_from
from hyperdom._distances.dijkstra import lengths_between, nearest_lengths, path_error
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import MAX_VERTICES, Graph, LabelledGraph, WeightedGraph
from hyperdom._metric.distances import Distances, four_point_gaps, six_pairs
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer, answer_of, any_quadruple, stopped_by, twice_delta
from hyperdom._solvers.bounds import Bounds, Place, RealBounds, StoredPlace, numbering_of
from hyperdom._solvers.local_search import search_by_rows
from hyperdom._solvers.solver import Solver

AnyBounds = TypeVar("AnyBounds", bound=Bounds)


@dataclass(frozen=True)
class BlocksPlace(Place):
    search, revision = "blocks", 1

    block: int
    upper: int  # the upper bound on that block
    within: Place | StoredPlace | None


def solve_graph(
    graph: Graph,
    solver: Solver,
    control: Control,
    whole: Bounds | None = None,
    find_blocks: Callable[[], Blocks] | None = None,
) -> Answer:
    """Pass `whole` to watch the run, or to resume one."""
    whole = whole or Bounds(0, MAX_VERTICES)

    def solve_block(block: LabelledGraph, bounds: Bounds) -> None:
        solver.solve_block(block.graph, bounds, control)

    def search() -> None:
        if control.seconds < control.stop_at and solver.solve_whole(graph, whole):
            return
        try:
            with control.phase("blocks"), pacing(control):
                blocks = find_blocks() if find_blocks else Blocks(graph)
                upper_bounds = block_bounds(graph, blocks)
        except (Stopped, MemoryError):
            whole.cap(graph.nodes // 2)  # no block's bound is higher (lemma G2)
            whole.notes.append("The run stopped while finding the blocks, before any search.")
            raise
        rest = partial(solver.solve_rest, blocks, upper_bounds, bounds=whole, control=control)
        _solve_blocks(blocks, upper_bounds, solve_block, whole, control, rest)

    stopped = stopped_by(search)

    witness = whole.witness or any_quadruple(graph, whole.through)
    value = twice_delta(graph, witness)
    if whole.shard.is_split and not whole.witness:  # that quadruple may be of another share
        whole.adopt(value, witness)
    if value > whole.upper or (whole.witness and value != whole.lower):
        raise AssertionError(f"the witness has 2δ = {value}, but {solver.name} claims {whole}")
    return Answer(value, whole.upper, witness, stopped if value < whole.upper else None)


def _solve_blocks(
    blocks: Blocks,
    upper_bounds: Array,
    solve_block: Callable[[LabelledGraph, AnyBounds], None],
    whole: AnyBounds,
    control: Control,
    solve_rest: Callable[[int], bool] = lambda _: False,
) -> None:
    """Solve each block whose entry in `upper_bounds` is above the lower bound, largest first."""
    if whole.through is not None:
        depth = distances_from(blocks.graph, whole.through)
        upper_bounds = upper_bounds * (depth[blocks.first_edges[:, 0]] != UNREACHED)
    from_here_on = np.append(np.maximum.accumulate(upper_bounds[::-1])[::-1], 0)
    numbering = numbering_of(blocks.sizes, blocks.first_edges.ravel())
    resumed = whole.resumed(BlocksPlace, numbering)
    first = resumed.block if resumed else 0
    whole.cap(from_here_on[first])

    def place_in(index: int, part: Bounds) -> BlocksPlace:
        return BlocksPlace(numbering, index, part.upper, part.place)

    for index in range(first, len(upper_bounds)):
        if whole.closed or solve_rest(index):
            return
        if upper_bounds[index] > whole.lower:
            with control.phase("blocks"), pacing(control):
                block = blocks.extract(index)
            upper, elsewhere = upper_bounds[index].item(), from_here_on[index + 1]
            vertex_of = block.ids
            if whole.through is not None:  # Its gate to the block stands for it (lemma T21).
                vertex_of = np.where(
                    depth[vertex_of] > depth[vertex_of].min(), vertex_of, whole.through
                )
            bounds = whole.of_part(vertex_of, upper, partial(place_in, index), elsewhere)
            if resumed and index == first:
                bounds.upper, bounds.place = resumed.upper, resumed.within
            whole.mark(place_in(index, bounds))
            if not bounds.closed:
                solve_block(block, bounds)
                control.note_step()
            if block.graph.nodes == blocks.nodes:
                whole.diameter = whole.diameter or bounds.diameter
        whole.cap(from_here_on[index + 1])


def block_bounds(graph: Graph, blocks: Blocks) -> Array:
    """An upper bound on each block's 2δ, from its size and one search (lemma G2)."""
    sizes, heights = blocks.sizes, blocks.heights(distances_from(graph, blocks.components.roots))
    is_clique = 2 * blocks.edge_counts == sizes * (sizes - 1)
    return np.where(is_clique, 0, np.minimum(sizes // 2, 2 * heights))


def solve_distances(
    distances: Distances, solver: Solver, control: Control, bounds: RealBounds
) -> Answer:
    if not bounds.witness:
        first = ((bounds.through or 0) + np.arange(4)) % distances.size
        bounds.witness = tuple(first.tolist())
        if distances.size >= 4:
            bounds.raise_lower(distances.twice_deltas(first[None])[0], first)
    bounds.cap(distances.upper_bound if distances.size >= 4 else 0)
    stopped = stopped_by(partial(_search_distances, distances, solver, control, bounds))
    return answer_of(bounds, bounds.witness, stopped)


def _search_distances(
    distances: Distances, solver: Solver, control: Control, bounds: RealBounds
) -> None:
    if control.is_limited and distances.size > CELLS_FROM and not (bounds.closed or bounds.place):
        with control.phase("climb"):
            search_by_rows(distances, bounds, control)
    if not bounds.closed:
        solver.solve_distances(distances, bounds, control)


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
        _search_distances(PathLengths(own, control), solver, control, part)

    def search() -> None:
        nonlocal may_be_positive
        with control.phase("blocks"), pacing(control):
            blocks = find_blocks() if find_blocks else Blocks(weighted.graph)
            upper_bounds = weighted_block_bounds(weighted, blocks)
        may_be_positive = bool(upper_bounds.any())
        _solve_blocks(blocks, upper_bounds, solve_block, bounds, control)

    stopped = stopped_by(search)
    witness = bounds.witness or any_quadruple(weighted.graph, bounds.through)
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
