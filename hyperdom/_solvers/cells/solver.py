"""The entry to `cells`: the bounds in whole steps, the numbering, and the count of rounds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph, WeightedGraph
from hyperdom._metric.distances import Distances
from hyperdom._metric.flat import build_hierarchy, search_order
from hyperdom._metric.weighted import PathLengths, WholeLengths
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds, Place, RealBounds, numbering_of
from hyperdom._solvers.cells.branch_and_bound import BranchAndBound, Policy, Round
from hyperdom._solvers.cells.frontier import Frontier, first_frontier
from hyperdom._solvers.local_search import search_from_periphery
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.upper_bounds import cap_by_depth


class StepBounds(Bounds):
    """Bounds in those steps, which keep the real ones up to date.

    Four distances make up a 2τ. Each is within η of the truth, and so is each that is measured.
    """

    def __init__(self, whole: WholeLengths, real: RealBounds) -> None:
        self._whole, self._real = whole, real
        upper = math.ceil(min(real.upper / whole.unit, whole.diameter)) + 1
        super().__init__(self._as_good(), upper, place=real.place, on_change=self._pass_on)
        self.forecast, self.notes, self.shard = real.forecast, real.notes, real.shard
        if real.through is not None:
            self.through = int(whole.part_of[real.through])
            whole.vertex_of[self.through] = real.through

    @property
    def closed(self) -> bool:
        return self.upper <= self.to_beat

    @property
    def to_beat(self) -> int:
        return max(self.lower, self._as_good())

    def _as_good(self) -> int:
        """The largest value that is within the tolerance of the real lower bound."""
        whole = self._whole
        return int(min((self._real.lower + whole.tolerance) / whole.unit, whole.diameter))

    def _pass_on(self) -> None:
        whole, real = self._whole, self._real
        if self.witness:
            witness = whole.vertex_of[list(self.witness)]
            real.raise_lower(self.lower * whole.unit - 8 * whole.error, witness)
        real.cap(0 if self.closed else self.upper * whole.unit)
        real.place = self.place
        real.on_change()


@dataclass(frozen=True)
class CellsPlace(Place):
    search, revision = "cells", 1

    parts: Sequence[Sequence[Array]]  # the fields of each frontier, in the search order


class CellSolver(Solver):
    name = "cells"

    def __init__(
        self, policy: Policy | None = None, on_round: Callable[[Round], None] | None = None
    ) -> None:
        self._policy = policy or Policy()
        self._observer = on_round
        self._rounds = 0

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        control.check()
        if control.is_limited and self._policy.local_searches and not bounds.lower:
            with control.phase("climb"):  # The limit may come before the first round.
                search_from_periphery(graph, 0, 1, bounds, control)
        with control.phase("renumber"):
            order = search_order(graph)
            graph = graph.induced(order)
            control.check()
            depth = _central_depth(graph)
            cap_by_depth(graph, depth, bounds)
        self._search(graph, order, None, 2 * int(depth.max()), bounds, control)

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        assert isinstance(distances, PathLengths)
        control.check()
        with control.phase("renumber"):
            whole = WholeLengths(distances)
            order = search_order(whole.weighted.graph)
            graph, own = whole.weighted.graph.induced(order), StepBounds(whole, bounds)
        own.cap(whole.diameter if graph.nodes > 3 else 0)  # 2τ is at most a diagonal (lemma G1).
        self._search(graph, order, whole.weighted, whole.diameter, own, control)

    def _search(
        self,
        graph: Graph,
        order: Array,
        block: WeightedGraph | None,
        diameter: int,
        bounds: Bounds,
        control: Control,
    ) -> None:
        """Vertex i of `graph` is `order[i]` of the block, which is given if it has lengths."""
        if bounds.closed:
            return
        least = np.int32 if self._policy.force_wide else np.int16
        weighted, phast, in_order = build_hierarchy(
            graph, order, block, diameter, least, control, bounds.forecast
        )
        numbering = numbering_of(order)
        if resumed := bounds.resumed(CellsPlace, numbering):
            number = np.argsort(in_order).astype(np.uint32)
            parts = [Frontier(number[members], *rest) for members, *rest in resumed.parts]
        else:
            through = bounds.through
            through = None if through is None else int((order[in_order] == through).argmax())
            with control.phase("split"):
                parts = [first_frontier(weighted.graph, self._policy.first_cells, bounds, through)]

        def mark(parts: list[Frontier]) -> None:
            bounds.mark(CellsPlace(numbering, [(in_order[p.members], *p[1:]) for p in parts]))

        BranchAndBound(
            weighted, phast, order[in_order], self._policy, bounds, control, self._on_round
        ).run(parts, mark)

    def report(self) -> dict[str, Any]:
        return super().report() | {"rounds": {"searches": self._rounds}}

    def restore(self, report: dict[str, Any]) -> None:
        self._rounds = sum(report["rounds"].values())

    def _on_round(self, finished: Round) -> None:
        self._rounds += 1
        if self._observer:
            self._observer(finished)


def _central_depth(graph: Graph) -> Array:
    """The distances from a vertex halfway between two far ones. The graph is in BFS order."""
    from_a = distances_from(graph, graph.nodes - 1)
    from_b = distances_from(graph, int(from_a.argmax()))
    return distances_from(graph, int(np.maximum(from_a, from_b).argmin()))
