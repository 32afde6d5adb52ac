"""A stage of deep vertices, whose potential is the depth (lemma T6).

A corner that leans enough has a depth of θ or more, and so has one end of its diagonal. Where most
shortest paths pass near the centre, few vertices are that deep.
"""

from collections.abc import Iterator

import numpy as np

from hyperdom._distances.columns import Columns
from hyperdom._distances.rows import Rows
from hyperdom._distances.wide_bfs import WIDE_SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._runtime.lanes import tiled_size
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.place import numbering_of
from hyperdom._solvers.triples.diagonals import diagonals_from_rows
from hyperdom._solvers.triples.graph_rows import GraphRows
from hyperdom._solvers.triples.leaning import Diagonals, Sides
from hyperdom._solvers.triples.sample import DistanceSample

ENDS_AT_ONCE = WIDE_SOURCES  # Each thread lists the diagonals of this many ends at a time.


class DeepVertices:
    """It finds every quadruple of the first `left` vertices whose 2τ is at least `least`."""

    step, needs_lengths = 1, False

    def __init__(
        self,
        sample: DistanceSample,
        left: int,
        least: int,
        cache_bytes: float,
        bounds: Bounds,
        control: Control,
    ) -> None:
        self._left, self._least, self._bounds, self._control = left, least, bounds, control
        lean = least_side(least - 1)
        # The kinds are: 0 for this shard's corners, 1 for other deep vertices, 2 for other possible
        # ends, 3 for other fourth corners, and 4 for peeled vertices.
        is_deep, is_end = sample.depth >= lean, 2 * sample.depth >= lean
        is_corner = is_deep & bounds.shard.owns(sample.run_of)
        kind = np.int8(3) - is_end - is_deep - is_corner
        kind[sample.rank >= left] = 4
        # A corner mostly leans on diagonals in its own branch of the BFS tree, so this order puts
        # them into few tiles.
        vertex_of = sample.by_branch[np.argsort(kind[sample.by_branch], kind="stable")]
        self._rows = GraphRows(sample, vertex_of, cache_bytes, bounds, control)
        self.corners, self.heads, self.size = np.bincount(kind, minlength=3).cumsum()[:3].tolist()
        self.potential = self._rows.depth[: tiled_size(self.size)]
        # d(x,y) ≤ depth(x) + depth(y), so y's nearness to x is at least −depth(x).
        self.least_nearness = -self.potential[: self.size].astype(np.int64)
        self.numbering = numbering_of(vertex_of)
        self.columns = Columns(self._rows.graph, self.potential.dtype, control)

    @property
    def closed(self) -> bool:
        return self._bounds.closed

    @property
    def _to_beat(self) -> int:
        return max(self._bounds.to_beat, self._least - 1)

    @property
    def least_lean(self) -> int:
        return least_side(self._to_beat)

    @property
    def least_side(self) -> int:
        return least_side(self._to_beat)

    def diagonals(self, at: int, sides: Sides) -> Iterator[Diagonals]:
        rows, control = self._rows, self._control
        at_once = min(rows.cache.capacity, ENDS_AT_ONCE * control.threads)
        for found in diagonals_from_rows(
            self, sides, at, at_once, rows.held, lambda: self._to_beat + 1, control
        ):
            far = self._are_far(found.ends)
            yield Diagonals(found.ends[far], found.length[far], found.reached)

    def complete(self, triples: Array) -> None:
        for some in self._rows.cache.in_parts(triples):
            self._rows.complete(some[self._are_far(some[:, :0:-1].copy())], self._left)

    def _are_far(self, pairs: Array) -> Array:
        """Whether each second vertex is far from the first (lemma G3), whose row is held."""
        far = np.empty(len(pairs), bool)
        _mark_far(self._rows.graph, self._rows.cache.rows, self._left, pairs, far)
        return far


@kernel
def _mark_far(graph: Graph, rows: Rows, among: int, pairs: Array, far: Array) -> None:
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        is_repeat = i > 0 and a == pairs[i - 1, 0] and b == pairs[i - 1, 1]
        far[i] = (
            far[i - 1] if is_repeat else _is_far(graph, rows.distance[rows.start[a] :], among, b)
        )


@inlined
def _is_far(graph: Graph, row: Array, among: int, v: int) -> bool:
    for arc in range(graph.offsets[v], graph.offsets[v + 1]):
        if graph.neighbours[arc] < among and row[graph.neighbours[arc]] > row[v]:
            return False
    return True
