"""The triples solver's phases, and its way through the corners."""

from dataclasses import dataclass, replace

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.rows import RowCache, row_type
from hyperdom._distances.tree_order import tree_order
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import tiled
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.champion import hand_in, new_champion
from hyperdom._solvers.climbing import central_vertex, climb_from_afar
from hyperdom._solvers.place import Place, numbering_of
from hyperdom._solvers.solver import Solver
from hyperdom._solvers.triples.completing import complete
from hyperdom._solvers.triples.leaning import Finder, find_triples, new_finder
from hyperdom._solvers.triples.savings import Savings, collect_savings, ends_of, least_lean

ENDS_AT_ONCE = 512


@dataclass(frozen=True)
class TriplesPlace(Place):
    search, revision = "triples", 1

    central: int
    first: int  # the run of corners
    stop: int
    next_end: int


@dataclass
class Triples(Solver):
    name = "triples"
    climbs: int = 16
    first_corners: int = 64
    cache_bytes: float = 1e9
    savings_bytes: float = 5e8

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        resumed = bounds.resumed(TriplesPlace)
        with control.phase("climb"):
            central = resumed.central if resumed else central_vertex(graph, control)
            depth = distances_from(graph, central)
            bounds.cap(2 * depth.max())  # 2δ ≤ diameter
            climb_from_afar(graph, central, self.climbs, bounds, control)
        if bounds.closed:
            return
        with control.phase("renumber"):
            # Large savings mostly stay within a branch, and so fall into few tiles.
            vertex_of = tree_order(graph, depth)
            graph, depth = graph.induced(vertex_of), depth[vertex_of]
        dtype = row_type(2 * int(depth.max()))
        cache = RowCache(graph, dtype, self.cache_bytes, control)
        search = _Search(graph, tiled(depth, dtype), cache, vertex_of, bounds, control)

        corners = np.argsort(-depth, kind="stable")
        numbering = numbering_of(vertex_of)
        resumed = bounds.resumed(TriplesPlace, numbering)
        first, stop, next_end = (
            (resumed.first, resumed.stop, resumed.next_end) if resumed else (0, 0, 0)
        )
        while True:
            # A lean is a 2τ with (u, c) as a diagonal, so it is at most u's depth.
            bounds.cap(2 * depth[corners[first]])
            if bounds.closed:
                return
            if first >= stop:
                # Short runs come first, so that the long ones have a good lower bound.
                deep = int(np.count_nonzero(depth >= least_lean(bounds.lower)))
                stop = 8 * first + self.first_corners
                stop = deep if 2 * stop > deep else stop
            savings, count = collect_savings(
                cache, search.depth, corners[first:stop], bounds.lower, self.savings_bytes, control
            )
            search.run(savings, TriplesPlace(numbering, central, first, first + count, next_end))
            del savings
            first += count
            next_end *= first < stop


class _Search:
    def __init__(
        self,
        graph: Graph,
        depth: Array,
        cache: RowCache,
        vertex_of: Array,
        bounds: Bounds,
        control: Control,
    ) -> None:
        self.depth = depth
        self._graph, self._cache, self._vertex_of = graph, cache, vertex_of
        self._bounds, self._control = bounds, control
        self._finders = [new_finder(depth) for _ in range(control.threads)]

    def run(self, savings: Savings, place: TriplesPlace) -> None:
        """Complete these corners' triples whose larger end is `next_end` or later."""
        ends = ends_of(savings)
        ends, step = ends[ends >= place.next_end], min(self._cache.capacity, ENDS_AT_ONCE)
        for first in range(0, len(ends), step):
            self._bounds.mark(replace(place, next_end=int(ends[first])))
            self._through_ends(savings, ends[first : first + step])

    def _through_ends(self, savings: Savings, ends: Array) -> None:
        control, threads = self._control, len(self._finders)
        shares = [(finder, ends[i::threads].copy()) for i, finder in enumerate(self._finders)]
        for finder, _ in shares:
            finder.cursor[:] = 0

        def find(share: tuple[Finder, Array]) -> Array:
            (finder, own), rows, lower = share, self._cache.rows, self._bounds.lower
            count = find_triples(finder, self._graph, rows, self.depth, savings, own, lower)
            return finder.triples[:count]

        while shares := [(finder, own) for finder, own in shares if finder.cursor[0] < len(own)]:
            control.check()
            with control.phase("rows"):
                self._cache.hold(ends)
            with control.phase("triples"):
                triples = np.concatenate(control.map(find, shares))
            self._complete(triples)

    def _complete(self, triples: Array) -> None:
        while len(triples):
            with self._control.phase("rows"):
                held = self._cache.hold_first(triples)
            with self._control.phase("fourths"):
                self._complete_held(triples[:held])
            triples = triples[held:]

    def _complete_held(self, triples: Array) -> None:
        shared, lower = (self._graph, self._cache.rows, triples), self._bounds.lower
        for champion, *_ in self._control.in_slices(
            complete, len(triples), lambda: (new_champion(lower), *shared)
        ):
            hand_in(champion, self._vertex_of, self._bounds)
