"""Algorithm 2: the quadruples u', v', x', y' among the children of cells u, v, x, y.

A task is first attempted *in bulk*. A *chunk* is the WIDTH cells from a multiple of WIDTH on, and a
*square* the tasks of one pair (x, y) whose u and v lie in two chunks. On roads, grids and meshes a
cell has few children, so one task would leave most lanes empty. But neighbouring cells are
promising together, and their children are neighbours again.

While the lower bound stays, the order of the search changes no count. If a better quadruple turns
up, the attempt is dropped with its counts, and the task is searched *in order*, as in the paper.
It stays on the worker's stack meanwhile, so bounds and checkpoints need not know of attempts.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._runtime.arrays import thread_zeros
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import (
    WIDTH,
    Lanes,
    count_bits,
    first_lanes,
    load,
    lowest_bit,
    maximum,
    store,
    where,
)
from hyperdom._solvers.domination.block_cache import (
    Block,
    BlockCache,
    find_block,
    find_chunk_block,
    find_row,
)
from hyperdom._solvers.domination.pruning import (
    Levels,
    Pair,
    classify,
    load_cells,
    make_pair,
    pair_bound,
    quadruple_bound,
    twice_tau,
)
from hyperdom._solvers.domination.top_level import Top, scan_pair
from hyperdom._solvers.domination.worker import BATCH, DONE, Task, Worker, consider, must_pause

# u and v are the first cells of the chunks, and `vs` is the union of the square's masks.
_SQUARE = np.dtype([(field, np.int64) for field in ("level", "x", "y", "u", "v", "vs")])

_PAIR_WORK = 16

# An attempt takes about this many tasks of a top pair, which is enough to fill its squares.
_TOP_TASKS = 4096
# A stop loses the attempt, and other threads cannot help with it, so it may not take minutes.
_MOST_WORK = 1000 * SLICE_WORK
_ROOM = 8 * _TOP_TASKS  # squares

_LOOKUP_WORK = 32


class Bulk(NamedTuple):
    """A thread's attempt, under way while it is `in_bulk`: a stack of squares, and its counts."""

    height: Array  # int64 (1,)
    stack: Array  # _SQUARE (room,)
    masks: Array  # uint16 (room × WIDTH,): for each u of a square, the v with which it has a task
    inherited: Array  # uint16 (WIDTH,): for each u' of a chunk, the v' whose parent has one
    considered: Array  # int64 (levels,)
    explored: Array  # int64 (levels,)
    rest: Array  # TASK (1,): what will be left of the task if the attempt succeeds
    work: Array  # int64 (1,)
    square_at: Array  # int64 (top chunks,): for a chunk of v, where its last square was pushed


class _Call(NamedTuple):
    """One call of the paper's `explore`, or in bulk those of a whole square."""

    cells: Levels
    cache: BlockCache
    worker: Worker
    bulk: Bulk
    task: Task  # in bulk, a _SQUARE


class _Child(NamedTuple):
    """A square of the level below, and where the cache has the distances between its parts."""

    pair: Pair
    u: int
    v: int
    xu: int
    yu: int
    xv: int
    yv: int
    uv: int


def new_bulk(worker: Worker, top_size: int) -> Bulk:
    levels, chunks = len(worker.considered), top_size // WIDTH + 1
    return Bulk(
        height=thread_zeros(1, np.int64),
        stack=thread_zeros(_ROOM + chunks, _SQUARE),
        masks=thread_zeros((_ROOM + chunks) * WIDTH, np.uint16),
        inherited=thread_zeros(WIDTH, np.uint16),
        considered=thread_zeros(levels, np.int64),
        explored=thread_zeros(levels, np.int64),
        rest=thread_zeros(1, worker.stack.dtype),
        work=thread_zeros(1, np.int64),
        square_at=thread_zeros(chunks, np.int64),
    )


