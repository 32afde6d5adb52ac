"""Orders of vertices: by a key, or with consecutive ones close, so that searches share work."""

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel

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


def tree_order(graph: Graph, depth: Array) -> Array:
    """Branch by branch of a tree of shortest paths, in which parents have the highest degree."""
    parent, size, position = (np.ones(graph.nodes, np.int64) for _ in range(3))
    _place(graph, depth, np.argsort(depth, kind="stable"), parent, size, position)
    return np.argsort(position)


@kernel
def _place(
    graph: Graph, depth: Array, by_depth: Array, parent: Array, size: Array, position: Array
) -> None:
    for i in range(len(by_depth) - 1, 0, -1):
        v, most = by_depth[i], 0
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            w = graph.neighbours[arc]
            degree = int(graph.offsets[w + 1] - graph.offsets[w])
            if depth[w] < depth[v] and degree > most:
                parent[v], most = w, degree
        size[parent[v]] += size[v]
    for i in range(1, len(by_depth)):
        # Children take their ranges from the back of what is left of their parent's.
        v = by_depth[i]
        size[parent[v]] -= size[v]
        position[v] = position[parent[v]] + size[parent[v]]


def packed_argsort(keys: Array, position_bits: int) -> Array:
    """The stable order of the keys' lowest 64 − `position_bits` bits, read as signed numbers.

    Each key is packed into one word with its position. NumPy sorts such words with vector
    instructions, several times faster than `argsort`.
    """
    packed = keys.astype(np.int64, copy=False) << position_bits | np.arange(len(keys))
    packed.sort()
    packed &= (1 << position_bits) - 1
    return packed
