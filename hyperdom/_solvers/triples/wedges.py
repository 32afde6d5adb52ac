"""The sieve's kernel: a corner's wedges, and which of them may have a fourth corner (lemma T24).

P(a,b) = depth(a) + depth(b) − d(a,b) is twice the Gromov product at the centre. It never rises
along a shortest path from a, so a search that stops below a threshold finds exact distances. What
it reaches is a's *ball* (lemma T23).

A *wedge* is two sides ux and uy. With g(a) = depth(a) − d(a,h) for a hub h, P(x,y) ≥ g(x) + g(y).
So a hub's g at all the sides' ends rules out wedges a tile at a time. A hub becomes such a *gate*
of the corner when many wedges have failed singly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.cover import HUBS
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.arrays import thread_zeros, tiled_size
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, signed, subroutine
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, minimum, smallest
from hyperdom._solvers.bounds import least_side

STEPS = 8  # This many neighbours of the source are told apart as first steps.
_SIZES = 3
_MOST_GATES = 24
_NONE = 2**30  # the threshold of a ball that is not kept
_ONE = np.uint32(1)

_TRIPLES_AT_ONCE = 2**16
# Beside its first steps, a side's bits say whether the corner yields, and whether its P is just θ.
_YIELDS, _TIGHT = 1 << STEPS, 2 << STEPS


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


def _no_kept_balls(nodes: int, dtype: DTypeLike, most_bytes: float) -> KeptBalls:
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
def _kept_ball(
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
def _show(kept: KeptBalls, span: tuple[int, int]) -> None:
    start, kept.used[1] = np.uint64(span[0]), span[1] - span[0]
    for i in range(np.uint64(kept.used[1])):
        v = kept.shown_members[i] = kept.member[start + i]
        kept.shown[v] = kept.distance[start + i]


@inlined
def _hide(kept: KeptBalls) -> None:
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
def _by_hubs(layers: Layers, a: int, b: int, least: int) -> int:
    """An upper bound on d(a,b). Any that is below `least` will do."""
    best = load_tile(layers.to_hubs, a * HUBS) + load_tile(layers.to_hubs, b * HUBS)
    for first in range(TILE, HUBS, TILE):
        if ~(best >= least):
            return least - 1
        of_a, of_b = a * HUBS + first, b * HUBS + first
        best = minimum(best, load_tile(layers.to_hubs, of_a) + load_tile(layers.to_hubs, of_b))
    return smallest(best)


class Task(NamedTuple):
    corners: Array  # int64 (k,)
    left: int  # only so many first vertices are in a quadruple
    lower: int  # the 2τ to beat
    most_work: int  # for the balls of a corner's ends; after that, its wedges are left to rows
    # int64 (k, 4): gets each corner's work on its own ball, on its wedges and on its ends' balls,
    # and the number of wedges that pass the hubs
    work: Array


class Scratch(NamedTuple):
    ball: Ball  # the corner's
    of_ends: KeptBalls
    # int32 (n, 4): each side's end, length and product P, and 1 if the corner yields to that end
    sides: Array
    steps: Array  # int16 (n + TILE,): each side's bits
    nearer_hubs: Array  # int64 (n + TILE,): the two `near_hubs` of each side's end
    near_hubs: Array
    gates: Array  # lane (1 + _MOST_GATES, n + TILE): each side's P less θ, and then each gate's g
    # int64 (n, 2): for one side, the other of each wedge and an upper bound on their ends' distance
    partners: Array
    # uint32 (n + _TRIPLES_AT_ONCE, 4): those that need their rows, each with the least d(x,y) that
    # will do, or 0 if that has been checked
    triples: Array
    tally: Array  # int64 (2,): the slice's work, and its number of triples
    work: Array  # int64 (4,): the corner's line of `Task.work`
    # int64 (4,): the size of the corner's ball, its sides, the rare ones, and how many are done
    progress: Array
    gating: Array  # int64 (2,): the number of gates, and the wedges that have failed since the last


def new_scratch(nodes: int, dtype: DTypeLike, kept_bytes: float) -> Scratch:
    return Scratch(
        empty_ball(nodes, dtype),
        _no_kept_balls(nodes, dtype, kept_bytes),
        np.empty((nodes, 4), np.int32),
        np.empty(nodes + TILE, np.int16),
        np.empty(nodes + TILE, np.int64),
        np.empty(nodes + TILE, np.int64),
        np.empty((1 + _MOST_GATES, tiled_size(nodes + TILE) | TILE), dtype),
        np.empty((nodes, 2), np.int64),
        np.empty((nodes + _TRIPLES_AT_ONCE, 4), np.uint32),
        *(thread_zeros(size, np.int64) for size in (2, 4, 4, 2)),
    )


@kernel
def sift(layers: Layers, task: Task, own: Scratch, at: int, end: int) -> int:
    """A slice may end within a corner. The next call must then go on with that."""
    own.tally[:], work, progress = 0, own.work, own.progress
    while at < end and own.tally[0] < 4 * SLICE_WORK and own.tally[1] < _TRIPLES_AT_ONCE:
        u, before = task.corners[at], work[0] + work[1] + work[2]
        if not progress[0]:
            before = 0
            _start(layers, task, own, u)
        if progress[3] < progress[2]:
            _settle(layers, task, own, u, progress[3])
            progress[3] += 1
        own.tally[0] += work[0] + work[1] + work[2] - before
        for kind in range(len(work)):
            task.work[at, kind] = work[kind]
        if progress[3] == progress[2]:
            for v in own.ball.members[: progress[0]]:
                own.ball.distance[v] = -1
            at, progress[0] = at + 1, 0
    return at


@subroutine
def _start(layers: Layers, task: Task, own: Scratch, u: int) -> None:
    own.work[:], own.gating[:] = 0, 0
    size, own.work[0] = fill_ball(layers, own.ball, u, least_side(task.lower))
    count = _list_sides(layers, task, own, u, size)
    rare = _put_rare_first(own, count)
    for i, side in enumerate(own.sides[: count if rare else 0]):
        own.nearer_hubs[i] = layers.near_hubs[side[0], 0]
        own.near_hubs[i] = layers.near_hubs[side[0], 1]
        own.gates[0, i] = side[2] - least_side(task.lower)
    own.progress[0], own.progress[1], own.progress[2], own.progress[3] = size, count, rare, 0


@subroutine
def _list_sides(layers: Layers, task: Task, own: Scratch, u: int, size: int) -> int:
    graph, ball, count, allowed = layers.graph, own.ball, 0, 0
    for step in range(min(STEPS, graph.offsets[u + 1] - graph.offsets[u])):
        allowed |= (graph.neighbours[graph.offsets[u] + step] < task.left) << step
    for x in ball.members[:size]:
        side, length = own.sides[count], ball.distance[x]
        side[0], side[1], side[2] = x, length, layers.depth[u] + layers.depth[x] - length
        side[3] = task.lower % 2 * (x < u)
        is_tight = side[2] == least_side(task.lower)
        own.steps[count] = ball.steps[x] & allowed | side[3] * _YIELDS | is_tight * _TIGHT
        shortest = least_side(task.lower) + max(0, layers.depth[x] - layers.depth[u])
        count += (x < task.left) & (length >= shortest)
    return count


@subroutine
def _put_rare_first(own: Scratch, count: int) -> int:
    """Every wedge has a side without the commonest first step. Returns how many sides those are."""
    sides, steps = own.sides, own.steps[:count]
    commonest = most = rare = 0
    for step in range(STEPS):
        times = 0
        for of_side in steps:
            times += of_side >> step & 1
        if times > most:
            commonest, most = 1 << step, times
    for i in range(count):
        if not steps[i] & commonest:
            steps[i], steps[rare] = steps[rare], steps[i]
            for column in range(4):
                sides[i, column], sides[rare, column] = sides[rare, column], sides[i, column]
            rare += 1
    return rare


@subroutine
def _settle(layers: Layers, task: Task, own: Scratch, u: int, i: int) -> None:
    """List the wedges of side i with a later side that may have a fourth corner."""
    to_x, (partners, least) = own.sides[i], _list_partners(layers, task.lower, own, i)
    own.work[3] += partners
    if partners and own.work[2] < task.most_work:
        _show(own.of_ends, _ball_of(layers, task, own, to_x[0], least))
    for partner in own.partners[:partners]:
        to_y, x_y = own.sides[partner[0]], 0
        if own.work[2] >= task.most_work:
            depths = layers.depth[to_x[0]] + layers.depth[to_y[0]]
            x_y = _least_diagonal(task.lower, depths, to_x, to_y)
        if x_y or _may_have_a_fourth(layers, task, own, u, to_x, to_y, partner[1]):
            triple, own.tally[1] = own.triples[own.tally[1]], own.tally[1] + 1
            triple[0], triple[1], triple[2], triple[3] = u, to_x[0], to_y[0], x_y
    _hide(own.of_ends)


@inlined
def _least_diagonal(lower: int, depths: int, to_x: Array, to_y: Array) -> int:
    """The least d(x,y) that beats `lower` (lemma G1), and on which the corner leans enough."""
    yields = to_x[3] & (to_x[2] >= to_y[2]) | to_y[3] & (to_y[2] >= to_x[2])
    to_lean = depths + least_side(lower) + yields - min(to_x[2], to_y[2])
    return max(lower + 1 + abs(to_x[1] - to_y[1]), to_lean)


@inlined
def _bypassed(own: Scratch, i: int, first: int) -> int:
    """Of a tile of sides, some whose wedge with side i needs P(x,y) = 0, which a hub disproves."""
    by_x = load_tile(own.near_hubs, first) & own.nearer_hubs[i] > 0
    by_y = load_tile(own.nearer_hubs, first) & own.near_hubs[i] > 0
    return (by_x | by_y) & (
        -1 if own.steps[i] & _TIGHT else load_tile(own.steps, first) & _TIGHT > 0
    )


@inlined
def _through_gates(own: Scratch, i: int, first: int, others: int) -> int:
    """Of a tile of sides, those whose wedge with side i no gate rules out."""
    gates, gate = own.gates, 0
    spare = minimum(load_tile(gates, first), gates[0, i])  # P(x,y) must not exceed this.
    while others and gate < own.gating[0]:
        gate += 1
        others &= spare >= load_tile(gates, gate * gates.shape[1] + first) + gates[gate, i]
    own.work[1] += 1 + gate // 2
    return others


@subroutine
def _add_gate(layers: Layers, own: Scratch, x: int, y: int) -> None:
    """The hub on the shortest way from x to y."""
    of_x, of_y, best = layers.to_hubs[x * HUBS :], layers.to_hubs[y * HUBS :], 0
    for hub in range(HUBS):
        best = hub if of_x[hub] + of_y[hub] < of_x[best] + of_y[best] else best
    own.gating[0], own.gating[1] = own.gating[0] + 1, 0
    for i, end in enumerate(own.sides[: own.progress[1], 0]):
        own.gates[own.gating[0], i] = layers.depth[end] - layers.to_hubs[end * HUBS + best]
    own.work[1] += own.progress[1] // 2


@inlined
def _list_partners(layers: Layers, lower: int, own: Scratch, i: int) -> tuple[int, int]:
    """Of side i, among the later ones. Returns how many, and the threshold of its end's ball."""
    to_x, found, least_product = own.sides[i], 0, lower
    x, bits, count = signed(to_x[0]), own.steps[i], own.progress[1]
    # A tight side allows no lean above θ, so it makes no wedge with a side that yields.
    unwanted = bits & (_YIELDS - 1) | (bits & _YIELDS) << 1 | (bits & _TIGHT) >> 1
    for first in range(i + 1, count, TILE):
        others = ~(load_tile(own.steps, first) & unwanted > 0) & first_of_tile(count - first)
        others = _through_gates(own, i, first, others)
        others &= ~_bypassed(own, i, first) if others else 0
        while others:
            j, others = first + lowest_bit(others), others & (others - 1)
            to_y = own.sides[j]
            depths = layers.depth[x] + layers.depth[to_y[0]]
            least = _least_diagonal(lower, depths, to_x, to_y)
            x_y = min(_by_hubs(layers, x, signed(to_y[0]), least), to_x[1] + to_y[1])
            own.work[1] += 1
            if x_y >= least:
                own.partners[found, 0], own.partners[found, 1], found = j, x_y, found + 1
                least_product = min(least_product, lower + 1 + depths - x_y - to_y[2])
            elif to_x[1] + to_y[1] >= least:  # A hub has ruled it out.
                own.gating[1] += 1
                if own.gating[1] > count and own.gating[0] + 1 < len(own.gates):
                    _add_gate(layers, own, x, signed(to_y[0]))
    return found, least_product


