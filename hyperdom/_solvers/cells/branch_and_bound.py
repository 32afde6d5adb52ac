"""The branch and bound: split the cells, bound the quadruples of halves, drop what cannot win."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.contraction_hierarchy.phast import Phast
from hyperdom._graph.csr import WeightedGraph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import WIDTH
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.far_ends import with_far_ends
from hyperdom._solvers.cells.filling import Filler
from hyperdom._solvers.cells.frontier import Frontier
from hyperdom._solvers.cells.live import Live
from hyperdom._solvers.cells.local_search import search_together
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.cells.scan import refine
from hyperdom._solvers.cells.splitting import SplitCells, split_cells
from hyperdom._solvers.cells.vectors import DIAGONALS, SIDES, unfilled_vectors

_BYTES_PER_MEMBER = 50
_CANDIDATES = 5000  # The local searches start from among this many best quadruples.
# A quadruple has up to 16 children, which are copied while they are sorted out.
_BYTES_PER_QUADRUPLE = 1500
# This many quadruples are searched whatever the memory, since fewer would only add rounds.
_SMALL_PART = 1000


class Round(NamedTuple):
    """The state of the whole search after a round."""

    lower: int
    upper: int
    members: list[Array]  # uint32 (live,): the members of each frontier
    vertex_of: Array  # int64 (n,)

    @property
    def live(self) -> Array:
        """The live vertices, in the block's own numbers."""
        return self.vertex_of[np.unique(np.concatenate(self.members))]


