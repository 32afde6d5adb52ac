"""All eccentricities from few searches, after Dragan, Habib and Viennot (2018)."""

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

_SETTLED = np.iinfo(np.int32).max


def eccentricities(graph: Graph, control: Control) -> Array:
    """The eccentricity of every vertex of a connected graph.

    A search from s gives max(d, ecc(s) - d) ≤ ecc(v) ≤ ecc(s) + d, where d = d(s, v). Central
    sources give tight upper bounds, and the vertices farthest from them tight lower ones.
    """
    lower = np.zeros(graph.nodes, np.int32)
    upper = np.full(graph.nodes, _SETTLED, np.int32)

    def tighten(source: int) -> int:
        control.check()
        distance = distances_from(graph, source)
        antipode = int(distance.argmax())
        eccentricity = distance[antipode]
        np.maximum(lower, np.maximum(distance, eccentricity - distance), out=lower)
        np.minimum(upper, distance + eccentricity, out=upper)
        return antipode

    while True:
        central = int(np.where(lower < upper, lower, _SETTLED).argmin())
        expected = lower[central]
        if expected == upper[central]:
            return upper
        antipode = tighten(central)
        if upper[central] > expected:
            tighten(antipode)
