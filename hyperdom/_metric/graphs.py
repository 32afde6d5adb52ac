"""A graph whose edges all count 1, as a space and as distances."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from hyperdom._distances.bfs import UNREACHED, distances_from
from hyperdom._distances.columns import Columns, distance_matrix
from hyperdom._distances.eccentricities import diameter_of, eccentricities
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import nearby_order
from hyperdom._graph import blocks
from hyperdom._graph.csr import Graph, LabelledGraph, alike
from hyperdom._metric.distances import Distances
from hyperdom._metric.space import Space, eccentricity_columns
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE, narrowest

_POOL_LIMITS = (512, 8192)
_POOL_WORK = 2_000_000_000  # vertices and edges that breadth-first searches visit


class GraphSpace(Space):
    noun, other, absent = "vertices", "another graph", "the graph has no vertex"
    measured_by, content = "breadth-first search", "ids or edges"
    _search_cost = 1  # of one row, in breadth-first searches

    def __init__(self, labelled: LabelledGraph, weight: str | int | None = None) -> None:
        self.labelled, self.graph, self._weight = labelled, labelled.graph, weight
        self.ids, self.notes = labelled.ids, list(labelled.notes)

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

    def facts(self) -> dict[str, Any]:
        components = None
        with suppress(Stopped):
            components = len(self.components.sizes)
        return {
            **self._how_read(),
            **({} if self._weight is None else {"weight": self._weight}),
            "nodes": self.graph.nodes,
            "edges": self.graph.edges,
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

    def connected(self) -> tuple[Space, Array]:
        parts = self.components
        if len(parts.sizes) == 1:
            return self, np.arange(self.graph.nodes)
        vertices = self._component(int(parts.sizes.argmax()))
        part = self.labelled.part(LabelledGraph(self.graph.induced(vertices), vertices))
        note = f"The graph has {len(parts.sizes):,} components; this is the largest."
        return type(self)(part.noted(note), self._weight), vertices

    def around(self, point: int, control: Control) -> tuple[Distances, Array]:
        parts = self.components
        vertices = self._component(
            parts.starts.searchsorted((parts.vertices == point).argmax(), "right") - 1
        )
        return self._paths_in(self.graph.induced(vertices), vertices, control), vertices

    def _component(self, number: Any) -> Array:
        parts = self.components
        return np.sort(parts.vertices[parts.starts[number] :][: parts.sizes[number]])

    def _paths_in(self, part: Graph, vertices: Array, control: Control) -> Distances:
        return Hops(part, control)

    def between(self, a: Array, b: Array) -> Array:
        return _hops_between(self.graph, a, b)

    def diameter(self, control: Control) -> float:
        return diameter_of(self.graph, self.components, control)

    def matrix(self, chosen: Array, control: Control) -> Array:
        size, order = len(chosen), nearby_order(self.graph, chosen, SOURCES, control)
        control.reserve(self.bytes_among(size))
        padded = distance_matrix(self.graph, chosen[order], np.int32, control)
        row_of = order.argsort()
        return padded[: size**2].reshape(size, size)[np.ix_(row_of, row_of)]

    def among(self, chosen: Array, control: Control) -> Distances:
        from hyperdom._metric.stored import Stored

        return Stored(self.matrix(chosen, control))

    def bytes_among(self, points: int) -> int:
        return 8 * points**2

    def affordable_pool(self) -> int:
        cost = (self.graph.nodes + self.graph.edges) * self._search_cost
        return int(np.clip(_POOL_WORK // cost, *_POOL_LIMITS))

    def _eccentricity_columns(self, control: Control) -> dict[str, Any]:
        return eccentricity_columns(eccentricities(self.graph, control))

    def _how_read(self) -> dict[str, Any]:
        how_read = self.labelled.how_read
        return {"read_as": how_read._asdict()} if how_read else {}


class Hops(Distances):
    is_metric = True

    def __init__(self, graph: Graph, control: Control) -> None:
        self.size = self.columns_at_once = graph.nodes  # A search gives a whole row.
        self._graph = graph
        dtype = narrowest(2 * int(distances_from(graph, 0).max()))
        self._columns = Columns(graph, dtype, control)

    def block(self, a: Array, b: Array) -> Array:
        rows = np.empty((len(a), len(b)))
        for first in range(0, len(a), TILE):
            sources, lane = np.unique(a[first : first + TILE], return_inverse=True)
            table = self._columns.table(sources, self._columns.of(sources))
            rows[first : first + TILE] = table[b].T[lane]
        return rows

    def between(self, a: Array, b: Array) -> Array:
        return _hops_between(self._graph, a, b)


def _hops_between(graph: Graph, a: Array, b: Array) -> Array:
    found = np.empty(len(a))
    for own in alike(a):
        found[own] = distances_from(graph, a[own[0]])[b[own]]
    return np.where(found == UNREACHED, np.inf, found)
