"""The body of Algorithm 1: one pair (x, y) of top-level cells against all earlier pairs (u, v)."""

from typing import NamedTuple

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import WIDTH, Lanes, count_bits, first_lanes, load, lowest_bit, padded
from hyperdom._solvers.domination.pruning import (
    Levels,
    Pair,
    classify,
    make_pair,
    pair_bound,
    quadruple_bound,
    twice_tau,
)
from hyperdom._solvers.domination.worker import (
    DONE,
    Task,
    Worker,
    consider,
    must_pause,
    raise_lower,
)


class Top(NamedTuple):
    """Distances between the top level's centres. Matrices are flattened."""

    size: int
    chunks: int
    distance: Array  # lane (size²,)
    farthest_in_chunk: Array  # lane (size × chunks,): from each cell to each chunk of WIDTH cells
    farthest: Array  # lane (size,): from each cell


def index_top(distance: Array, size: int, control: Control) -> Top:
    starts = np.arange(0, size, WIDTH)
    in_chunk = np.empty((size, len(starts)), distance.dtype)
    for cell in range(size):
        control.check()
        in_chunk[cell] = np.maximum.reduceat(distance[cell * size : (cell + 1) * size], starts)
    by_chunk, overall = (padded(a, distance.dtype) for a in (in_chunk.ravel(), in_chunk.max(1)))
    return Top(size, len(starts), distance, by_chunk, overall)


@kernel
def bound_pairs(cells: Levels, top: Top, worker: Worker, pairs: Array, at: int, step: int) -> int:
    """First pass: set the bound of `pairs[at::step]`. Returns where the next slice starts."""
    state = worker.state[0]
    state.work = 0
    while at < len(pairs) and state.work < SLICE_WORK:
        entry = pairs[at]
        pair = make_pair(cells, entry.x, entry.y, entry.distance)
        state.pair_best = state.lower  # lower bounds than this would not be kept
        if pair_bound(pair) > state.lower:
            _scan(cells, top, worker, pair, 0, False)
        entry.bound = min(pair_bound(pair), state.pair_best)
        state.work += 1
        at += step
    return at


@subroutine
def scan_pair(cells: Levels, top: Top, worker: Worker, task: Task) -> None:
    """Second pass: push the pair's quadruples that are worth exploring."""
    pair = make_pair(cells, task.x, task.y, top.distance[task.x * top.size + task.y])
    task.next_u = _scan(cells, top, worker, pair, task.next_u, True)
    if task.next_u == top.size:
        task.bound = DONE


@inlined
def _scan(cells: Levels, top: Top, worker: Worker, pair: Pair, next_u: int, exploring: bool) -> int:
    """Take each valuable u from `next_u` on. Returns where to resume."""
    groups = _classify_all(cells, top, worker, pair)
    for chunk in range(next_u // WIDTH, top.chunks):
        valuable = worker.valuable[chunk] & ~first_lanes(next_u - chunk * WIDTH)
        while valuable:
            u = chunk * WIDTH + lowest_bit(valuable)
            valuable &= valuable - 1
            _meet_mates(cells, top, worker, pair, u, groups, exploring)
            if exploring and must_pause(worker):
                return u + 1
    return top.size


@subroutine
def _classify_all(cells: Levels, top: Top, worker: Worker, pair: Pair) -> int:
    """Set the masks of all chunks, and list the groups with acceptable cells. Returns how many."""
    lower, groups = worker.state[0].lower, 0
    for first_chunk in range(0, top.chunks, WIDTH):
        occupied = 0
        for chunk in range(first_chunk, min(first_chunk + WIDTH, top.chunks)):
            first = chunk * WIDTH
            # A cell with nothing as far away as x from y has no mates.
            mated = load(top.farthest, first) >= pair.distance
            acceptable = valuable = 0
            if mated:
                to_x, to_y = _row(top, pair.x, first), _row(top, pair.y, first)
                acceptable, valuable = classify(cells, first, to_x, to_y, pair, lower)
                acceptable &= mated & first_lanes(top.size - first)
            worker.acceptable[chunk], worker.valuable[chunk] = acceptable, acceptable & valuable
            occupied |= (acceptable != 0) << (chunk - first_chunk)
        worker.group_start[groups], worker.group_chunks[groups] = first_chunk, occupied
        groups += occupied != 0
    worker.state[0].work += top.chunks
    return groups


@inlined
def _meet_mates(
    cells: Levels, top: Top, worker: Worker, pair: Pair, u: int, groups: int, exploring: bool
) -> None:
    """Consider u with each of its acceptable mates."""
    u_x, u_y = top.distance[pair.x * top.size + u], top.distance[pair.y * top.size + u]
    ties_passed, work = _ties_passed(top, pair, u), groups
    for group in range(groups):
        first_chunk = worker.group_start[group]
        chunks = load(top.farthest_in_chunk, u * top.chunks + first_chunk) >= pair.distance
        chunks &= worker.group_chunks[group]
        work += 4 * count_bits(chunks)
        while chunks:
            chunk = first_chunk + lowest_bit(chunks)
            chunks &= chunks - 1
            first_v = chunk * WIDTH
            u_v = _row(top, u, first_v)
            # The pairs come in a known order, so the distances tell the mates without a list.
            mask = (u_v > pair.distance) | (u_v >= pair.distance) & first_lanes(
                ties_passed - first_v
            )
            # A pair that Lemma 3 skips never becomes mates.
            mask &= u_v + load(cells.radius, first_v) > worker.state[0].lower - cells.radius[u]
            # A valuable v before u has met u already.
            mask &= worker.acceptable[chunk] & ~(worker.valuable[chunk] & first_lanes(u - first_v))
            v_x, v_y = _row(top, pair.x, first_v), _row(top, pair.y, first_v)
            value = twice_tau(pair, u_x, u_y, u_v, v_x, v_y)
            if exploring:
                consider(cells, worker, 0, pair, u, first_v, mask, value)
            else:
                _note_best(cells, worker, pair, u, first_v, mask, value)
    worker.state[0].work += work


@inlined
def _ties_passed(top: Top, pair: Pair, u: int) -> int:
    """At the pair's own distance, {u, v} comes no later than (x, y) exactly for v below this.

    Correction 4: (x, y) itself counts, as u and v may lie in the cells of x and y.
    """
    if u < pair.x:
        return top.size
    if u == pair.x:
        return pair.y + 1
    return pair.x + (u <= pair.y)


@inlined
def _note_best(
    cells: Levels, worker: Worker, pair: Pair, u: int, first_v: int, mask: int, value: Lanes
) -> None:
    """The first pass's twin of `consider`: it keeps the largest bound instead of exploring."""
    state = worker.state[0]
    worker.considered[0] += count_bits(mask)
    raise_lower(worker, pair, u, first_v, mask, value)
    bound = quadruple_bound(cells, pair, u, first_v, value)
    while mask & (bound > state.pair_best):
        state.pair_best = bound[lowest_bit(mask & (bound > state.pair_best))]


@inlined
def _row(top: Top, cell: int, first: int) -> Lanes:
    return load(top.distance, cell * top.size + first)