@dataclass
class BranchAndBound:
    weighted: WeightedGraph  # in the numbers of the separator tree
    phast: Phast
    vertex_of: Array  # int64 (n,): the block's own number for each of those vertices
    policy: Policy
    bounds: Bounds
    control: Control
    on_round: Callable[[Round], None]
    _parts: list[Frontier] = field(default_factory=list)
    _rounds: int = 0
    _doubt: float = 1  # Seeking far-apart ends waits this many times longer, after it has failed.

    def run(self, parts: list[Frontier], mark: Callable[[list[Frontier]], None]) -> None:
        self._parts = parts
        while parts and not self.bounds.closed:
            self._cap()
            mark(parts)
            # A forecast needs the first round's bounds.
            if self._rounds and not self.bounds.closed:
                self.bounds.forecast(self._work_left())
            self.control.note_step(f"round {self._rounds + 1}")
            self.control.check()
            frontier = parts.pop()
            frontier = self._thinned(frontier.only(frontier.bound > self.bounds.to_beat))
            if len(frontier.bound) and (self._is_too_large(frontier) or not self._round(frontier)):
                # The more promising goes first, and may raise the lower bound for the other.
                parts += sorted(frontier.halves(), key=lambda half: half.bound.max())
        self._cap()

    def _thinned(self, frontier: Frontier) -> Frontier:
        """The frontier without the vertices that end no far-apart diagonal, where that may pay."""
        live, quadruples, policy = len(frontier.members), len(frontier.bound), self.policy
        if live > policy.most_for_far_ends or quadruples <= policy.crowding * self._doubt * live:
            return frontier
        if not costs.pays_to_seek_far_ends(live, quadruples, self.control.spare_bytes()):
            return frontier
        with self.control.phase("far_ends"):
            frontier = with_far_ends(self.weighted, self.phast, frontier, self.control)
        self._doubt = 1 if 2 * len(frontier.bound) < quadruples else 4 * self._doubt
        return frontier

    def _work_left(self) -> float:
        quadruples = sum(len(part.bound) for part in self._parts)
        lower, upper = self.bounds.lower, self._largest_bound()
        return costs.rounds_work(self.weighted.graph.nodes, quadruples, lower, upper)

    def _largest_bound(self) -> int:
        return max((int(part.bound.max(initial=0)) for part in self._parts), default=0)

    def _cap(self) -> None:
        self.bounds.cap(self._largest_bound())

    def _is_too_large(self, frontier: Frontier) -> bool:
        quadruples, spare = len(frontier.bound), self.control.spare_bytes()
        affordable = max(_SMALL_PART, spare // 2 // _BYTES_PER_QUADRUPLE)
        return quadruples > 1 and (
            quadruples > min(self.policy.most_quadruples, affordable)
            or frontier.cells > self.policy.most_cells
        )

    def _round(self, frontier: Frontier) -> bool:
        """Push the children that may win. False if the frontier's vectors do not fit in memory."""
        control, phast = self.control, self.phast
        control.reserve(_BYTES_PER_MEMBER * len(frontier.members))
        with control.phase("split"):
            cells, live = split_cells(phast, frontier.members, frontier.start, control)
        with control.phase("centres"):
            distance = phast.between(cells.centre)
            value, bound = at_centres(distance, cells.radius, frontier.quadruples)
        with control.phase("climb"):
            self._raise_lower(cells, live, frontier, distance, value)
        quadruples = frontier.quadruples[np.minimum(bound, frontier.bound) > self.bounds.to_beat]
        if not len(quadruples):
            return True

        upper = unfilled_vectors(cells, quadruples, DIAGONALS, phast.dtype)
        lower = unfilled_vectors(cells, quadruples, SIDES, phast.dtype)
        size = upper.values.nbytes + lower.values.nbytes
        if size > control.spare_bytes() / 2 and len(frontier.bound) > 1:
            return False
        control.reserve(size)
        Filler(self.weighted, phast, cells, live, control).fill(upper, lower, self.policy.slack)
        with control.phase("scan"):
            control.count(Work.QUADRUPLE, len(quadruples))
            control.count(Work.MEMBER, np.diff(cells.start)[quadruples].sum())
            left = refine(cells, quadruples, upper, lower, self.bounds.to_beat, control)
        self._parts.append(left)
        self._cap()
        members = [part.members for part in self._parts]
        self.on_round(Round(self.bounds.lower, self.bounds.upper, members, self.vertex_of))
        return True

    def _raise_lower(
        self, cells: SplitCells, live: Live, frontier: Frontier, distance: Array, value: Array
    ) -> None:
        """Take the best quadruple of centres, and search locally from the best few."""
        row = value.argmax()
        centres = cells.centre[frontier.quadruples[row]]
        # Local searches cost queries, so they come only in rounds 1, 2, 4, 8, … and when the
        # centres raise the lower bound.
        self._rounds += 1
        is_due = self._rounds.bit_count() == 1 or value[row] > self.bounds.lower
        self.bounds.raise_lower(value[row], self.vertex_of[centres])
        if self.policy.local_searches and is_due and not self.bounds.closed:
            starts = _distinct_starts(frontier, value)
            between = distance[starts[:, :, None], starts[:, None, :]]
            found, corners = search_together(
                self.phast, live, cells.centre[starts], between, self.control
            )
            self.bounds.raise_lower(found, self.vertex_of[corners])


def at_centres(distance: Array, radius: Array, quadruples: Array) -> tuple[Array, Array]:
    """2τ of each quadruple's centres, and the paper's bound on 2τ within its cells (lemma C1)."""
    u, v, x, y = quadruples.T
    u_v, x_y = distance[u, v], distance[x, y]
    value = u_v + x_y - np.maximum(distance[u, x] + distance[v, y], distance[u, y] + distance[v, x])
    u_v_radii, x_y_radii = radius[u] + radius[v], radius[x] + radius[y]
    # Each vertex moves τ by at most its distance from the centre, and 2τ is at most a diagonal.
    diagonal = np.minimum(u_v + u_v_radii, x_y + x_y_radii)
    return value, np.minimum(value + 2 * (u_v_radii + x_y_radii), diagonal)


def _distinct_starts(frontier: Frontier, value: Array) -> Array:
    """The best quadruples that share at most two cells, so that the local searches differ."""
    best = np.flatnonzero(value >= np.quantile(value, max(0, 1 - _CANDIDATES / len(value))))
    left = frontier.quadruples[best[np.argsort(-value[best], kind="stable")]]
    starts: list[Array] = []
    while len(starts) < WIDTH and len(left):
        starts.append(left[0])
        taken = np.zeros(frontier.cells, np.uint8)
        taken[left[0]] = 1
        left = left[taken[left].sum(axis=1) <= 2]
    return np.array(starts)
