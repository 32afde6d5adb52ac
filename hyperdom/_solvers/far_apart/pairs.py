"""Listing the far-apart pairs: those where no neighbour of either end is farther from the other.

Moving an end of a diagonal one step away from the other end adds 1 to the diagonal and at most 1
to either sum of sides. So some best quadruple has two far-apart pairs as its diagonals.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hyperdom._distances.waves import SOURCES, WAVE_BYTES_PER_VERTEX, Wave, arrive, run_wave, spread
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._runtime.lanes import lowest_bit
from hyperdom._solvers.bounds import Bounds

# A sighting says that one end of a pair is far from the other. From its highest bits down it holds
# the distance below the band's longest, the smaller end and the larger end.
_VERTEX_BITS = 27
_WIDEST_BAND = 512
BAND_SIGHTINGS = 4_000_000
_BYTES_PER_SIGHTING = 40  # with the pairs and mates made from it
_WAVES_PER_THREAD = 4  # between two looks at a band's size


class Band(NamedTuple):
    """All far-apart pairs in a range of distances, by falling distance and then by their ends."""

    ends: Array  # uint32 (pairs, 2)
    distance: Array  # int32 (pairs,)
    shortest: int  # where the range ends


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
        shortest = max(shortest, longest - _WIDEST_BAND + 1)
        with control.phase("pairs"):
            band = _band(graph, eccentricity, longest, shortest, control)
        yield band
        longest, sources = band.shortest - 1, 4 * int(np.count_nonzero(falling >= band.shortest))


def _band(graph: Graph, eccentricity: Array, longest: int, shortest: int, control: Control) -> Band:
    """The band ends above `shortest` if it would be too large."""

    def sight_from(sources: Array) -> Array:
        # The system commits only the part that is written. Entry 0 counts the others.
        found = np.empty(len(sources) * graph.nodes + 1, np.int64)
        found[0] = 0
        run_wave(graph, sources, control, _advance, sources, longest, shortest, found)
        return found[1 : found[0] + 1].copy()

    control.reserve(WAVE_BYTES_PER_VERTEX * graph.nodes * control.threads)
    waiting, step = np.arange(graph.nodes), SOURCES * _WAVES_PER_THREAD * control.threads
    sightings: list[Array] = []
    while len(waiting := waiting[eccentricity[waiting] >= shortest]):
        now, waiting = waiting[:step], waiting[step:]
        sightings += control.map(sight_from, np.split(now, range(SOURCES, len(now), SOURCES)))
        if sum(map(len, sightings)) > BAND_SIGHTINGS and shortest < longest:
            joined = np.concatenate(sightings)
            below = joined >> 2 * _VERTEX_BITS
            width = max(1, int(np.searchsorted(np.bincount(below).cumsum(), BAND_SIGHTINGS // 2)))
            sightings, shortest = [joined[below < width]], longest - width + 1
        control.reserve(_BYTES_PER_SIGHTING * sum(map(len, sightings)))

    joined = np.concatenate(sightings)
    sightings.clear()
    joined.sort()
    mutual = joined[1:][joined[1:] == joined[:-1]]
    ends = np.empty((len(mutual), 2), np.uint32)
    for column, shift in enumerate((_VERTEX_BITS, 0)):
        ends[:, column] = mutual >> shift & 2**_VERTEX_BITS - 1
    return Band(ends, (longest - (mutual >> 2 * _VERTEX_BITS)).astype(np.int32), shortest)


@kernel
def _advance(
    graph: Graph,
    wave: Wave,
    count: int,
    depth: int,
    sources: Array,
    longest: int,
    shortest: int,
    found: Array,
) -> tuple[int, int]:
    work = 0
    while count and work < SLICE_WORK:
        reached, arcs = spread(graph, wave, count)
        work += arcs
        for i in range(count if depth >= shortest else 0):
            v, far_from = wave.frontier[i], wave.frontier_bits[i]
            while far_from:
                source = sources[lowest_bit(far_from)]
                far_from &= far_from - 1
                high = (longest - depth) << _VERTEX_BITS | min(source, v)
                found[0] += 1
                found[found[0]] = high << _VERTEX_BITS | max(source, v)
        count, depth = reached if depth < longest else 0, depth + 1
        for i in range(count):
            arrive(wave, i)
    return count, depth
