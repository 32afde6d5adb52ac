"""Distances near a vertex, without its row (lemma T23).

P(a,b) = depth(a) + depth(b) − d(a,b) is twice the Gromov product at the centre. It never rises
along a shortest path from a, so a search that stops below a threshold finds exact distances. What
it reaches is a's *ball*.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.cover import HUBS
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.jit import Array, inlined, signed, subroutine, thread_zeros
from hyperdom._runtime.lanes import TILE, load_tile, minimum, smallest

STEPS = 8  # This many neighbours of the source are told apart as first steps.
_SIZES = 3
_NONE = 2**30  # the threshold of a ball that is not kept
_ONE = np.uint32(1)


class Layers(NamedTuple):
    graph: Graph  # numbered by rising depth
    depth: Array  # int32 (n,)
    first: Array  # int64 (depths + 1,): the first vertex of each depth, and then n
    to_hubs: Array  # lane (n × HUBS,)
    # int64 (n, 2): a bit for each of the first hubs that is nearer to the vertex than the centre
    # is, and for each that is no farther
    near_hubs: Array


class Ball(NamedTuple):
    members: Array  # uint32 (n,)
    distance: Array  # lane (n,): -1 outside the ball
    steps: Array  # uint8 (n,): a bit for each neighbour of the source that is nearer to the vertex


def empty_ball(nodes: int, dtype: DTypeLike) -> Ball:
    return Ball(np.empty(nodes, np.uint32), np.full(nodes, -1, dtype), np.empty(nodes, np.uint8))


class KeptBalls(NamedTuple):
    """Many corners share an end, so the ends' balls are kept, until the room is full."""

    scratch: Ball
    # int32 (_SIZES × n, 3): a ball's threshold, start and stop. A vertex has one for the threshold
    # θ, one for θ − 1, and one for any that is lower.
    entry: Array
    member: Array  # uint32 (room,): only those that are far enough for a side
    distance: Array  # lane (room,)
    shown: Array  # lane (n,): the distances in one ball, or -1
    shown_members: Array  # uint32 (n,)
    used: Array  # int64 (2,): how much of `member` and of `shown_members`


def no_kept_balls(nodes: int, dtype: DTypeLike, most_bytes: float) -> KeptBalls:
    room = 4 * nodes + int(most_bytes) // (4 + np.dtype(dtype).itemsize)
    return KeptBalls(
        empty_ball(nodes, dtype),
        np.full((_SIZES * nodes, 3), _NONE, np.int32),
        np.empty(room, np.uint32),
        np.empty(room, dtype),
        np.full(nodes, -1, dtype),
        np.empty(nodes, np.uint32),
        thread_zeros(2, np.int64),
    )


@subroutine
def kept_ball(
    layers: Layers, kept: KeptBalls, source: int, least: int, theta: int
) -> tuple[int, int, int]:
    """Where a ball with at most this threshold is kept until the next call, and the work."""
    least, ball, work = min(least, theta), kept.scratch, 0
    entry = kept.entry[_SIZES * source + min(theta - least, _SIZES - 1)]
    if entry[0] > least:
        size, work = fill_ball(layers, ball, source, least)
        if kept.used[0] + size > len(kept.member):
            kept.entry[:, 0], kept.used[0] = _NONE, 0
        at = entry[1] = kept.used[0]
        for v in ball.members[:size]:
            kept.member[at], kept.distance[at] = v, ball.distance[v]
            at, ball.distance[v] = at + (ball.distance[v] >= theta), -1
        entry[0], entry[2], kept.used[0] = least, at, at
    return entry[1], entry[2], work


@inlined
def show(kept: KeptBalls, span: tuple[int, int]) -> None:
    start, kept.used[1] = np.uint64(span[0]), span[1] - span[0]
    for i in range(np.uint64(kept.used[1])):
        v = kept.shown_members[i] = kept.member[start + i]
        kept.shown[v] = kept.distance[start + i]


@inlined
def hide(kept: KeptBalls) -> None:
    for v in kept.shown_members[: kept.used[1]]:
        kept.shown[v] = -1
    kept.used[1] = 0


@subroutine
def fill_ball(layers: Layers, ball: Ball, source: int, least: int) -> tuple[int, int]:
    """Find the v with P(source, v) ≥ `least`. Returns their number, and the work."""
    graph, (queue, distance, steps), head, tail, arcs = layers.graph, ball, 0, 1, 0
    queue[0], distance[source] = source, 0
    while head < tail:
        v, head = queue[head], head + 1
        further, via = distance[v] + 1, steps[v]
        # Neighbours are sorted, so those that are deep enough come last.
        depth = max(0, min(least + further - layers.depth[source], len(layers.first) - 1))
        first, start, stop = layers.first[depth], graph.offsets[v], graph.offsets[v + 1]
        while stop > start and graph.neighbours[stop - _ONE] >= first:
            stop, arcs = stop - _ONE, arcs + 1
            w = graph.neighbours[stop]
            if distance[w] < 0:
                queue[tail], distance[w], steps[w], tail = w, further, 0, tail + 1
                expect_visit(graph, w)
            if distance[w] == further:
                steps[w] |= via if further > 1 else 1 << min(signed(stop - start), STEPS)
    return tail, (arcs + 4 * tail) // 2


@inlined
def by_hubs(layers: Layers, a: int, b: int, least: int) -> int:
    """An upper bound on d(a,b). Any that is below `least` will do."""
    best = load_tile(layers.to_hubs, a * HUBS) + load_tile(layers.to_hubs, b * HUBS)
    for first in range(TILE, HUBS, TILE):
        if ~(best >= least):
            return least - 1
        of_a, of_b = a * HUBS + first, b * HUBS + first
        best = minimum(best, load_tile(layers.to_hubs, of_a) + load_tile(layers.to_hubs, of_b))
    return smallest(best)
