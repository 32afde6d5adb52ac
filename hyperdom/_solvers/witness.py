"""Checking a witness by breadth-first search, apart from any solver."""

from collections.abc import Sequence

import numpy as np

from hyperdom._distances.bfs import UNREACHED, distances_from
from hyperdom._graph.csr import Graph


def twice_delta(graph: Graph, quadruple: Sequence[int]) -> int:
    """The gap between the two largest of the three sums of distances."""
    a, b, c = (distances_from(graph, v)[list(quadruple)].tolist() for v in quadruple[:3])
    if UNREACHED in a:
        raise ValueError(f"vertices {quadruple} are not in one component")
    sums = sorted([a[1] + c[3], a[2] + b[3], a[3] + b[2]])
    return sums[2] - sums[1]


def any_quadruple(graph: Graph) -> tuple[int, ...]:
    """Four vertices of one component. They repeat if it is smaller."""
    distance = distances_from(graph, int(graph.degrees().argmax()))
    return tuple(np.resize(np.flatnonzero(distance != UNREACHED)[:4], 4).tolist())