@inlined
def _push_square(bulk: Bulk, level: int, x: int, y: int, u: int, v: int) -> int:
    """Push one without tasks. Returns its place on the stack."""
    at = bulk.height[0]
    square, bulk.height[0] = bulk.stack[at], at + 1
    square.level, square.x, square.y, square.u, square.v, square.vs = level, x, y, u, v, 0
    store(bulk.masks, at * WIDTH, where(-1, 0, load(bulk.masks, 0)))
    return at


@inlined
def _add_tasks(bulk: Bulk, at: int, u_lane: int, vs: int) -> None:
    bulk.masks[at * WIDTH + u_lane] |= vs
    bulk.stack[at].vs |= vs


@inlined
def _explore_top_square(cells: Levels, cache: BlockCache, worker: Worker, bulk: Bulk) -> bool:
    """Push its children, or pop it once it has no tasks. False if it must be searched in order."""
    at = bulk.height[0] - 1
    square, masks = bulk.stack[np.uint64(at)], load(bulk.masks, at * WIDTH)
    if not square.vs:
        bulk.height[0] = at
        return True
    call = _Call(cells, cache, worker, bulk, square)
    bulk.explored[np.uint64(square.level - 1)] += count_bits(masks)
    first_u, end_u = _span(cells, square.u, WIDTH)
    first_v, end_v = _span(cells, square.v, WIDTH)
    for u in range(first_u & -WIDTH, end_u, WIDTH):
        us = _with_parents(cells, u, first_u, end_u, masks != 0)
        for v in range(first_v & -WIDTH, end_v if us else 0, WIDTH):
            vs = _with_parents(cells, v, first_v, end_v, square.vs)
            worker.state[0].work += 1
            if vs and _inherit(call, at, u, us, v, vs) and not _meet_pairs(call, u, v):
                return False
    square.vs = 0
    return True


@inlined
def _span(cells: Levels, first: int, count: int) -> tuple[int, int]:
    """Where the children of `count` cells start and end."""
    end = min(first + count, len(cells.first_child) - 1)
    return cells.first_child[np.uint64(first)], cells.first_child[np.uint64(end)]


@inlined
def _with_parents(cells: Levels, chunk: int, first: int, end: int, parents: int) -> int:
    """The mask of the chunk's cells from `first` to `end` whose parents are in that mask."""
    inside = first_lanes(end - chunk) & ~first_lanes(first - chunk)
    return (load(cells.parent_bit, chunk) & parents != 0) & inside


@inlined
def _inherit(call: _Call, at: int, u: int, us: int, v: int, vs: int) -> bool:
    """Set `inherited` for the chunks at u and v. False if it is empty."""
    bulk, union, parent_bits = call.bulk, 0, load(call.cells.parent_bit, v)
    store(bulk.inherited, 0, where(-1, 0, parent_bits))
    while us:
        lane, us = lowest_bit(us), us & (us - 1)
        parent = lowest_bit(call.cells.parent_bit[np.uint64(u + lane)])
        mask = (parent_bits & bulk.masks[np.uint64(at * WIDTH + parent)] != 0) & vs
        bulk.inherited[np.uint64(lane)] = mask
        union |= mask
    return union != 0


