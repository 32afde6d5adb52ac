"""A thread's incumbent, the best quadruple that it has found.

It is an array of 2τ, u, v, x and y. Until a quadruple beats the starting value, u is -1.
"""

import numpy as np

from hyperdom._runtime.jit import Array, inlined, thread_zeros
from hyperdom._solvers.bounds import Bounds


def new_incumbent(lower: int) -> Array:
    incumbent = thread_zeros(5, np.int64)
    incumbent[0], incumbent[1] = lower, -1
    return incumbent


@inlined
def note_quadruple(incumbent: Array, value: int, u: int, v: int, x: int, y: int) -> None:
    if value > incumbent[0]:
        incumbent[0], incumbent[1], incumbent[2], incumbent[3], incumbent[4] = value, u, v, x, y


def report_incumbent(incumbent: Array, vertex_of: Array, bounds: Bounds) -> None:
    if incumbent[1] >= 0:
        bounds.raise_lower(incumbent[0], vertex_of[incumbent[1:]])
