"""Which solvers suit a block, from cheap measurements. This decides speed, never δ."""

import math
from typing import NamedTuple

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control

_FEW_VERTICES = 2000


class Choice(NamedTuple):
    solvers: list[str]  # the most promising first
    patience: float  # seconds that it may go without moving a bound


def choose(graph: Graph, control: Control) -> Choice:
    control.check()
    distance = distances_from(graph, int(graph.degrees().argmax()))
    # On a road, map or mesh, the vertices at one distance are a small multiple of √n.
    expands = np.bincount(distance).max() > 10 * math.sqrt(graph.nodes)
    # Some thousands of searches: longer than hub labels or a matrix usually take.
    patience = 2 + 1e-4 * (graph.nodes + graph.edges)
    if expands or distance.mean() < math.log(graph.nodes):
        return Choice(["triples", "far-apart", "cells", "domination"], patience)
    if graph.nodes <= _FEW_VERTICES:
        return Choice(["far-apart", "cells"], patience)
    return Choice(["cells", "far-apart", "triples"], patience)
