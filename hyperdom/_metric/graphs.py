"""A graph as a space, with or without lengths, and the distances of one without."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from hyperdom._distances import dijkstra
from hyperdom._distances.bfs import UNREACHED, all_distances, distances_from, is_large_and_flat
from hyperdom._distances.columns import Columns, distance_matrix
from hyperdom._distances.eccentricities import diameter_of, eccentricities
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import nearby_order
from hyperdom._errors import InputError
from hyperdom._graph import blocks
from hyperdom._graph.csr import Graph, LabelledGraph, WeightedGraph, alike
from hyperdom._metric.distances import LARGEST, Distances
from hyperdom._metric.space import Space, eccentricity_columns
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.arrays import narrowest
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE

# Eccentricities take a search from each vertex. Beyond this many, that is more than some minutes.
_MOST_ECCENTRICITIES = 50_000


class GraphSpace(Space):
    noun, other, absent = "vertices", "another graph", "the graph has no vertex"
    measured_by, content = "breadth-first search", "ids or edges"
    _stores_pairs = True
    _bulk: Distances | None = None

    def __init__(self, labelled: LabelledGraph, weight: str | int | None = None) -> None:
        self.labelled, self.graph, self._weight = labelled, labelled.graph, weight
        self.ids, self.notes, self.edges = labelled.ids, list(labelled.notes), self.graph.edges

    @cached_property
    def checksum(self) -> str:
        return self.labelled.checksum()

    @cached_property
    def components(self) -> blocks.Components:
        return blocks.components(self.graph)

    def find_blocks(self) -> blocks.Blocks:
        """The components come with them."""
        found = blocks.Blocks(self.graph)
        self.components = found.components
        return found

    def facts(self, is_connected: bool = False) -> dict[str, Any]:
        try:
            components = 1 if is_connected else len(self.components.sizes)
        except Stopped:
            components = None
        return {
            **self._how_read(),
            **({} if self._weight is None else {"weight": self._weight}),
            "nodes": self.graph.nodes,
            "edges": self.edges,
            "components": components,
            "graph_sha256": self.checksum,
        }

    def statistics(self, control: Control) -> dict[str, Any]:
        degree = self.graph.degrees()
        return {
            **self._sizes(),
            **self._eccentricity_columns(control),
            "min_degree": int(degree.min()),
            "mean_degree": float(degree.mean()),
            "max_degree": int(degree.max()),
        }

    def describe(self, control: Control) -> dict[str, Any]:
        """The largest block's statistics are at the top, and the whole graph's under `whole`."""
        block_count = len(self.find_blocks().sizes)
        whole = {
            "nodes": self.graph.nodes,
            "edges": self.graph.edges,
            "components": len(self.components.sizes),
            "blocks": block_count,
            "diameter": self.diameter(control),
        }
        block = self.largest_block().statistics(control)
        notes = self.notes + block.get("notes", [])
        return block | {"whole": whole, "notes": notes, **self._how_read()}

    def write_prepared(self, path: Path) -> None:
        from hyperdom._formats.serialised import write_prepared

        write_prepared(path, self.labelled)

    def largest_block(self) -> Self:
        return type(self)(blocks.largest_block(self.labelled), self._weight)

    def subjects(self) -> Iterator[Self]:
        yield self
        yield self.largest_block()

    def is_connected(self) -> bool:
        return UNREACHED not in distances_from(self.graph, 0)

    def connected(self) -> tuple[Space, Array]:
        if self.is_connected():
            return super().connected()
        parts = self.components
        largest = parts.sizes.argmax()
        vertices = np.sort(parts.vertices[parts.starts[largest] :][: parts.sizes[largest]])
        part = self.labelled.part(LabelledGraph(self.graph.induced(vertices), vertices))
        note = f"The graph has {len(parts.sizes):,} components; this is the largest."
        return type(self)(part.noted(note), self._weight), vertices

    def _paths(self, control: Control) -> Distances:
        return Hops(self.graph, control)

    def between(self, a: Array, b: Array) -> Array:
        return Hops(self.graph, Control()).between(a, b)

    def diameter(self, control: Control) -> float:
        return diameter_of(self.graph, self.components, control)

    def bulk(self, control: Control) -> Distances:
        """It is kept, since a hierarchy takes some seconds to build."""
        if not self._bulk and is_large_and_flat(self.graph):
            from hyperdom._metric.flat import ByHierarchy

            self._bulk = ByHierarchy(self._paths(control), self.graph, control)
        self._bulk = self._bulk or self._paths(control)
        return self._bulk

    def among(self, chosen: Array, control: Control) -> Distances:
        from hyperdom._metric.stored import Stored

        stored = Stored(self.bulk(control).matrix(chosen, control))
        stored.error = self.bulk(control).error
        return stored

    def _eccentricity_columns(self, control: Control) -> dict[str, Any]:
        return eccentricity_columns(eccentricities(self.graph, control))

    def _how_read(self) -> dict[str, Any]:
        how_read = self.labelled.how_read
        return {"read_as": how_read._asdict()} if how_read else {}


class WeightedSpace(GraphSpace):
    measured_by = "Dijkstra's algorithm"

    @cached_property
    def weighted(self) -> WeightedGraph:
        assert self.labelled.lengths is not None
        return WeightedGraph(self.graph, self.labelled.lengths)

    def expect_finite_sums(self, path: object) -> None:
        """An overflow would look like a missing path. A huge edge that no path uses is harmless."""
        if self.weighted.lengths.max(initial=0) <= LARGEST / self.graph.nodes:
            return
        if dijkstra.nearest_lengths(self.weighted, self.components.roots).max() > LARGEST:
            raise InputError(f"a shortest path is longer than {LARGEST:g}; use a larger unit", path)

    def _paths(self, control: Control) -> Distances:
        return PathLengths(self.weighted, control)

    def between(self, a: Array, b: Array) -> Array:
        return dijkstra.lengths_between(self.weighted, a, b)

    def diameter(self, control: Control) -> float:
        return dijkstra.weighted_diameter(self.weighted, control)

    def _eccentricity_columns(self, control: Control) -> dict[str, Any]:
        if self.graph.nodes > _MOST_ECCENTRICITIES:
            return {"diameter": self.diameter(control), **self._too_many()}
        vertices = np.arange(self.graph.nodes)
        return eccentricity_columns(dijkstra.map_rows(np.max, self.weighted, vertices, control))


class Hops(Distances):
    is_metric, pool = True, SOURCES

    def __init__(self, graph: Graph, control: Control) -> None:
        self.size = self.columns_at_once = graph.nodes  # A search gives a whole row.
        self._graph, self._control = graph, control

    @cached_property
    def _columns(self) -> Columns:
        dtype = narrowest(2 * int(distances_from(self._graph, 0).max()))
        return Columns(self._graph, dtype, self._control)

    def block(self, a: Array, b: Array) -> Array:
        self._control.reserve(8 * len(a) * len(b))
        rows = np.empty((len(a), len(b)))
        for first in range(0, len(a), TILE):
            sources, lane = np.unique(a[first : first + TILE], return_inverse=True)
            table = self._columns.table(sources, self._columns.of(sources))
            rows[first : first + TILE] = table[b].T[lane]
        return rows

    def matrix(self, chosen: Array, control: Control) -> Array:
        if len(chosen) == self.size <= 2 * SOURCES:
            return all_distances(self._graph)
        size, order = len(chosen), nearby_order(self._graph, chosen, SOURCES, control)
        control.reserve(8 * size**2)
        padded = distance_matrix(self._graph, chosen[order], np.int32, control)
        row_of = order.argsort()
        return padded[: size**2].reshape(size, size)[np.ix_(row_of, row_of)]

    def between(self, a: Array, b: Array) -> Array:
        found = np.empty(len(a))
        for own in alike(a):
            found[own] = distances_from(self._graph, a[own[0]])[b[own]]
        return np.where(found == UNREACHED, np.inf, found)
