"""A weighted graph as one with whole lengths above 0, and the bounds on that (lemma C13)."""

import math

import numpy as np

from hyperdom._graph.blocks import components
from hyperdom._graph.csr import Ends, WeightedGraph, from_edges
from hyperdom._metric.distances import tolerance_for
from hyperdom._metric.path_lengths import PathLengths
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds, RealBounds


class WholeLengths:
    """The snapped lengths in steps of `unit`, with the ends of each edge of length 0 made one."""

    def __init__(self, paths: PathLengths) -> None:
        graph, steps = (
            paths.snapped.graph,
            np.rint(paths.snapped.lengths / paths.step).astype(np.int64),
        )
        common = max(1, int(np.gcd.reduce(steps)))
        self.unit, self.error = common * paths.step, paths.error
        self.tolerance = tolerance_for(paths.eccentricity, paths.error)
        self.diameter = int(2 * (paths.eccentricity + 2 * paths.error) / self.unit) + 2  # at most
        lengths = np.minimum(steps // common, self.diameter + 1)  # No path uses a longer edge.
        self.weighted, self.vertex_of = WeightedGraph(graph, lengths), np.arange(graph.nodes)
        if not lengths.all():
            self._merge_ends(
                np.column_stack([self.vertex_of.repeat(graph.degrees()), graph.neighbours])
            )

    def _merge_ends(self, arcs: Array) -> None:
        graph, lengths = self.weighted
        parts = components(from_edges(graph.nodes, arcs[lengths == 0]))
        part_of = np.empty(graph.nodes, np.int64)
        part_of[parts.vertices] = np.arange(len(parts.sizes)).repeat(parts.sizes)
        self.vertex_of = parts.roots
        # No length is above 2⁵³, so floats hold them exactly.
        merged = Ends(self.vertex_of, part_of[arcs], lengths.astype(float)).graph()
        assert merged.lengths is not None
        self.weighted = WeightedGraph(merged.graph, merged.lengths.astype(np.int64))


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
