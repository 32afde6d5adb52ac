"""Running a solver on a whole graph, whose δ is the maximum over its blocks (lemma G2)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import MAX_VERTICES, Graph, LabelledGraph
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer, stopped_by
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.place import Place, StoredPlace, numbering_of
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.witness import any_quadruple, twice_delta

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
        try:
            with control.phase("blocks"), pacing(control):
                blocks = find_blocks() if find_blocks else Blocks(graph)
                upper_bounds = block_bounds(graph, blocks)
        except (Stopped, MemoryError):
            whole.cap(graph.nodes // 2)  # no block's bound is higher (lemma G2)
            whole.notes.append("The run stopped while finding the blocks, before any search.")
            raise
        rest = partial(solver.solve_rest, blocks, upper_bounds, bounds=whole, control=control)
        solve_blocks(blocks, upper_bounds, solve_block, whole, control, rest)

    stopped = stopped_by(search)

    with control.phase("witness"):
        witness = whole.witness or any_quadruple(graph)
        value = twice_delta(graph, witness)
    if whole.shard.is_split and not whole.witness:  # that quadruple may be of another share
        whole.adopt(value, witness)
    if value > whole.upper or (whole.witness and value != whole.lower):
        raise AssertionError(f"the witness has 2δ = {value}, but {solver.name} claims {whole}")
    return Answer(value, whole.upper, witness, stopped if value < whole.upper else None)


def solve_blocks(
    blocks: Blocks,
    upper_bounds: Array,
    solve_block: Callable[[LabelledGraph, AnyBounds], None],
    whole: AnyBounds,
    control: Control,
    solve_rest: Callable[[int], bool] = lambda _: False,
) -> None:
    """Solve each block whose entry in `upper_bounds` is above the lower bound, largest first."""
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
            bounds = whole.of_part(block.ids, upper, partial(place_in, index), elsewhere)
            if resumed and index == first:
                bounds.upper, bounds.place = resumed.upper, resumed.within
            whole.mark(place_in(index, bounds))
            if not bounds.closed:
                solve_block(block, bounds)
                control.note_step()
            if block.graph.nodes == blocks.nodes:
                whole.diameter = bounds.diameter
        whole.cap(from_here_on[index + 1])


def block_bounds(graph: Graph, blocks: Blocks) -> Array:
    """An upper bound on each block's 2δ, from its size and one search (lemma G2)."""
    sizes, heights = blocks.sizes, blocks.heights(distances_from(graph, blocks.components.roots))
    is_clique = 2 * blocks.edge_counts == sizes * (sizes - 1)
    return np.where(is_clique, 0, np.minimum(sizes // 2, 2 * heights))
