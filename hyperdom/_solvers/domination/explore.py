"""Algorithm 2: the quadruples u', v', x', y' among the children of cells u, v, x, y."""

from typing import NamedTuple

from hyperdom._runtime.jit import SLICE_WORK, inlined, kernel
from hyperdom._runtime.lanes import WIDTH, Lanes, first_lanes, load, lowest_bit
from hyperdom._solvers.domination.block_cache import (
    Block,
    BlockCache,
    find_block,
    find_row,
    holds_small_blocks,
)
from hyperdom._solvers.domination.bulk import Bulk, begin_in_bulk, go_on_in_bulk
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
from hyperdom._solvers.domination.worker import (
    DONE,
    Task,
    Worker,
    begin_in_order,
    consider,
    must_pause,
    top_task,
)

_LOOKUP_WORK = 32


class _Call(NamedTuple):
    """One call of the paper's `explore`."""

    cells: Levels
    cache: BlockCache
    worker: Worker
    task: Task


class _Side(NamedTuple):
    """The children of u or of v, and where their distances from x' and y' start in the cache."""

    first_cell: int
    size: int
    from_x: int
    from_y: int


@kernel
def run_tasks(cells: Levels, top: Top, cache: BlockCache, bulk: Bulk, worker: Worker) -> None:
    """Work on the stack for one slice."""
    state = worker.state[0]
    state.work = 0
    while state.height and state.work < SLICE_WORK:
        task = top_task(worker)
        if state.in_bulk:
            go_on_in_bulk(cells, cache, bulk, worker, task)
        elif task.bound <= state.lower:
            state.height -= 1
        elif not task.started and holds_small_blocks(cache):
            begin_in_bulk(cells, top, bulk, worker, task)
        elif not task.started:
            begin_in_order(worker, task)
        elif task.level == 0:
            scan_pair(cells, top, worker, task)
        else:
            state.work += _LOOKUP_WORK
            _explore(_Call(cells, cache, worker, task))


@inlined
def _explore(call: _Call) -> None:
    cells, cache, worker, task = call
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
    cells, cache, worker, task = call
    worker.state[0].work += from_x.columns
    return _Side(
        from_x.first_column_cell,
        from_x.columns,
        find_row(cache, cells, worker, from_x, task.next_x),
        find_row(cache, cells, worker, from_y, task.next_y),
    )


@inlined
def _distances(call: _Call, side: _Side, at: int) -> tuple[Lanes, Lanes]:
    return load(call.cache.entries, side.from_x + at), load(call.cache.entries, side.from_y + at)


@inlined
def _classify(call: _Call, pair: Pair, side: _Side, at: int) -> tuple[int, int]:
    to_x, to_y = _distances(call, side, at)
    lower = call.worker.state[0].lower
    cell = load_cells(call.cells, side.first_cell + at)
    acceptable, valuable = classify(cell, to_x, to_y, pair, lower)
    inside = first_lanes(side.size - at)
    return acceptable & inside, valuable & inside


@inlined
def _classify_all(call: _Call, pair: Pair, vs: _Side) -> tuple[bool, bool]:
    any_acceptable = any_valuable = 0
    for chunk in range(_chunks(vs)):
        acceptable, valuable = _classify(call, pair, vs, chunk * WIDTH)
        call.worker.acceptable[chunk], call.worker.valuable[chunk] = acceptable, valuable
        any_acceptable |= acceptable
        any_valuable |= valuable
    return any_acceptable != 0, any_valuable != 0


@inlined
def _chunks(side: _Side) -> int:
    return (side.size + WIDTH - 1) // WIDTH


@inlined
def _consider_all(
    call: _Call, pair: Pair, uv: Block, us: _Side, vs: _Side, valuable_v: bool
) -> bool:
    """Consider, once, each acceptable u' and v' of which one is valuable. False if paused."""
    cells, cache, worker, task = call
    for u_at in range(task.next_u, us.size, WIDTH):
        acceptable, valuable = _classify(call, pair, us, u_at)
        remaining = acceptable if valuable_v else valuable
        while remaining:
            lane = lowest_bit(remaining)
            remaining &= remaining - 1
            row = u_at + lane
            u_x, u_y = cache.entries[us.from_x + row], cache.entries[us.from_y + row]
            from_u = find_row(cache, cells, worker, uv, row)
            for chunk in range(_chunks(vs)):
                at = chunk * WIDTH
                mask = worker.acceptable[chunk] if valuable >> lane & 1 else worker.valuable[chunk]
                v_x, v_y = _distances(call, vs, at)
                value = twice_tau(pair, u_x, u_y, load(cache.entries, from_u + at), v_x, v_y)
                u, first_v = us.first_cell + row, vs.first_cell + at
                bound = quadruple_bound(pair, cells.radius[u], load(cells.radius, first_v), value)
                consider(worker, task.level, pair, u, first_v, mask, value, bound)
            worker.state[0].work += _chunks(vs)
            if must_pause(worker):
                task.next_u = row + 1
                return False
    return True
