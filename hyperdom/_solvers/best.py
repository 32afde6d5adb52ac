"""A thread's best quadruple, as an array: its 2τ, then u, v, x, y."""

import numpy as np

from hyperdom._runtime.jit import Array, inlined, thread_zeros
from hyperdom._solvers.bounds import Bounds


def new_best(lower: int) -> Array:
    best = thread_zeros(5, np.int64)
    best[0] = lower
    return best


@inlined
def note_quadruple(best: Array, value: int, u: int, v: int, x: int, y: int) -> None:
    if value > best[0]:
        best[0], best[1], best[2], best[3], best[4] = value, u, v, x, y


def hand_in(best: Array, vertex_of: Array, bounds: Bounds) -> None:
    bounds.raise_lower(best[0], vertex_of[best[1:]])
