"""A graph as a space, with or without lengths."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from hyperdom._graph import blocks
from hyperdom._graph.csr import LabelledGraph
from hyperdom._metric.distances import Distances, WeightedGraph
from hyperdom._metric.space import Space
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array

_POOL_LIMITS = (512, 8192)
_POOL_WORK = 2_000_000_000
_DIJKSTRA_COST = 10  # in breadth-first searches
_SOURCES_A_THREAD = 8


def how_read(labelled: LabelledGraph) -> dict[str, Any]:
    return {"read_as": labelled.how_read._asdict()} if labelled.how_read else {}


class GraphSpace(Space):
    noun, other = "vertices", "another graph"

    def __init__(self, labelled: LabelledGraph, weight: str | int | None = None) -> None:
        self.labelled, self.graph, self.weight = labelled, labelled.graph, weight
        self.ids, self.notes = labelled.ids, list(labelled.notes)
        lengths = labelled.lengths
        self.weighted = None if lengths is None else WeightedGraph(self.graph, lengths)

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
            **how_read(self.labelled),
            **({} if self.weight is None else {"weight": self.weight}),
            "nodes": self.graph.nodes,
            "edges": self.graph.edges,
            "components": components,
            "graph_sha256": self.checksum,
        }

    def largest_block(self) -> "GraphSpace":
        return GraphSpace(blocks.largest_block(self.labelled), self.weight)

    def connected(self) -> tuple[Space, Array]:
        parts = self.components
        if len(parts.sizes) == 1:
            return self, np.arange(self.graph.nodes)
        largest = parts.sizes.argmax()
        vertices = np.sort(parts.vertices[parts.starts[largest] :][: parts.sizes[largest]])
        part = self.labelled.part(LabelledGraph(self.graph.induced(vertices), vertices))
        note = f"The graph has {len(parts.sizes):,} components; this is the largest."
        return GraphSpace(part.noted(note), self.weight), vertices

    def matrix(self, chosen: Array, control: Control) -> Array:
        size = len(chosen)
        if self.weighted:
            from hyperdom._distances.dijkstra import lengths_from

            control.reserve(self.bytes_among(size))
            matrix, step = np.empty((size, size)), _SOURCES_A_THREAD * control.threads
            for start in range(0, size, step):
                part = slice(start, start + step)
                matrix[part] = lengths_from(self.weighted, chosen[part], control)[:, chosen]
            for row in range(size):  # a path's length depends on the end that it is summed from
                matrix[row:, row] = matrix[row, row:]
            return matrix
        from hyperdom._distances.matrix import distance_matrix
        from hyperdom._distances.multi_source_bfs import SOURCES
        from hyperdom._distances.nearby_order import nearby_order

        order = nearby_order(self.graph, chosen, SOURCES, control)
        control.reserve(self.bytes_among(size))
        padded, row_of = (
            distance_matrix(self.graph, chosen[order], np.int32, control),
            order.argsort(),
        )
        return padded[: size**2].reshape(size, size)[np.ix_(row_of, row_of)]

    def among(self, chosen: Array, control: Control) -> Distances:
        from hyperdom._metric.stored import Stored

        return Stored(self.matrix(chosen, control))

    def bytes_among(self, points: int) -> int:
        return 8 * points**2

    def affordable_pool(self) -> int:
        cost = (self.graph.nodes + self.graph.edges) * (_DIJKSTRA_COST if self.weighted else 1)
        return int(np.clip(_POOL_WORK // cost, *_POOL_LIMITS))
