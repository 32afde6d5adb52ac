"""Listing far-apart pairs, among which some best quadruple has its diagonals (lemma G3).

y is far from x if no neighbour of y is farther from x. A search from x lists these *far pairs*. A
pair is far-apart if it is listed from both of its ends, which are then *mates* (Borassi and
others, 2015).
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.columns import Columns
from hyperdom._distances.cover import Cover, cover_if_it_pays, may_be_far, rows_of_hubs
from hyperdom._distances.wide_bfs import WIDE_SOURCES
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import narrowest
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, count_bits, first_of_tile, load_tile, lowest_bit

BYTES_PER_FAR_PAIR = 32  # Half is for the far-apart pairs and mates, if all are mutual.


class Band(NamedTuple):
    """All far-apart pairs in a range of distances, by falling distance and then by their ends."""

    ends: Array  # uint32 (pairs, 2): the smaller first
    distance: Array  # int32 (pairs,)
    shortest: int  # the least distance of the range


class _Range(NamedTuple):
    """The distances wanted, among the first `among` vertices, and how a far pair is packed.

    From its highest bits down, a far pair holds `longest` less its distance, its smaller end and
    its larger end. Each end takes `bits` bits.
    """

    longest: int
    shortest: int
    bits: int
    among: int


def widest_band(nodes: int) -> int:
    """The most distances that one band can span, given the bits that its ends take."""
    return 2 ** (63 - 2 * nodes.bit_length())


def far_apart_band(
    graph: Graph,
    reach: Array,
    longest: int,
    shortest: int,
    control: Control,
    most_far_pairs: float = math.inf,
    expect_ends: Callable[[int], None] = lambda _: None,
) -> Band:
    """The pairs that are far-apart within the first `len(reach)` vertices.

    A pair is sure to be listed if one of its ends has a `reach` of at least its distance. The band
    ends above `shortest` if it would have more than `most_far_pairs`. `expect_ends` is told how
    many other ends need a search, before those start.
    """
    if longest - shortest >= widest_band(graph.nodes):
        raise OutOfMemory("memory limit")  # This takes millions of vertices and a huge diameter.
    wanted = _Range(longest, shortest, graph.nodes.bit_length(), len(reach))
    far_pairs, searched = [np.empty(0, np.int64)], np.zeros(graph.nodes, bool)
    is_open = np.arange(graph.nodes) < len(reach)
    typical = distances_from(graph, 0)
    diameter = max(longest, 2 * int(typical.max()))  # or more
    columns = Columns(graph, narrowest(diameter), control, diameter=diameter)

    def far_pairs_from(sources: Array, distances: Array, cover: Cover | None = None) -> Array:
        far = np.empty(len(reach), np.int64)
        found = np.empty(_mark_far(graph, distances, len(sources), wanted, far), np.int64)
        _list_far_pairs(distances, sources, far, wanted, found)
        control.count(Work.FAR_PAIR, len(found))
        if cover:
            cover.note(distances, len(sources))
        return found

    heads = np.flatnonzero(reach >= shortest)
    hubs = rows_of_hubs(graph, columns, control) if len(heads) > costs.HEADS_FOR_HUBS else None
    if hubs is not None:
        is_open[heads] = may_be_far(hubs, heads, len(reach), shortest, control)
    heads, hubs = heads[is_open[heads]], None
    may_pay = costs.pays_to_try_a_cover(len(heads), typical)
    cover = cover_if_it_pays(graph, is_open, heads, shortest, columns, control) if may_pay else None
    searched[len(reach) :], step = True, WIDE_SOURCES * control.threads
    while len(waiting := heads[is_open[heads] & (reach[heads] >= wanted.shortest)]):
        control.note_step("searches", 1 - len(waiting) / len(heads))
        sources = cover.next_sources(step, searched) if cover else waiting[:step]
        searched[sources], is_open[sources] = True, False
        far_pairs += columns.map(partial(far_pairs_from, cover=cover), sources)
        if cover:
            cover.close()
        if sum(map(len, far_pairs)) > most_far_pairs and wanted.shortest < longest:
            joined = np.concatenate(far_pairs)
            below = joined >> 2 * wanted.bits
            width = max(1, int(np.searchsorted(np.bincount(below).cumsum(), most_far_pairs // 2)))
            far_pairs[:] = [joined[below < width]]
            wanted = wanted._replace(shortest=longest - width + 1)
        control.reserve(BYTES_PER_FAR_PAIR * sum(map(len, far_pairs)))
    is_end, mask = np.zeros(len(reach), bool), (1 << wanted.bits) - 1
    for found in far_pairs:
        is_end[found >> wanted.bits & mask] = is_end[found & mask] = True
    expect_ends(len(ends := np.flatnonzero(is_end & ~searched[: len(reach)])))
    for first in range(0, len(ends), step):
        control.note_step("other ends", first / len(ends))
        far_pairs += columns.map(far_pairs_from, ends[first : first + step])

    joined = np.concatenate(far_pairs)
    far_pairs.clear()
    joined.sort()
    count = _keep_pairs(joined)
    band = Band(np.empty((count, 2), np.uint32), np.empty(count, np.int32), wanted.shortest)
    _unpack(joined, wanted, band)
    return band


@kernel
def _mark_far(graph: Graph, columns: Array, sources: int, wanted: _Range, far: Array) -> int:
    """For each vertex, the mask of the sources that it is far from. Returns their total."""
    total = 0
    for v in range(wanted.among):
        own = load_tile(columns, v * TILE)
        mask = (own >= wanted.shortest) & ~(own > wanted.longest) & first_of_tile(sources)
        for arc in range(graph.offsets[v], graph.offsets[v + 1]):
            if not mask or graph.neighbours[arc] >= wanted.among:
                break
            mask &= own >= load_tile(columns, graph.neighbours[arc] * TILE)
        far[v], total = mask, total + count_bits(mask)
    return total


@kernel
def _list_far_pairs(
    columns: Array, sources: Array, far: Array, wanted: _Range, found: Array
) -> None:
    count = 0
    for v in range(len(far)):
        mask = far[v]
        while mask:
            lane, mask = lowest_bit(mask), mask & (mask - 1)
            below = wanted.longest - columns[v * TILE + lane]
            high = below << wanted.bits | min(sources[lane], v)
            found[count], count = high << wanted.bits | max(sources[lane], v), count + 1


@kernel
def _keep_pairs(far_pairs: Array) -> int:
    """Move to the front one copy of each pair that both its ends have listed. Returns how many."""
    count, previous = 0, -1
    for far_pair in far_pairs:
        far_pairs[count] = far_pair
        count += far_pair == previous
        previous = far_pair
    return count


@kernel
def _unpack(far_pairs: Array, wanted: _Range, band: Band) -> None:
    mask = (1 << wanted.bits) - 1
    for i in range(len(band.distance)):
        band.ends[i, 0], band.ends[i, 1] = far_pairs[i] >> wanted.bits & mask, far_pairs[i] & mask
        band.distance[i] = wanted.longest - (far_pairs[i] >> 2 * wanted.bits)


class Mates(NamedTuple):
    """Those of v are at start[v] : start[v + 1], in the order of their pairs."""

    start: Array  # int64 (n + 1,)
    vertex: Array  # uint32 (2 pairs,)
    distance: Array  # int32 (2 pairs,)


def index_mates(nodes: int, bands: list[Band], control: Control) -> Mates:
    counts = np.zeros(nodes + 1, np.int64)
    for band in bands:
        counts[1:] += count_ends(band, nodes)
    start = counts.cumsum()
    control.reserve(8 * int(start[-1]))
    mates = Mates(start, np.empty(start[-1], np.uint32), np.empty(start[-1], np.int32))
    free = start.copy()
    for band in bands:
        control.check()
        _add_mates(band, free, mates)
    return mates


def count_ends(band: Band, nodes: int) -> Array:
    """Each vertex's number of pairs. `np.bincount` would copy the ends to twice their size."""
    counts = np.zeros(nodes, np.int64)
    np.add.at(counts, band.ends.ravel(), 1)
    return counts


@kernel
def _add_mates(band: Band, free: Array, mates: Mates) -> None:
    for i in range(len(band.ends)):
        for side in range(2):
            at = free[band.ends[i, side]]
            mates.vertex[at], mates.distance[at] = band.ends[i, 1 - side], band.distance[i]
            free[band.ends[i, side]] += 1
