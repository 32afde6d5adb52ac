"""Vectors that take one search each. The lower ones are exact; the upper ones go through a hub."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._solvers.cells.splitting import Cells
from hyperdom._solvers.cells.vectors import Vectors, open_pair

_UNSEEN = np.iinfo(np.int32).max
_HUB_TOLERANCE = 0.1  # the detour, as a part of two cells' radii, at which a hub is used again


class _Corridor(NamedTuple):
    time: Array  # int32 (n,)
    queue: Array  # uint32 (n,)


def estimated_searches(cells: Cells, upper: Vectors, lower: Vectors) -> float:
    """A round's cost. Many pairs share their hub, and a corridor is a small part of the graph."""
    return 3 * len(cells.centre) + 0.5 * len(upper.first) + 0.2 * len(lower.first)


class SearchSource:
    name = "searches"

    def __init__(self, graph: Graph, dtype: DTypeLike, control: Control) -> None:
        self._graph, self._dtype, self._control = graph, dtype, control
        self._from_centre: list[Array] = []
        self.bytes_per_cell = 2 * graph.nodes * np.dtype(dtype).itemsize

    def between_centres(self, cells: Cells) -> Array:
        self.forget_rows()
        self._from_centre = self._control.map(self._row, cells.centre)
        return np.array([row[cells.centre] for row in self._from_centre])

    def fill(self, cells: Cells, upper: Vectors, lower: Vectors) -> None:
        self._fill_upper(cells, upper)
        self._control.in_slices(
            self._fill_lower, len(lower.first), lambda: (cells, lower, self._corridor())
        )
        self.forget_rows()

    def forget_rows(self) -> None:
        self._from_centre = []

    def _row(self, source: int) -> Array:
        self._control.check()
        return distances_from(self._graph, source, self._dtype)

    def _corridor(self) -> _Corridor:
        nodes = self._graph.nodes
        return _Corridor(np.full(nodes, _UNSEEN, np.int32), np.empty(nodes, np.uint32))

    def _fill_lower(
        self, cells: Cells, lower: Vectors, corridor: _Corridor, pair: int, _end: int
    ) -> int:
        a, b, a_values, b_values = open_pair(cells, lower, pair)
        target = lower.first[pair]
        if cells.radius[lower.second[pair]] < cells.radius[target]:  # for a narrower corridor
            a, b, a_values, b_values, target = b, a, b_values, a_values, lower.second[pair]
        from_centre = self._from_centre[target]
        b_values[:] = from_centre[b]
        sources = b[np.argsort(b_values, kind="stable")[::-1]]
        _search_corridor(
            self._graph, sources, a, from_centre, cells.radius[target], corridor, a_values
        )
        return pair + 1

    def _fill_upper(self, cells: Cells, upper: Vectors) -> None:
        """d(a, b) ≤ d(a, h) + d(h, b) for any hub h."""
        hubs = self._choose_hubs(cells, upper)

        def fill_from(hub: int) -> None:
            from_hub = self._row(hub)
            for pair in np.flatnonzero(hubs == hub).tolist():
                a, b, a_values, b_values = open_pair(cells, upper, pair)
                a_values[:], b_values[:] = from_hub[a], from_hub[b]

        self._control.map(fill_from, np.unique(hubs))

    def _choose_hubs(self, cells: Cells, upper: Vectors) -> Array:
        """Hubs that are near in sum to both cells' centres and poles, and lie halfway."""

        def sum_of_rows(cell: int) -> Array:
            return self._from_centre[cell] + sum(map(self._row, cells.poles[cell]))

        used = np.union1d(upper.first, upper.second).tolist()
        sums = dict(zip(used, self._control.map(sum_of_rows, used), strict=True))
        pairs = list(zip(upper.first.tolist(), upper.second.tolist(), strict=True))

        def best_hub(pair: tuple[int, int]) -> int:
            self._control.check()
            return _best_hub(sums[pair[0]], sums[pair[1]])

        hubs, chosen = self._control.map(best_hub, pairs), np.empty(0, np.int64)
        for pair, (a, b) in enumerate(pairs):
            # A hub that is nearly as good and already chosen saves a search.
            to_a, to_b = sums[a][chosen].astype(np.int64), sums[b][chosen]
            detour = to_a + to_b - sums[a][hubs[pair]] - sums[b][hubs[pair]]
            detour[abs(to_a - to_b) > (to_a + to_b) // 2] = _UNSEEN
            if len(chosen) and detour.min() <= _HUB_TOLERANCE * (cells.radius[a] + cells.radius[b]):
                hubs[pair] = chosen[detour.argmin()]
            else:
                chosen = np.append(chosen, hubs[pair])
        return np.array(hubs)


@kernel
def _best_hub(to_a: Array, to_b: Array) -> int:
    best = 2**62
    for v in range(len(to_a)):
        a, b = to_a[v], to_b[v]
        # The position rides in the low bits, so that the loop is a plain minimum and vectorises.
        best = min(best, (a + b) << 37 | min(abs(a - b) >> 3, 1023) << 27 | v)
    return best & (2**27 - 1)


@kernel
def _search_corridor(
    graph: Graph,
    sources: Array,
    targets: Array,
    from_centre: Array,
    radius: int,
    corridor: _Corridor,
    values: Array,
) -> None:
    """Give each target a the least d(a, b) − d(c, b) over the sources b, by one search.

    b enters at time −d(c, b); the sources come in that order. A target is reached by time `radius`
    and is within `radius` of c, so its path keeps time + d(c, ·) ≤ 2 · radius throughout.
    """
    time, queue = corridor
    now = -np.int64(from_centre[sources[0]])
    head = tail = entered = 0
    while now <= radius:
        while entered < len(sources) and -from_centre[sources[entered]] == now:
            if time[sources[entered]] == _UNSEEN:
                time[sources[entered]], queue[tail] = now, sources[entered]
                tail += 1
            entered += 1
        now += 1
        layer_end = tail
        for i in range(head, layer_end):
            u = queue[i]
            for arc in range(graph.offsets[u], graph.offsets[u + 1]):
                v = graph.neighbours[arc]
                if time[v] == _UNSEEN and now + from_centre[v] <= 2 * radius:
                    time[v], queue[tail] = now, v
                    tail += 1
                    expect_visit(graph, v)
        head = layer_end
    for i in range(len(targets)):
        values[i] = time[targets[i]]
    for i in range(tail):
        time[queue[i]] = _UNSEEN
