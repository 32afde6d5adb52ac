"""The entry to `cells`: whole lengths, the numbering, the hierarchy, and the count of rounds."""

import math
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
from hyperdom._graph.blocks import components
from hyperdom._graph.csr import Ends, Graph, WeightedGraph, from_edges, with_unit_lengths
from hyperdom._metric.distances import Distances, tolerance_for
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import narrowest
from hyperdom._solvers.bounds import Bounds, Place, RealBounds, numbering_of
from hyperdom._solvers.cells.branch_and_bound import BranchAndBound, Policy, Round
from hyperdom._solvers.cells.frontier import Frontier, first_frontier
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.upper_bounds import cap_by_depth


class WholeLengths:
    """The snapped lengths in steps of `unit`. An edge of length 0 becomes a vertex (lemma C12)."""

    def __init__(self, paths: PathLengths) -> None:
        graph = paths.snapped.graph
        steps = np.rint(paths.snapped.lengths / paths.step).astype(np.int64)
        common = max(1, int(np.gcd.reduce(steps)))
        self.unit, self.error = common * paths.step, paths.error
        self.tolerance = tolerance_for(paths.eccentricity, paths.error)
        self.diameter = int(2 * (paths.eccentricity + 2 * paths.error) / self.unit) + 2  # at most
        lengths = np.minimum(steps // common, self.diameter + 1)  # No path uses a longer edge.
        self.weighted, _, self.vertex_of = without_zero_lengths(WeightedGraph(graph, lengths))


def without_zero_lengths(weighted: WeightedGraph) -> tuple[WeightedGraph, Array, Array]:
    """With the ends of such edges merged; each vertex's number there, and one for each number."""
    (graph, lengths), part_of = weighted, np.arange(weighted.graph.nodes)
    if lengths.all():
        return weighted, part_of, part_of
    arcs = np.column_stack([part_of.repeat(graph.degrees()), graph.neighbours])
    parts = components(from_edges(graph.nodes, arcs[lengths == 0]))
    part_of[parts.vertices] = np.arange(len(parts.sizes)).repeat(parts.sizes)
    # No length is above 2⁵³, so floats hold them exactly.
    merged = Ends(parts.roots, part_of[arcs], lengths.astype(float)).graph()
    assert merged.lengths is not None
    return WeightedGraph(merged.graph, merged.lengths.astype(np.int64)), part_of, parts.roots


class StepBounds(Bounds):
    """Bounds in those steps, which keep the real ones up to date.

    Four distances make up a 2τ. Each is within η of the truth, and so is each that is measured.
    """

    def __init__(self, whole: WholeLengths, real: RealBounds) -> None:
        self._whole, self._real = whole, real
        upper = math.ceil(min(real.upper / whole.unit, whole.diameter)) + 1
        super().__init__(
            self._as_good(),
            upper,
            None,
            real.place,
            self._pass_on,
            real.forecast,
            real.notes,
            shard=real.shard,
        )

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
            real.raise_lower(
                self.lower * whole.unit - 8 * whole.error, whole.vertex_of[list(self.witness)]
            )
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
            graph, order, block, diameter, least, bounds, control
        )
        numbering = numbering_of(order)
        if resumed := bounds.resumed(CellsPlace, numbering):
            number = np.argsort(in_order).astype(np.uint32)
            parts = [Frontier(number[members], *rest) for members, *rest in resumed.parts]
        else:
            with control.phase("split"):
                parts = [first_frontier(weighted.graph, self._policy.first_cells, bounds)]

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


def build_hierarchy(
    graph: Graph,
    order: Array,
    block: WeightedGraph | None,
    diameter: int,
    least_type: DTypeLike,
    bounds: Bounds,
    control: Control,
) -> tuple[WeightedGraph, Phast, Array]:
    """The graph in the hierarchy's numbers, its queries, and each vertex's number in `graph`."""
    with control.phase("separators"):
        dissection = dissect(graph, control)
        graph, in_order = graph.induced(dissection.vertex_of), dissection.vertex_of
    if work := costs.costly_hierarchy_work(dissection.elimination_steps, graph.search_size):
        bounds.forecast(work)
    with control.phase("shortcuts"):
        # A vector's values lie within ±diameter, and p + q adds up four of them.
        weighted = with_unit_lengths(graph, narrowest(4 * diameter, least_type))
        if block:
            weighted.lengths[:] = block.part(graph, order[in_order]).lengths
        shortcuts = contract(weighted, dissection, diameter, control)
    return weighted, Phast(dissection, shortcuts, control), in_order


def search_order(graph: Graph) -> Array:
    """The BFS order, in which neighbours lie near each other in memory."""
    distance = distances_from(graph, 0)
    return np.argsort(distance.astype(np.min_scalar_type(distance.max())), kind="stable")


def _central_depth(graph: Graph) -> Array:
    """The distances from a vertex halfway between two far ones. The graph is in BFS order."""
    from_a = distances_from(graph, graph.nodes - 1)
    from_b = distances_from(graph, int(from_a.argmax()))
    return distances_from(graph, int(np.maximum(from_a, from_b).argmin()))
