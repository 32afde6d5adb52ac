"""Algorithm 2 for four cells with few children each, as on roads, grids and meshes.

Lanes of v' would be mostly empty, so here the lanes are the pairs (x', y'). The tasks and counts
are those of `explore.py`, which takes over where the order matters: at a better quadruple, and at a
full batch of tasks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._runtime.jit import Array, inlined, thread_zeros
from hyperdom._runtime.lanes import (
    WIDTH,
    Lanes,
    count_bits,
    first_lanes,
    load,
    lowest_bit,
    pick,
    store,
    tile_zeros,
)
from hyperdom._solvers.domination.block_cache import (
    BlockCache,
    children,
    find_in_ring,
    holds_small_blocks,
)
from hyperdom._solvers.domination.pruning import (
    Cell,
    Levels,
    Pair,
    classify,
    make_pair,
    pair_bound,
    quadruple_bound,
    twice_tau,
)
from hyperdom._solvers.domination.worker import DONE, Task, Worker, batch_is_full, push

# For each number of children of y: how many x' fit the lanes, and which x' and y' each lane has.
_YS = np.arange(WIDTH + 1).clip(1)
_XS_AT_ONCE = WIDTH // _YS
_X_OF, _Y_OF = (a.ravel().astype(np.int16) for a in np.divmod(np.arange(WIDTH), _YS[:, None]))

_MASKS = np.dtype([("acceptable", np.int64), ("valuable", np.int64)])
_FOUND = np.dtype([("u", np.int64), ("v", np.int64)])
_BOUNDS_START = 2 * WIDTH**2


class PairLanes(NamedTuple):
    """A thread's scratch space. Its masks and lanes are those of the pairs (x', y')."""

    of_v: Array  # _MASKS (WIDTH,): the masks of each v'
    lanes: Array  # lane: the distances of each v' from x' and y', then the bounds of each found
    found: Array  # _FOUND (WIDTH²,): the (u', v') that are promising with some pair
    promising: Array  # int32 (WIDTH²,): their masks


class _Children(NamedTuple):
    """The children of u or of v, and where their blocks to those of x and y start."""

    first: int
    size: int
    to_x: int
    to_y: int


class _Pairs(NamedTuple):
    """All y' with the x' from the `row`-th on."""

    lanes: Pair  # x and y are those of the first lane
    mask: int
    row: int
    xs: int
    ys: int


def new_pair_lanes(dtype: DTypeLike) -> PairLanes:
    return PairLanes(
        thread_zeros(WIDTH, _MASKS),
        tile_zeros(_BOUNDS_START + WIDTH**3, dtype),
        thread_zeros(WIDTH**2, _FOUND),
        thread_zeros(WIDTH**2, np.int32),
    )


@inlined
def explore_small(
    cells: Levels, cache: BlockCache, pair_lanes: PairLanes, worker: Worker, task: Task
) -> bool:
    """Do a fresh task. False if the rest, from `task.next_x` on, is left to the caller."""
    (first_u, us), (first_v, vs) = children(cells, task.u), children(cells, task.v)
    (first_x, xs), (first_y, ys) = children(cells, task.x), children(cells, task.y)
    if max(us, vs, xs, ys) > WIDTH or not holds_small_blocks(cache):
        return False
    xy = find_in_ring(cache, cells, worker, task.x, task.y)
    uv = find_in_ring(cache, cells, worker, task.u, task.v)
    ux = find_in_ring(cache, cells, worker, task.u, task.x)
    uy = find_in_ring(cache, cells, worker, task.u, task.y)
    vx = find_in_ring(cache, cells, worker, task.v, task.x)
    vy = find_in_ring(cache, cells, worker, task.v, task.y)
    of_u, of_v = _Children(first_u, us, ux, uy), _Children(first_v, vs, vx, vy)
    state, at_once, row = worker.state[0], _XS_AT_ONCE[np.uint64(ys)], 0
    lower, height = state.lower, state.height
    while row < xs:
        x_radius = pick(cells.radius, first_x + row, _X_OF, ys * WIDTH)
        y_radius = pick(cells.radius, first_y, _Y_OF, ys * WIDTH)
        lanes = Pair(first_x + row, first_y, load(cache.entries, xy + row * ys), x_radius, y_radius)
        mask = (pair_bound(lanes) > lower) & first_lanes(min(at_once, xs - row) * ys)
        pairs = _Pairs(lanes, mask, row, xs, ys)
        _note_vs(cells, cache.entries, pair_lanes, pairs, of_v, lower)
        considered, found, promising = _meet(
            cells, cache.entries, pair_lanes, pairs, of_u, of_v, uv, lower
        )
        before = state.height
        if not _push_found(cells, pair_lanes, worker, task.level + 1, pairs, found, promising):
            state.height, task.next_x = before, row
            return False
        worker.considered[np.uint64(task.level)] += considered
        state.work += us * vs
        row += at_once
    task.bound = DONE
    state.height -= state.height == height
    return True


