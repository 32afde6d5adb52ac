"""A renumbered graph with a cache of its rows, from which triples get their fourth corners."""

from typing import Any

from hyperdom._distances.rows import RowCache, Rows, row_type
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import tiled
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.triples.fourths import Wanted, find_fourths, new_fourths
from hyperdom._solvers.triples.sample import DistanceSample


class GraphRows:
    def __init__(
        self,
        sample: DistanceSample,
        vertex_of: Array,
        cache_bytes: float,
        bounds: Bounds,
        control: Control,
        among: int | None = None,
    ) -> None:
        """With `among`, there are only the rows and columns of that many first vertices."""
        self._vertex_of, self._bounds, self._control = vertex_of, bounds, control
        with control.phase("renumber"):
            self.graph = (
                sample.by_depth if vertex_of is sample.order else sample.renumbered(vertex_of)
            )
        dtype = row_type(2 * int(sample.depth.max()))
        self.depth = tiled(sample.depth[vertex_of], dtype)  # lane (n,), tiled
        self.cache = RowCache(self.graph, dtype, cache_bytes, control, among, self.depth)
        self._fourths = new_fourths(self.graph.nodes, control)

    def held(self, vertices: Array) -> Rows:
        """For vertices, or a table of them, whose rows are known to fit."""
        self.cache.hold_first(vertices.reshape(len(vertices), -1).astype("uint32", copy=False))
        return self.cache.rows

    def complete_all(self, triples: Array, among: int) -> None:
        for some in self.cache.in_parts(triples):
            self.complete(some, among)

    def complete(self, triples: Array, among: int) -> None:
        """Try the first `among` vertices with each triple, whose rows must be held."""
        cache, bounds = self.cache, self._bounds

        def arguments() -> tuple[Any, ...]:
            return cache.rows, cache.ranges, triples, Wanted(among, bounds.to_beat, 0)

        for lines in self._fourths.filled(find_fourths, len(triples), arguments):
            *corners, value = lines[lines[:, 4].argmax()]
            bounds.raise_lower(value, self._vertex_of[corners])
