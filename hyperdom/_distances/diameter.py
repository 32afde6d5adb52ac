"""The diameter from few searches, after Dragan, Habib and Viennot (2018)."""

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.blocks import Components
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array


def diameter_of(graph: Graph, parts: Components, control: Control) -> int:
    """The largest among the components. Each search starts from one vertex in all of them.

    It bounds eccentricities as `eccentricities` does, but only until none can exceed the best.
    """
    lower, upper = np.zeros(graph.nodes, np.int64), np.repeat(parts.sizes - 1, parts.sizes)
    position = np.arange(graph.nodes)

    def of_each(values: Array) -> Array:
        """For each vertex, the largest value in its component."""
        return np.repeat(np.maximum.reduceat(values, parts.starts), parts.sizes)

    def search_from_best(merit: Array) -> Array:
        """Returns each vertex's distance from the source, less the source's eccentricity."""
        control.check()
        sources = np.maximum.reduceat(merit << 32 | position, parts.starts) & 2**32 - 1
        distance = distances_from(graph, parts.vertices[sources])[parts.vertices]
        eccentricity = of_each(distance)
        np.maximum(lower, np.maximum(distance, eccentricity - distance), out=lower)
        np.minimum(upper, distance + eccentricity, out=upper)
        return distance - eccentricity

    while upper.max() > lower.max():
        slack = search_from_best(upper)
        # A central vertex that is on the way to the source's farthest bounds its surroundings too.
        on_the_way = (slack + lower <= 0) & (lower < upper)
        search_from_best(np.where(on_the_way, -lower, -graph.nodes))
    return int(lower.max())
