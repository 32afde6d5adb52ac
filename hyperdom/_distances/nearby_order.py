"""An order of vertices in which consecutive ones are close in the graph."""

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

_LANDMARKS = 8


def nearby_order(graph: Graph, vertices: Array, group: int, control: Control) -> Array:
    """A permutation of `vertices`' positions, in which each run of `group` lies close together.

    A vertex's coordinates are its distances to a few landmarks that are far from each other.
    """
    if len(vertices) <= group:
        return np.arange(len(vertices))
    columns = []
    nearest_landmark = distances_from(graph, 0)
    for _ in range(_LANDMARKS):
        control.check()
        distance = distances_from(graph, int(nearest_landmark.argmax()))
        nearest_landmark = np.minimum(nearest_landmark, distance)
        columns.append(distance[vertices])
    control.count(Work.ARC, (1 + _LANDMARKS) * graph.search_size)
    return clustered(np.column_stack(columns), group, control)


def clustered(coordinates: Array, group: int, control: Control) -> Array:
    """The leaf order of a k-d tree over the rows, whose leaves hold `group` each."""
    order = np.arange(len(coordinates))
    parts = [order]
    while parts:
        control.check()
        part = parts.pop()
        if len(part) > group:
            points = coordinates[part]
            part[:] = part[np.argsort(points[:, points.var(axis=0).argmax()], kind="stable")]
            middle = -(-len(part) // (2 * group)) * group
            parts += [part[:middle], part[middle:]]
    return order