@inlined
def _ball_of(layers: Layers, task: Task, own: Scratch, end: int, least: int) -> tuple[int, int]:
    start, stop, work = _kept_ball(layers, own.of_ends, end, least, least_side(task.lower))
    own.work[2] += work + (stop - start) // 4
    return start, stop


@subroutine
def _may_have_a_fourth(
    layers: Layers, task: Task, own: Scratch, u: int, to_x: Array, to_y: Array, x_y: int
) -> bool:
    """Whether the balls of both ends have a v that may beat the lower bound."""
    kept, x, y, lower = own.of_ends, to_x[0], to_y[0], task.lower
    depths, x_y = layers.depth[x] + layers.depth[y], x_y if kept.shown[y] < 0 else kept.shown[y]
    if x_y < _least_diagonal(lower, depths, to_x, to_y):
        return False
    start, stop = _ball_of(layers, task, own, y, lower + 1 + depths - x_y - to_x[2])
    for i in range(np.uint64(start), np.uint64(stop)):
        v = kept.member[i]
        if kept.shown[v] >= 0 and v < task.left:
            least = lower + 1 - x_y + max(to_x[1] + kept.distance[i], to_y[1] + kept.shown[v])
            u_v = signed(own.ball.distance[v])
            if (u_v if u_v >= 0 else _by_hubs(layers, u, signed(v), least)) >= least:
                return True
    return False