@inlined
def _meet_pairs(call: _Call, u: int, v: int) -> bool:
    """Consider the chunks at u and v with each (x', y')."""
    cells, cache, worker, bulk, square = call
    (first_x, end_x), (first_y, end_y) = _span(cells, square.x, 1), _span(cells, square.y, 1)
    state, pairs = worker.state[0], (end_x - first_x) * (end_y - first_y)
    # A square cannot pause, so one with very many children is searched in order.
    if bulk.height[0] + pairs > len(bulk.stack) or state.work > 2 * SLICE_WORK:
        return False
    state.work += _PAIR_WORK * pairs
    for xs in range(first_x & -WIDTH, end_x, WIDTH):
        for ys in range(first_y & -WIDTH, end_y, WIDTH):
            xy = find_chunk_block(cache, cells, worker, xs, ys)
            xu = find_chunk_block(cache, cells, worker, xs, u)
            yu = find_chunk_block(cache, cells, worker, ys, u)
            xv = find_chunk_block(cache, cells, worker, xs, v)
            yv = find_chunk_block(cache, cells, worker, ys, v)
            uv = find_chunk_block(cache, cells, worker, u, v)
            for x in range(max(xs, first_x), min(xs + WIDTH, end_x)):
                for y in range(max(ys, first_y), min(ys + WIDTH, end_y)):
                    x_row, y_row = (x - xs) * WIDTH, (y - ys) * WIDTH
                    pair = make_pair(cells, x, y, cache.entries[np.uint64(xy + x_row + y - ys)])
                    child = _Child(pair, u, v, xu + x_row, yu + y_row, xv + x_row, yv + y_row, uv)
                    if pair_bound(pair) > state.lower and not _consider(call, child):
                        return False
    return True


@inlined
def _consider(call: _Call, child: _Child) -> bool:
    """Count its quadruples, and push those worth exploring. False at a better one."""
    bulk, level, lower = call.bulk, call.task.level, call.worker.state[0].lower
    acceptable_u, valuable_u = _classify(call, child.pair, child.u, child.xu, child.yu)
    acceptable_v, valuable_v = _classify(call, child.pair, child.v, child.xv, child.yv)
    inherited = load(bulk.inherited, 0)
    zeros = where(-1, 0, inherited)
    masks = inherited & where(valuable_u, acceptable_v, where(acceptable_u, valuable_v, zeros))
    bulk.considered[np.uint64(level)] += count_bits(masks)

    # Few squares have a promising quadruple, so a first look does without the masks.
    rows, best = inherited != 0, where(-1, 0, load(call.cache.entries, 0))
    while rows:
        lane, rows = lowest_bit(rows), rows & (rows - 1)
        best = maximum(best, _row(call, child, lane)[1])
    if not (best > lower) & acceptable_v:
        return True

    rows = masks != 0
    at = _push_square(bulk, level + 1, child.pair.x, child.pair.y, child.u, child.v)
    while rows:
        lane, rows = lowest_bit(rows), rows & (rows - 1)
        value, bound = _row(call, child, lane)
        if masks[lane] & (value > lower):
            return False
        _add_tasks(bulk, at, lane, masks[lane] & (bound > lower))
    return True


@inlined
def _classify(call: _Call, pair: Pair, first: int, from_x: int, from_y: int) -> tuple[int, int]:
    """WIDTH cells from `first` on, given where the cache has their distances from x' and y'."""
    to_x, to_y = load(call.cache.entries, from_x), load(call.cache.entries, from_y)
    return classify(load_cells(call.cells, first), to_x, to_y, pair, call.worker.state[0].lower)


@inlined
def _row(call: _Call, child: _Child, lane: int) -> tuple[Lanes, Lanes]:
    """2τ of one u' with each v', and its bound."""
    entries, radius = call.cache.entries, call.cells.radius
    u_x, u_y = entries[np.uint64(child.xu + lane)], entries[np.uint64(child.yu + lane)]
    v_x, v_y = load(entries, child.xv), load(entries, child.yv)
    value = twice_tau(child.pair, u_x, u_y, load(entries, child.uv + lane * WIDTH), v_x, v_y)
    u_radius, v_radius = radius[np.uint64(child.u + lane)], load(radius, child.v)
    return value, quadruple_bound(child.pair, u_radius, v_radius, value)


@subroutine
def _begin_in_bulk(cells: Levels, top: Top, bulk: Bulk, worker: Worker, task: Task) -> None:
    bulk.rest[0], bulk.work[0], bulk.height[0], worker.state[0].in_bulk = task, 0, 0, True
    for level in range(len(bulk.considered)):
        bulk.considered[level] = bulk.explored[level] = 0
    if task.level == 0:
        _add_top_tasks(cells, top, bulk, worker)
    else:
        bulk.rest[0].bound = DONE
        _add_task(bulk, task)


