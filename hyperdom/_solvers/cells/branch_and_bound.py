"""The branch and bound: split the cells, bound the quadruples of halves, drop what cannot win."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.contraction_hierarchy.phast import Phast, PhastQuery, search_down_to
from hyperdom._graph.csr import WeightedGraph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import WIDTH, load, lowest_bit, maximum, minimum
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.frontier import Frontier, with_far_ends
from hyperdom._solvers.cells.live import Live, SplitCells, shares_of, split_cells
from hyperdom._solvers.cells.scan import refine
from hyperdom._solvers.cells.vectors import DIAGONALS, SIDES, Filler, unfilled_vectors
from hyperdom._solvers.local_search import climb

_BYTES_PER_MEMBER = 50
_CANDIDATES = 5000  # The local searches start from among this many best quadruples.
# A quadruple has up to 16 children, which are copied while they are sorted out.
_BYTES_PER_QUADRUPLE = 1500
# This many quadruples are searched whatever the memory, since fewer would only add rounds.
_SMALL_PART = 1000


@dataclass(frozen=True)
class Policy:
    """The settings that tests change. They decide speed and memory, never δ."""

    # A frontier with more cells or quadruples than these is searched in two halves.
    most_cells: int = 2048
    most_quadruples: int = 1_000_000

    first_cells: int = 16  # With fewer cells, the vectors would prune nothing.
    # Far-apart ends are sought once there are `crowding` quadruples for each live vertex, and all
    # nearly tie with the best: the lower bound is this share of their bounds.
    crowding: float = 3
    nearness: float = 0.95
    slack: float = 0.1  # A portal's reach is this share of its cell's radius.
    local_searches: bool = True
    force_wide: bool = False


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
            self.bounds.cap(self._upper())
            mark(parts)
            # A forecast needs the first round's bounds.
            if self._rounds and not self.bounds.closed:
                quadruples = sum(len(part.bound) for part in parts)
                nodes, lower = self.weighted.graph.nodes, self.bounds.lower
                self.bounds.forecast(costs.rounds_work(nodes, quadruples, lower, self._upper()))
            self.control.note_step(f"round {self._rounds + 1}")
            self.control.check()
            frontier = parts.pop()
            frontier = self._thinned(frontier.only(frontier.bound > self.bounds.to_beat))
            if len(frontier.bound) and (self._is_too_large(frontier) or not self._round(frontier)):
                # The more promising goes first, and may raise the lower bound for the other.
                parts += sorted(frontier.halves(), key=lambda half: half.bound.max())
        self.bounds.cap(self._upper())

    def _thinned(self, frontier: Frontier) -> Frontier:
        """The frontier without the vertices that end no far-apart diagonal, where that may pay."""
        live, quadruples, policy = len(frontier.members), len(frontier.bound), self.policy
        if not (
            self.bounds.through is None
            and quadruples > policy.crowding * self._doubt * live
            and self.bounds.to_beat >= policy.nearness * frontier.bound.max()
            and costs.pays_to_seek_far_ends(live, quadruples, self.control.spare_bytes())
        ):
            return frontier
        with self.control.phase("far_ends"):
            frontier = with_far_ends(self.weighted, self.phast, frontier, self.control)
        self._doubt = 1 if 2 * len(frontier.bound) < quadruples else 4 * self._doubt
        return frontier

    def _upper(self) -> int:
        return max((int(part.bound.max(initial=0)) for part in self._parts), default=0)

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
            distance = phast.between(cells.centre, np.empty((frontier.cells,) * 2, np.int64))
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
        self.bounds.cap(self._upper())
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
            given = cells.centre[starts], between, self.control, self.bounds.movable
            found, corners = search_together(self.phast, live, *given)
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


def search_together(
    phast: Phast, live: Live, starts: Array, distance: Array, control: Control, turns: range
) -> tuple[int, Array]:
    """The best 2τ of 16 local searches, and its quadruple. `distance` is 4 × 4 for each start."""
    corners, d = np.resize(starts, (WIDTH, 4)), np.resize(distance, (WIDTH, 4, 4))
    shares, reached = shares_of(live, control.threads), []
    scores = np.full((2, WIDTH), -np.inf)  # under each weight

    def move(u: int, v: int, x: int, y: int, weight: int) -> bool:
        rests = np.append(d[:, x, y] - d[:, v, y], d[:, x, y] - d[:, v, x]).astype(phast.dtype)
        search = partial(_search, phast, corners[:, [v, x, y]].T.ravel(), rests, weight)
        found = np.array(control.map(search, shares))
        found = found[found[:, :, 0].argmax(axis=0), np.arange(WIDTH)]
        corners[:, u], d[:, u, [v, x, y]], d[:, [v, x, y], u] = found[:, 1], *[found[:, 2:]] * 2
        values = d[:, 0, 1] + d[:, 2, 3] - (d[:, 0, 2:] + d[:, 1, :1:-1]).max(axis=1)
        reached.append((int(values.max()), corners[values.argmax()].copy()))
        has_risen, scores[weight] = (found[:, 0] > scores[weight]).any(), found[:, 0]
        return bool(has_risen)

    climb(move, weights=(1, 0), most_moves=8, turns=turns)
    return max(reached, key=lambda best: best[0])


def _search(phast: Phast, sources: Array, rests: Array, weight: int, live: Live) -> Array:
    """For each of the 16: the best score, its vertex, and that one's distances to v, x and y."""
    found, scores = np.empty((WIDTH, 5), np.int64), np.full(WIDTH, -phast.far, phast.dtype)
    targets = live.vertex[live.runs[0] : live.runs[-1]]
    _find_fourths(phast.from_vertices(sources), targets, rests, weight, scores, found)
    found[:, 0] = scores
    return found


@kernel
def _find_fourths(
    own: PhastQuery, targets: Array, rests: Array, weight: int, scores: Array, found: Array
) -> None:
    for u in targets:
        at = search_down_to(own, u)
        from_v = load(own.downward, at)
        p = from_v - load(own.downward, at + WIDTH) + load(rests, 0)
        q = from_v - load(own.downward, at + 2 * WIDTH) + load(rests, WIDTH)
        # min(P, Q) is at most the diameter and max(P, Q) twice that, so the score fits its type.
        least = maximum(minimum(p, q), 0)
        score = least + least + (maximum(maximum(p, q), 0) if weight else least)
        better = score > load(scores, 0)
        while better:
            lane, better = lowest_bit(better), better & (better - 1)
            scores[lane], found[lane, 1] = score[lane], u
            for partner in range(3):
                found[lane, 2 + partner] = own.downward[at + partner * WIDTH + lane]
