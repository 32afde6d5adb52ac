"""Running a solver on a whole graph, whose δ is the maximum over its blocks."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from hyperdom._control import Control, Stopped
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph, from_edges
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.witness import any_quadruple, twice_delta


class Solver(Protocol):
    name: str

    def compile(self) -> None:
        """Compile or load the kernels."""

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        """Close `bounds`, or raise Stopped. They are valid throughout."""

    def report(self) -> dict[str, Any]:
        """The solver's own part of the run record."""


@dataclass(frozen=True)
class Answer:
    lower: int  # 2δ of the witness
    upper: int
    witness: tuple[int, ...]
    stopped: str | None  # why the bounds are still apart


def compile_kernels(solver: Solver) -> None:
    edge = from_edges(2, np.array([[0, 1]]))
    Blocks(edge)
    any_quadruple(edge)
    solver.compile()


def solve_graph(graph: Graph, solver: Solver, control: Control) -> Answer:
    with control.phase("blocks"):
        blocks = Blocks(graph)
    # 2δ ≤ diameter ≤ size / 2, as any two vertices of a block lie on a cycle. δ needs 4 vertices.
    ceilings = [int(size) // 2 for size in blocks.sizes[blocks.sizes >= 4]] + [0]
    best, stopped = Bounds(0, ceilings[0]), None
    for index, ceiling in enumerate(ceilings):
        if best.closed or stopped:
            break
        with control.phase("blocks"):
            block = blocks.extract(index)
        bounds = Bounds(best.lower, ceiling)
        try:
            solver.solve_block(block.graph, bounds, control)
        except Stopped as stop:
            stopped = str(stop)
        except MemoryError:
            stopped = "memory limit"
        if bounds.witness:
            best.raise_lower(bounds.lower, block.ids[list(bounds.witness)])
        best.cap(max(bounds.upper, ceilings[index + 1]))

    with control.phase("witness"):
        witness = best.witness or any_quadruple(graph)
        value = twice_delta(graph, witness)
    if value > best.upper or (best.witness and value != best.lower):
        raise AssertionError(f"the witness has 2δ = {value}, but {solver.name} claims {best}")
    return Answer(value, best.upper, witness, stopped if value < best.upper else None)