@inlined
def _add_top_tasks(cells: Levels, top: Top, bulk: Bulk, worker: Worker) -> None:
    """Scan the top level, and move the tasks and the count from the worker to the attempt."""
    state, rest = worker.state[0], bulk.rest[0]
    height, considered, taken = state.height, worker.considered[0], 0
    while rest.bound != DONE and taken < _TOP_TASKS:
        scan_pair(cells, top, worker, rest)
        if bulk.height[0] + state.height - height > len(bulk.stack):
            # Each task may need a square, and there is no room, so the attempt is given up.
            state.height, bulk.work[0] = height, _MOST_WORK
            break
        for at in range(height, state.height):
            _add_task(bulk, worker.stack[at])
        taken, state.height = taken + state.height - height, height
    bulk.considered[0], worker.considered[0] = worker.considered[0] - considered, considered


@inlined
def _add_task(bulk: Bulk, task: Task) -> None:
    u, v = task.u & -WIDTH, task.v & -WIDTH
    chunk = v // WIDTH % len(bulk.square_at)
    at = bulk.square_at[chunk]
    if at >= bulk.height[0] or bulk.stack[at].u != u or bulk.stack[at].v != v:
        at = bulk.square_at[chunk] = _push_square(bulk, task.level, task.x, task.y, u, v)
    _add_tasks(bulk, at, task.u - u, 1 << (task.v - v))


@subroutine
def _go_on_in_bulk(
    cells: Levels, cache: BlockCache, bulk: Bulk, worker: Worker, task: Task
) -> None:
    """Until the attempt or the slice ends."""
    state = worker.state[0]
    may_go_on, before = bulk.work[0] < _MOST_WORK, state.work
    while may_go_on and bulk.height[0] and state.work < SLICE_WORK:
        may_go_on = _explore_top_square(cells, cache, worker, bulk)
    bulk.work[0] += state.work - before
    if not may_go_on:
        state.in_bulk = False
        _begin_in_order(worker, task)
    elif not bulk.height[0]:
        state.in_bulk, task.bound, task.next_u = False, bulk.rest[0].bound, bulk.rest[0].next_u
        for level in range(len(bulk.considered)):
            worker.considered[level] += bulk.considered[level]
            worker.explored[level] += bulk.explored[level]


@inlined
def _begin_in_order(worker: Worker, task: Task) -> None:
    task.started = True
    if task.level:
        worker.explored[task.level - 1] += 1


class _Side(NamedTuple):
    """The children of u or of v, and where their distances from x' and y' start in the cache."""

    first_cell: int
    size: int
    chunks: int
    from_x: int
    from_y: int


@kernel
def run_tasks(cells: Levels, top: Top, cache: BlockCache, bulk: Bulk, worker: Worker) -> None:
    """Work on the stack for one slice."""
    state = worker.state[0]
    state.work = 0
    while state.height and state.work < SLICE_WORK:
        task = worker.stack[np.uint64(state.height - 1)]
        state.pause_height = state.height + BATCH
        if state.in_bulk:
            _go_on_in_bulk(cells, cache, bulk, worker, task)
        elif task.bound <= state.lower:
            state.height -= 1
        elif not task.started and cache.holds_small_blocks:
            _begin_in_bulk(cells, top, bulk, worker, task)
        elif not task.started:
            _begin_in_order(worker, task)
        elif task.level == 0:
            scan_pair(cells, top, worker, task)
        else:
            state.work += _LOOKUP_WORK
            _explore(_Call(cells, cache, worker, bulk, task))


