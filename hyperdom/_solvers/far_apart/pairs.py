"""The far-apart pairs by falling distance, a band at a time."""

from collections.abc import Iterator

import numpy as np

from hyperdom._distances.far_pairs import Band, far_apart_band, widest_band
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds

BAND_FAR_PAIRS = 4_000_000


def far_apart_bands(
    graph: Graph, eccentricity: Array, bounds: Bounds, control: Control
) -> Iterator[Band]:
    """The pairs that are farther apart than the lower bound, which may rise between bands.

    Only vertices whose eccentricity reaches a band are searched from. Each band takes four times
    as many as the last, so searching again costs little, and nothing is kept for later bands.
    """
    falling = np.sort(eccentricity)[::-1]
    longest, sources = int(falling[0]), SOURCES
    while longest > bounds.lower:
        shortest = bounds.lower + 1
        if 2 * sources < np.count_nonzero(falling >= shortest):
            shortest = min(longest, int(falling[sources]))
        shortest = max(shortest, longest - widest_band(graph.nodes) + 1)
        with control.phase("pairs"):
            band = far_apart_band(graph, eccentricity, longest, shortest, control, BAND_FAR_PAIRS)
        yield band
        longest, sources = band.shortest - 1, 4 * int(np.count_nonzero(falling >= band.shortest))