@inlined
def _describe(
    cells: Levels, entries: Array, pairs: _Pairs, side: _Children, child: int
) -> tuple[Cell, Lanes, Lanes]:
    """A child, and its distances from x' and y'."""
    at, layout = np.uint64(side.first + child), pairs.ys * WIDTH
    return (
        Cell(cells.radius[at], cells.reach[at], cells.remoteness[at]),
        pick(entries, side.to_x + child * pairs.xs + pairs.row, _X_OF, layout),
        pick(entries, side.to_y + child * pairs.ys, _Y_OF, layout),
    )


@inlined
def _note_vs(
    cells: Levels, entries: Array, pair_lanes: PairLanes, pairs: _Pairs, vs: _Children, lower: int
) -> None:
    for v in range(vs.size):
        cell, v_x, v_y = _describe(cells, entries, pairs, vs, v)
        acceptable, valuable = classify(cell, v_x, v_y, pairs.lanes, lower)
        masks = pair_lanes.of_v[np.uint64(v)]
        masks.acceptable, masks.valuable = acceptable & pairs.mask, valuable & pairs.mask
        store(pair_lanes.lanes, 2 * v * WIDTH, v_x)
        store(pair_lanes.lanes, (2 * v + 1) * WIDTH, v_y)


@inlined
def _meet(
    cells: Levels,
    entries: Array,
    pair_lanes: PairLanes,
    pairs: _Pairs,
    us: _Children,
    vs: _Children,
    uv: int,
    lower: int,
) -> tuple[int, int, int]:
    """Returns the quadruples considered, the (u', v') found, and the union of their masks."""
    considered = found = union = 0
    for u in range(us.size):
        cell, u_x, u_y = _describe(cells, entries, pairs, us, u)
        acceptable, valuable = classify(cell, u_x, u_y, pairs.lanes, lower)
        for v in range(vs.size):
            masks = pair_lanes.of_v[np.uint64(v)]
            mask = valuable & masks.acceptable | acceptable & masks.valuable
            considered += count_bits(mask)
            v_x, v_y = (
                load(pair_lanes.lanes, 2 * v * WIDTH),
                load(pair_lanes.lanes, (2 * v + 1) * WIDTH),
            )
            u_v = entries[np.uint64(uv + u * vs.size + v)]
            value = twice_tau(pairs.lanes, u_x, u_y, u_v, v_x, v_y)
            v_radius = cells.radius[np.uint64(vs.first + v)]
            bound = quadruple_bound(pairs.lanes, cell.radius, v_radius, value)
            mask &= bound > lower
            # Always writing, and counting only if found, avoids a branch that cannot be predicted.
            entry = pair_lanes.found[np.uint64(found)]
            entry.u, entry.v, pair_lanes.promising[np.uint64(found)] = (
                us.first + u,
                vs.first + v,
                mask,
            )
            store(pair_lanes.lanes, _BOUNDS_START + found * WIDTH, bound)
            found, union = found + (mask != 0), union | mask
    return considered, found, union


@inlined
def _push_found(
    cells: Levels,
    pair_lanes: PairLanes,
    worker: Worker,
    level: int,
    pairs: _Pairs,
    found: int,
    union: int,
) -> bool:
    """Pair by pair, as `explore.py` does. False at a better quadruple or a full batch."""
    while union:
        lane, union = lowest_bit(union), union & (union - 1)
        at = np.uint64(pairs.ys * WIDTH + lane)
        pair, first = make_pair(cells, pairs.lanes.x + _X_OF[at], pairs.lanes.y + _Y_OF[at], 0), 0
        while first < found:
            chosen = (load(pair_lanes.promising, first) & (1 << lane) > 0) & first_lanes(
                found - first
            )
            while chosen:
                i, chosen = first + lowest_bit(chosen), chosen & (chosen - 1)
                entry = pair_lanes.found[np.uint64(i)]
                bound = pair_lanes.lanes[np.uint64(_BOUNDS_START + i * WIDTH + lane)]
                push(worker, level, bound, entry.u, entry.v, pair.x, pair.y)
                radii = cells.radius[np.uint64(entry.u)], cells.radius[np.uint64(entry.v)]
                is_better = bound > quadruple_bound(pair, radii[0], radii[1], worker.state[0].lower)
                if is_better or batch_is_full(worker):
                    return False
            first += WIDTH
    return True