@inlined
def _explore(call: _Call) -> None:
    cells, cache, worker, _, task = call
    xy = find_block(cache, cells, worker, task.x, task.y, 0)
    uv = find_block(cache, cells, worker, task.u, task.v, 1)
    xu = find_block(cache, cells, worker, task.x, task.u, 2)
    yu = find_block(cache, cells, worker, task.y, task.u, 3)
    xv = find_block(cache, cells, worker, task.x, task.v, 4)
    yv = find_block(cache, cells, worker, task.y, task.v, 5)
    for x in range(xy.first_row_cell + task.next_x, cells.first_child[task.x + 1]):
        from_x = find_row(cache, cells, worker, xy, task.next_x)
        while task.next_y < xy.columns:
            y = xy.first_column_cell + task.next_y
            pair = make_pair(cells, x, y, cache.entries[from_x + task.next_y])
            if pair_bound(pair) > worker.state[0].lower:
                vs = _find_side(call, xv, yv)
                any_acceptable, any_valuable = _classify_all(call, pair, vs)
                if any_acceptable:
                    us = _find_side(call, xu, yu)
                    if not _consider_all(call, pair, uv, us, vs, any_valuable):
                        return
            task.next_y, task.next_u = task.next_y + 1, 0
            worker.state[0].work += 1
            if must_pause(worker):
                return
        task.next_x, task.next_y = task.next_x + 1, 0
    task.bound = DONE


@inlined
def _find_side(call: _Call, from_x: Block, from_y: Block) -> _Side:
    cells, cache, worker, _, task = call
    worker.state[0].work += from_x.columns
    return _Side(
        from_x.first_column_cell,
        from_x.columns,
        (from_x.columns + WIDTH - 1) // WIDTH,
        find_row(cache, cells, worker, from_x, task.next_x),
        find_row(cache, cells, worker, from_y, task.next_y),
    )


@inlined
def _classify_part(call: _Call, pair: Pair, side: _Side, at: int) -> tuple[int, int]:
    from_x, from_y = side.from_x + at, side.from_y + at
    acceptable, valuable = _classify(call, pair, side.first_cell + at, from_x, from_y)
    inside = first_lanes(side.size - at)
    return acceptable & inside, valuable & inside


@inlined
def _classify_all(call: _Call, pair: Pair, vs: _Side) -> tuple[bool, bool]:
    any_acceptable = any_valuable = 0
    for chunk in range(vs.chunks):
        acceptable, valuable = _classify_part(call, pair, vs, chunk * WIDTH)
        call.worker.acceptable[chunk], call.worker.valuable[chunk] = acceptable, valuable
        any_acceptable |= acceptable
        any_valuable |= valuable
    return any_acceptable != 0, any_valuable != 0


@inlined
def _consider_all(
    call: _Call, pair: Pair, uv: Block, us: _Side, vs: _Side, valuable_v: bool
) -> bool:
    """Consider, once, each acceptable u' and v' of which one is valuable. False if paused."""
    cells, cache, worker, _, task = call
    for u_at in range(task.next_u, us.size, WIDTH):
        acceptable, valuable = _classify_part(call, pair, us, u_at)
        remaining = acceptable if valuable_v else valuable
        while remaining:
            lane = lowest_bit(remaining)
            remaining &= remaining - 1
            row = u_at + lane
            u_x, u_y = cache.entries[us.from_x + row], cache.entries[us.from_y + row]
            from_u = find_row(cache, cells, worker, uv, row)
            for chunk in range(vs.chunks):
                at = chunk * WIDTH
                mask = worker.acceptable[chunk] if valuable >> lane & 1 else worker.valuable[chunk]
                v_x, v_y = load(cache.entries, vs.from_x + at), load(cache.entries, vs.from_y + at)
                value = twice_tau(pair, u_x, u_y, load(cache.entries, from_u + at), v_x, v_y)
                u, first_v = us.first_cell + row, vs.first_cell + at
                bound = quadruple_bound(pair, cells.radius[u], load(cells.radius, first_v), value)
                consider(worker, task.level, pair, u, first_v, mask, value, bound, True)
            worker.state[0].work += vs.chunks
            if must_pause(worker):
                task.next_u = row + 1
                return False
    return True
