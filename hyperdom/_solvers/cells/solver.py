"""The entry to `cells`: the numbering, the hierarchy, and the record of its rounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.contraction_hierarchy.contraction import contract
from hyperdom._distances.contraction_hierarchy.dissection import dissect
from hyperdom._distances.contraction_hierarchy.phast import Phast
from hyperdom._graph.csr import Graph, WeightedGraph, with_unit_lengths
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import narrowest
from hyperdom._solvers.bounds import Bounds, RealBounds
from hyperdom._solvers.cells.branch_and_bound import BranchAndBound, Round
from hyperdom._solvers.cells.first_cells import first_frontier
from hyperdom._solvers.cells.frontier import Frontier
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.place import Place, numbering_of
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.upper_bounds import cap_by_depth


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
        with control.phase("renumber"):
            order = _search_order(graph)
            graph = graph.induced(order)
            control.check()
            depth = _central_depth(graph)
            cap_by_depth(graph, depth, bounds)
        self._search(graph, order, None, 2 * int(depth.max()), bounds, control)

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        # Late imports keep the start of unweighted runs quick.
        from hyperdom._metric.path_lengths import PathLengths
        from hyperdom._solvers.cells.whole_lengths import StepBounds, WholeLengths

        assert isinstance(distances, PathLengths)
        control.check()
        with control.phase("renumber"):
            whole = WholeLengths(distances)
            order = _search_order(whole.weighted.graph)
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
        with control.phase("separators"):
            dissection = dissect(graph, control)
            graph, in_order = graph.induced(dissection.vertex_of), dissection.vertex_of
        if work := costs.costly_hierarchy_work(dissection.elimination_steps, graph.search_size):
            bounds.forecast(work)
        with control.phase("shortcuts"):
            weighted = with_unit_lengths(graph, self._lane_type(diameter))
            if block:
                weighted.lengths[:] = block.part(graph, order[in_order]).lengths
            shortcuts = contract(weighted, dissection, diameter, control)

        numbering = numbering_of(order)
        if resumed := bounds.resumed(CellsPlace, numbering):
            number = np.argsort(in_order).astype(np.uint32)
            parts = [Frontier(number[members], *rest) for members, *rest in resumed.parts]
        else:
            with control.phase("split"):
                parts = [first_frontier(graph, self._policy.first_cells, bounds)]

        def mark(parts: list[Frontier]) -> None:
            bounds.mark(CellsPlace(numbering, [(in_order[p.members], *p[1:]) for p in parts]))

        phast = Phast(dissection, shortcuts, control)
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

    def _lane_type(self, diameter: int) -> DTypeLike:
        # A vector's values lie within ±diameter, and p + q adds up four of them.
        return narrowest(4 * diameter, np.int32 if self._policy.force_wide else np.int16)


def _search_order(graph: Graph) -> Array:
    """The BFS order, in which neighbours lie near each other in memory."""
    distance = distances_from(graph, 0)
    return np.argsort(distance.astype(np.min_scalar_type(distance.max())), kind="stable")


def _central_depth(graph: Graph) -> Array:
    """The distances from a vertex halfway between two far ones. The graph is in BFS order."""
    from_a = distances_from(graph, graph.nodes - 1)
    from_b = distances_from(graph, int(from_a.argmax()))
    return distances_from(graph, int(np.maximum(from_a, from_b).argmin()))
