"""Running a solver on a whole graph, whose δ is the maximum over its blocks."""

from dataclasses import dataclass

import numpy as np

from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import MAX_VERTICES, Graph
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.witness import any_quadruple, twice_delta


@dataclass(frozen=True)
class Answer:
    lower: int  # 2δ of the witness
    upper: int
    witness: tuple[int, ...]
    stopped: str | None  # why the bounds are still apart


def solve_graph(
    graph: Graph, solver: Solver, control: Control, best: Bounds | None = None
) -> Answer:
    """Pass `best` to watch the run, or to resume one."""
    best, stopped = best or Bounds(0, MAX_VERTICES), None
    with control.phase("blocks"):
        blocks = Blocks(graph)
    try:
        _solve_blocks(blocks, solver, best, control)
    except Stopped as stop:
        stopped = str(stop)
    except MemoryError:
        stopped = "memory limit"

    with control.phase("witness"):
        witness = best.witness or any_quadruple(graph)
        value = twice_delta(graph, witness)
    if value > best.upper or (best.witness and value != best.lower):
        raise AssertionError(f"the witness has 2δ = {value}, but {solver.name} claims {best}")
    return Answer(value, best.upper, witness, stopped if value < best.upper else None)


def _solve_blocks(blocks: Blocks, solver: Solver, best: Bounds, control: Control) -> None:
    ceiling = _ceilings(blocks)
    from_here_on = np.append(np.maximum.accumulate(ceiling[::-1])[::-1], 0)
    resumed = best.place()
    first: int = resumed.get("block", 0)
    best.cap(from_here_on[first])
    for index in range(first, len(ceiling)):
        if best.closed or solver.solve_rest(blocks, index, best, control):
            return
        if ceiling[index] > best.lower:
            with control.phase("blocks"):
                block = blocks.extract(index)
            bounds = best.of_part(block.ids, int(ceiling[index]), from_here_on[index + 1])
            if resumed.get("block") == index:
                bounds.upper, bounds.place = resumed["upper"], lambda: resumed["within"]
            _mark_block(best, index, bounds)
            if not bounds.closed:
                solver.solve_block(block.graph, bounds, control)
        best.cap(from_here_on[index + 1])


def _mark_block(best: Bounds, index: int, bounds: Bounds) -> None:
    best.mark(lambda: {"block": index, "upper": bounds.upper, "within": bounds.place()})


def _ceilings(blocks: Blocks) -> Array:
    """2δ ≤ diameter ≤ size / 2, as any two vertices of a block lie on a cycle.

    In a clique all three sums are equal. That covers the edges of a tree, and triangles.
    """
    sizes = blocks.sizes
    return np.where(2 * blocks.edge_counts == sizes * (sizes - 1), 0, sizes // 2)
