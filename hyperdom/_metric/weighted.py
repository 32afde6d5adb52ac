"""A graph whose edges have lengths, as distances with far-apart pairs.

Whether a shortest path goes on beyond a vertex is a question of equality, which rounded sums answer
differently from the two ends. So the search sees a copy of the graph whose lengths are multiples of
one power of two, in which every sum is exact (lemma T17).
"""

import math
import zlib
from functools import cached_property

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances import dijkstra
from hyperdom._distances.cover import has_hubs
from hyperdom._errors import InputError
from hyperdom._graph.blocks import components
from hyperdom._graph.csr import Ends, WeightedGraph, from_edges
from hyperdom._metric.distances import Distances, tolerance_for
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import WIDTH, load

MOST_ROUNDED = 2**25  # vertices, if sums of lengths are rounded (lemma T17)
_MOST_BYTES = 2e9
_BYTES_PER_ARC = 40  # the snapped lengths, and their copies while they are made


class PathLengths(Distances):
    is_metric, pool = True, WIDTH

    def __init__(self, weighted: WeightedGraph, control: Control) -> None:
        self._weighted, self._control = weighted, control
        self.size = self.columns_at_once = weighted.graph.nodes  # A search gives a whole row.
        self.eccentricity = float(dijkstra.nearest_lengths(weighted, np.zeros(1)).max())
        self.error = dijkstra.path_error(weighted, self.eccentricity)
        if self.error and self.size > MOST_ROUNDED:
            raise InputError(
                f"a block of {self.size:,} vertices needs lengths that are whole numbers; "
                f"with others, {MOST_ROUNDED:,} are the most"
            )
        control.reserve(_BYTES_PER_ARC * len(weighted.lengths))
        self.step, lengths = _snapped(weighted.lengths, 2 * self.eccentricity)
        self.snapped = weighted._replace(lengths=lengths)
        self.checksum = zlib.crc32(
            lengths.astype("<f8").data, zlib.crc32(weighted.graph.neighbours.astype("<u4").data)
        )
        # Bit y of row x says that a shortest path from x goes on beyond y. The system commits
        # these as they are written, and without room for them all pairs count as far-apart.
        has_room = self.size**2 / 8 < min(control.spare_bytes() / 8, _MOST_BYTES)
        pays = has_room and not has_hubs(weighted.graph)  # A small world has few triples anyway.
        self._passed = np.zeros((self.size * pays, -(-self.size // 8)), np.uint8)

    def block(self, a: Array, b: Array) -> Array:
        self._control.reserve(8 * (len(a) * len(b) + 2 * WIDTH * self.size))
        rows, (in_steps, number) = np.empty((len(a), len(b))), self._by_depth
        for first in range(0, len(a), WIDTH):
            sources = a[first : first + WIDTH]
            if (lanes := dijkstra.relax_together(in_steps, number[sources], self._control)) is None:
                lanes = self._one_by_one(sources, number)
            _to_rows(lanes, number[b], self.step, rows[first : first + WIDTH])
            if len(self._passed):
                _mark_passed(in_steps, lanes.ravel(), number, sources, self._passed)
        return rows

    def _one_by_one(self, sources: Array, number: Array) -> Array:
        searcher, lanes = dijkstra.Searcher(self.snapped), np.zeros((self.size, WIDTH), np.int64)
        for lane in range(len(sources)):
            self._control.check()
            lanes[number, lane] = searcher.fill(np.empty(self.size), sources[[lane]]) / self.step
        self._control.count(Work.SETTLED, len(sources) * self.size)
        return lanes

    @cached_property
    def _by_depth(self) -> tuple[WeightedGraph, Array]:
        """With its lengths in steps, and numbered from a hub outwards; and those numbers."""
        graph = self.snapped.graph
        hub = graph.degrees().argmax(axis=0, keepdims=True)
        order = dijkstra.nearest_lengths(self.snapped, hub).argsort()
        graph, lengths = self.snapped.part(graph.induced(order), order)
        in_steps = WeightedGraph(graph, (lengths / self.step).astype(np.int64))
        return dijkstra.without_detours(in_steps), order.argsort()

    def between(self, a: Array, b: Array) -> Array:
        self._control.count(Work.SETTLED, len(np.unique(np.minimum(a, b))) * self.size)
        return dijkstra.lengths_between(self._weighted, a, b)

    def diagonals_at(self, x: Array, y: Array) -> Array:
        """The far-apart pairs (lemma G3), as far as their rows have been through `block`."""
        masks = np.full(len(y), -1)
        if len(self._passed):
            _keep_far_apart(self._passed, x, y, masks)
        return masks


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
        merged = without_zero_lengths(WeightedGraph(graph, lengths))
        self.weighted, self.part_of, self.vertex_of = merged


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


def _snapped(lengths: Array, diameter_bound: float) -> tuple[float, Array]:
    """2ᵏ and its nearest multiples, for the least k at which 2⁵³⁺ᵏ is safely above the diameter.

    An edge that is longer than that is on no shortest path, and is cut to that length.
    """
    exponent = math.frexp(diameter_bound * (1 + 2**-26))[1] if diameter_bound else 0
    steps = np.rint(np.ldexp(np.minimum(lengths, math.ldexp(1, exponent)), 53 - exponent))
    return max(math.ldexp(1, exponent - 53), math.ulp(0)), np.ldexp(steps, exponent - 53)


@kernel
def _to_rows(lanes: Array, wanted: Array, step: float, rows: Array) -> None:
    for j, v in enumerate(wanted):
        for lane in range(len(rows)):
            rows[lane, j] = lanes[v, lane] * step


@kernel
def _mark_passed(
    weighted: WeightedGraph, lanes: Array, number: Array, sources: Array, passed: Array
) -> None:
    graph = weighted.graph
    for y, v in enumerate(number):
        own, goes_on = load(lanes, v * WIDTH), 0
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            if weighted.lengths[arc]:
                goes_on |= load(lanes, graph.neighbours[arc] * WIDTH) >= own + weighted.lengths[arc]
        for lane, x in enumerate(sources):
            passed[x, y >> 3] |= (goes_on >> lane & 1) << (y & 7)


@kernel
def _keep_far_apart(passed: Array, x: Array, y: Array, masks: Array) -> None:
    for j in range(len(y)):
        for i in range(len(x)):
            either = passed[x[i], y[j] >> 3] >> (y[j] & 7) | passed[y[j], x[i] >> 3] >> (x[i] & 7)
            masks[j] &= ~((either & 1) << i)
