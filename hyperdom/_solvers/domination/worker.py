"""What each thread owns: its best quadruple, its counts and its stack of tasks.

The paper's recursion is this stack. A task notes how far it got, so a kernel can return at any
time, and the largest bound among the tasks bounds all that the thread has left to search.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hyperdom._runtime.arrays import thread_zeros
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined
from hyperdom._runtime.lanes import WIDTH, Lanes, count_bits, lowest_bit
from hyperdom._solvers.domination.pruning import Pair

TASK = np.dtype(
    [
        ("level", np.int32),  # of the quadruples to consider; 0 scans the top level for (x, y)
        ("bound", np.int32),  # an upper bound on 2τ within the cells; DONE once searched
        *((cell, np.int64) for cell in "uvxy"),
        *((f"next_{cell}", np.int32) for cell in "uxy"),  # the children at which to resume
        ("started", np.int32),  # whether its search in order has begun
    ]
)
Task: TypeAlias = Any
DONE = -1

# A task pauses once it has pushed this many, which bounds the stack.
BATCH = 256

_FIELDS = ("lower", "pair_best", "first_pass", "height", "pause_height", "in_bulk", "work")
_STATE = np.dtype([(field, np.int64) for field in _FIELDS])


class Worker(NamedTuple):
    state: Array  # _STATE (1,)
    witness: Array  # int64 (4,): cells
    considered: Array  # int64 (levels,)
    explored: Array  # int64 (levels,)
    stack: Array  # TASK (k,)
    # For the current pair, a mask for each chunk of WIDTH cells, or each tile of the top level:
    acceptable: Array  # int64 (chunks,)
    valuable: Array  # int64 (chunks,)
    # The top level's groups of TILE tiles, each with a mask of the tiles that are not empty:
    group_start: Array  # int64 (chunks,)
    group_tiles: Array  # int64 (chunks,)


def new_worker(levels: int, widest: int) -> Worker:
    """`widest` is the most cells that one scan covers."""
    return Worker(
        thread_zeros(1, _STATE),
        thread_zeros(4, np.int64),
        thread_zeros(levels, np.int64),
        thread_zeros(levels, np.int64),
        thread_zeros((levels + 1) * (BATCH + widest), TASK),
        *(thread_zeros(widest // WIDTH + 1, np.int64) for _ in range(4)),
    )


def waiting_tasks(worker: Worker) -> Array:
    return worker.stack[: worker.state["height"][0]]


def replace_tasks(worker: Worker, tasks: Array) -> None:
    """The tasks must be in order of level, like any part of a stack."""
    worker.stack[: len(tasks)] = tasks
    worker.state["height"], worker.state["in_bulk"] = len(tasks), False


@inlined
def consider(
    worker: Worker,
    level: int,
    pair: Pair,
    u: int,
    first_v: int,
    mask: int,
    value: Lanes,
    bound: Lanes,
    exploring: bool,
) -> None:
    """Take in the quadruples of the masked lanes, and push those that are worth exploring.

    The first pass is not `exploring`, and keeps only their largest bound.
    """
    state = worker.state[0]
    worker.considered[level] += count_bits(mask)
    if not mask & (bound > state.lower):
        return
    while mask & (value > state.lower):
        lane = lowest_bit(mask & (value > state.lower))
        state.lower = value[lane]
        worker.witness[0], worker.witness[1] = u, first_v + lane
        worker.witness[2], worker.witness[3] = pair.x, pair.y
    if not exploring:
        while mask & (bound > state.pair_best):
            state.pair_best = bound[lowest_bit(mask & (bound > state.pair_best))]
        return
    promising = mask & (bound > state.lower)
    while promising:
        lane = lowest_bit(promising)
        promising &= promising - 1
        task = worker.stack[np.uint64(state.height)]
        task.level, task.bound = level + 1, bound[lane]
        task.u, task.v, task.x, task.y = u, first_v + lane, pair.x, pair.y
        task.next_u = task.next_x = task.next_y = task.started = 0
        state.height += 1


@inlined
def batch_is_full(worker: Worker) -> bool:
    return worker.state[0].height >= worker.state[0].pause_height


@inlined
def must_pause(worker: Worker) -> bool:
    return batch_is_full(worker) or worker.state[0].work >= SLICE_WORK
