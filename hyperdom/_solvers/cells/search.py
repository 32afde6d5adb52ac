"""The rounds: split the cells, bound the quadruples of their halves, drop what cannot win."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.from_matrix import MatrixSource
from hyperdom._solvers.cells.frontier import Frontier, all_quadruples
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.cells.scan import refine
from hyperdom._solvers.cells.sources import Sources
from hyperdom._solvers.cells.splitting import Cells, split_cells
from hyperdom._solvers.cells.vectors import DIAGONALS, SIDES, VectorSource, unfilled_vectors
from hyperdom._solvers.climbing import climb
from hyperdom._solvers.place import Place, numbering_of

# Up to 16 children, with the copies made while they are sorted out.
_BYTES_PER_QUADRUPLE = 1500
# Few enough to be searched whatever the memory: less would only add rounds.
_SMALL_PART = 1000


class Round(NamedTuple):
    """The state of the whole search after a round."""

    vectors: str
    lower: int
    upper: int
    members: list[Array]  # uint32 (live,): of each part
    vertex_of: Array  # int64 (n,)

    @property
    def live(self) -> Array:
        """The live vertices, in the block's own numbers."""
        return self.vertex_of[np.unique(np.concatenate(self.members))]


@dataclass(frozen=True)
class CellsPlace(Place):
    search, revision = "cells", 1

    parts: Sequence[Sequence[Array]]  # the fields of each frontier


class _Part(NamedTuple):
    frontier: Frontier
    matrix: MatrixSource | None  # of its live vertices, or of more
    bound: int


