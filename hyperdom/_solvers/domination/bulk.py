"""An attempt to search all that lies below a task in bulk, on squares.

While the lower bound stays, the order of the search changes no count. If a better quadruple turns
up, the attempt is dropped with its counts, and `explore.py` takes the task in order.
The task stays on the worker's stack meanwhile, so bounds and checkpoints need not know of attempts.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, subroutine, thread_zeros
from hyperdom._runtime.lanes import WIDTH
from hyperdom._solvers.domination.block_cache import BlockCache
from hyperdom._solvers.domination.pruning import Levels
from hyperdom._solvers.domination.squares import (
    Squares,
    add_tasks,
    explore_top_square,
    new_squares,
    push_square,
)
from hyperdom._solvers.domination.top_scan import Top, scan_pair
from hyperdom._solvers.domination.worker import DONE, TASK, Task, Worker, begin_in_order

# An attempt takes about this many tasks of a top pair, which is enough to fill its squares.
_TOP_TASKS = 4096
# A stop loses the attempt, and other threads cannot help with it, so it may not take minutes.
_MOST_WORK = 1000 * SLICE_WORK
_ROOM = 8 * _TOP_TASKS  # squares


class Bulk(NamedTuple):
    """A thread's attempt. It is under way while its worker is `in_bulk`."""

    squares: Squares
    rest: Array  # TASK (1,): what will be left of the task if the attempt succeeds
    work: Array  # int64 (1,)
    square_at: Array  # int64 (top chunks,): for a chunk of v, where its last square was pushed


def new_bulk(levels: int, top_size: int) -> Bulk:
    chunks = top_size // WIDTH + 1
    return Bulk(
        new_squares(levels, _ROOM + chunks),
        thread_zeros(1, TASK),
        thread_zeros(1, np.int64),
        thread_zeros(chunks, np.int64),
    )


@subroutine
def begin_in_bulk(cells: Levels, top: Top, bulk: Bulk, worker: Worker, task: Task) -> None:
    squares = bulk.squares
    bulk.rest[0], bulk.work[0], squares.height[0], worker.state[0].in_bulk = task, 0, 0, True
    for level in range(len(squares.considered)):
        squares.considered[level] = squares.explored[level] = 0
    if task.level == 0:
        _add_top_tasks(cells, top, bulk, worker)
    else:
        bulk.rest[0].bound = DONE
        _add_task(bulk, task)


@inlined
def _add_top_tasks(cells: Levels, top: Top, bulk: Bulk, worker: Worker) -> None:
    """Scan the top level, and move the tasks and the count from the worker to the attempt."""
    state, rest, squares = worker.state[0], bulk.rest[0], bulk.squares
    height, considered, taken = state.height, worker.considered[0], 0
    while rest.bound != DONE and taken < _TOP_TASKS:
        scan_pair(cells, top, worker, rest)
        if squares.height[0] + state.height - height > len(squares.stack):
            # Each task may need a square, and there is no room, so the attempt is given up.
            state.height, bulk.work[0] = height, _MOST_WORK
            break
        for at in range(height, state.height):
            _add_task(bulk, worker.stack[at])
        taken, state.height = taken + state.height - height, height
    squares.considered[0], worker.considered[0] = worker.considered[0] - considered, considered


@inlined
def _add_task(bulk: Bulk, task: Task) -> None:
    squares, u, v = bulk.squares, task.u & -WIDTH, task.v & -WIDTH
    chunk = v // WIDTH % len(bulk.square_at)
    at = bulk.square_at[chunk]
    if at >= squares.height[0] or squares.stack[at].u != u or squares.stack[at].v != v:
        at = bulk.square_at[chunk] = push_square(squares, task.level, task.x, task.y, u, v)
    add_tasks(squares, at, task.u - u, 1 << (task.v - v))


@subroutine
def go_on_in_bulk(cells: Levels, cache: BlockCache, bulk: Bulk, worker: Worker, task: Task) -> None:
    """Until the attempt or the slice ends."""
    squares, state = bulk.squares, worker.state[0]
    may_go_on, before = bulk.work[0] < _MOST_WORK, state.work
    while may_go_on and squares.height[0] and state.work < SLICE_WORK:
        may_go_on = explore_top_square(cells, cache, worker, squares)
    bulk.work[0] += state.work - before
    if not may_go_on:
        state.in_bulk = False
        begin_in_order(worker, task)
    elif not squares.height[0]:
        state.in_bulk, task.bound, task.next_u = False, bulk.rest[0].bound, bulk.rest[0].next_u
        for level in range(len(squares.considered)):
            worker.considered[level] += squares.considered[level]
            worker.explored[level] += squares.explored[level]