@dataclass
class Refinement:
    graph: Graph
    vertex_of: Array  # int64 (n,): the block's own number for each vertex of `graph`
    dtype: DTypeLike
    policy: Policy
    bounds: Bounds
    control: Control
    on_round: Callable[[Round], None]
    _parts: list[_Part] = field(default_factory=list)
    _best_centres: int = -1  # the best 2τ from which a climb has started

    def run(self) -> None:
        sources = Sources(self.graph, self.dtype, self.policy, self.control)
        numbering = numbering_of(self.vertex_of)
        resumed = self.bounds.resumed(CellsPlace, numbering)
        parts = [Frontier(*part) for part in resumed.parts] if resumed else []
        for frontier in parts or [self._first_frontier()]:
            self._push(frontier, None)
        while self._parts and not self.bounds.closed:
            self.bounds.outlook = self._outlook()
            self._cap()
            self.bounds.mark(CellsPlace(numbering, [part.frontier for part in self._parts]))
            self.control.check()
            frontier, matrix, _ = self._parts.pop()
            frontier = frontier.only(frontier.bound > self.bounds.to_beat)
            if not len(frontier.bound):
                continue
            source = matrix or sources.default()
            if self._is_too_large(frontier, source) or not self._round(frontier, source, sources):
                for half in frontier.halves():
                    self._push(half, matrix)
        self._cap()

    def _outlook(self) -> float:
        """Where the search will end soon, the quadruples level off in the hundred thousands."""
        quadruples = sum(len(part.frontier.bound) for part in self._parts)
        gap = max(part.bound for part in self._parts) / max(1, self.bounds.lower) - 1
        growth = np.clip(quadruples / 2e5, 1, 4) ** 3 * np.clip(gap, 0.3, 3)
        return self.policy.quadruple_seconds * quadruples * growth

    def _cap(self) -> None:
        self.bounds.cap(max((part.bound for part in self._parts), default=0))

    def _push(self, frontier: Frontier, matrix: MatrixSource | None) -> None:
        self._parts.append(_Part(frontier, matrix, frontier.bound.max(initial=0)))

    def _first_frontier(self) -> Frontier:
        members = np.arange(self.graph.nodes, dtype=np.uint32)
        start = np.array([0, len(members)])
        with self.control.phase("split"):
            for _ in range(self.policy.first_cuts):
                cells = split_cells(self.graph, members, start, self.control)
                members, start = cells.members, np.union1d(cells.start, cells.middle)
        return all_quadruples(members, start, self.bounds.upper)

    def _is_too_large(self, frontier: Frontier, source: VectorSource) -> bool:
        quadruples, spare = len(frontier.bound), self.control.spare_bytes()
        affordable = max(_SMALL_PART, spare // 2 // _BYTES_PER_QUADRUPLE)
        return quadruples > 1 and (
            quadruples > min(self.policy.most_quadruples, affordable)
            or frontier.cells > self.policy.most_cells
            or frontier.cells * source.bytes_per_cell > spare / 3
        )

    def _round(self, frontier: Frontier, source: VectorSource, sources: Sources) -> bool:
        """Push what is left of the frontier. False if its vectors do not fit in memory."""
        control = self.control
        control.reserve(frontier.cells * source.bytes_per_cell)
        with control.phase("split"):
            cells = split_cells(self.graph, frontier.members, frontier.start, control)
        with control.phase("centres"):
            distance = source.between_centres(cells).astype(np.int32)
            value, bound = at_centres(distance, cells.radius, frontier.quadruples)
        with control.phase("climb"):
            self._raise_lower(cells, frontier, value)
        quadruples = frontier.quadruples[np.minimum(bound, frontier.bound) > self.bounds.to_beat]
        if not len(quadruples):
            return True

        upper = unfilled_vectors(cells, quadruples, DIAGONALS, self.dtype)
        lower = unfilled_vectors(cells, quadruples, SIDES, self.dtype)
        size = upper.values.nbytes + lower.values.nbytes
        if size > control.spare_bytes() / 3 and len(frontier.bound) > 1:
            return False
        control.reserve(size)
        source = sources.choose(source, cells, upper, lower)
        with control.phase(f"vectors_from_{source.name}"):
            source.fill(cells, upper, lower)
        with control.phase("scan"):
            left = refine(cells, quadruples, upper, lower, self.bounds.to_beat, control)
        self._push(left, source if isinstance(source, MatrixSource) else None)
        self._cap()
        members = [part.frontier.members for part in self._parts]
        self.on_round(
            Round(source.name, self.bounds.lower, self.bounds.upper, members, self.vertex_of)
        )
        return True

    def _raise_lower(self, cells: Cells, frontier: Frontier, value: Array) -> None:
        """Take the best centres, which ends the search at single vertices. Climb from there."""
        row = value.argmax()
        centres = cells.centre[frontier.quadruples[row]]
        self.bounds.raise_lower(value[row], self.vertex_of[centres])
        # Climbs cost searches. They are worth it when the centres do better than ever before.
        if value[row] <= self._best_centres:
            return
        self._best_centres = value[row]
        rows = _distinct_starts(frontier, value, self.policy.climbs)
        starts = cells.centre[frontier.quadruples[rows]]
        for found, corners in self.control.map(
            lambda s: climb(self.graph, s, self.control), starts
        ):
            self.bounds.raise_lower(found, self.vertex_of[corners])


def at_centres(distance: Array, radius: Array, quadruples: Array) -> tuple[Array, Array]:
    """2τ of each quadruple's centres, and the paper's bound on 2τ within its cells."""
    u, v, x, y = quadruples.T
    u_v, x_y = distance[u, v], distance[x, y]
    value = u_v + x_y - np.maximum(distance[u, x] + distance[v, y], distance[u, y] + distance[v, x])
    u_v_radii, x_y_radii = radius[u] + radius[v], radius[x] + radius[y]
    # Each vertex moves τ by at most its distance from the centre, and 2τ is at most a diagonal.
    diagonal = np.minimum(u_v + u_v_radii, x_y + x_y_radii)
    return value, np.minimum(value + 2 * (u_v_radii + x_y_radii), diagonal)


def _distinct_starts(frontier: Frontier, value: Array, count: int) -> list[int]:
    """The best quadruples that share at most one cell with each other, so that climbs differ."""
    rows: list[int] = []
    allowed = np.ones(len(value), bool)
    while len(rows) < count and allowed.any():
        rows.append(int(np.flatnonzero(allowed)[value[allowed].argmax()]))
        taken = np.zeros(frontier.cells, np.uint8)
        taken[frontier.quadruples[rows[-1]]] = 1
        allowed &= taken[frontier.quadruples].sum(axis=1) <= 1
    return rows
