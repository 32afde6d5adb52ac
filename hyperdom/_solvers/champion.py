"""A thread's best quadruple, as an array: its 2τ, then u, v, x, y; u is -1 until there is one."""

import numpy as np

from hyperdom._runtime.jit import Array, inlined, thread_zeros
from hyperdom._solvers.bounds import Bounds


def new_champion(lower: int) -> Array:
    champion = thread_zeros(5, np.int64)
    champion[0], champion[1] = lower, -1
    return champion


@inlined
def note_quadruple(champion: Array, value: int, u: int, v: int, x: int, y: int) -> None:
    if value > champion[0]:
        champion[0], champion[1], champion[2], champion[3], champion[4] = value, u, v, x, y


def hand_in(champion: Array, vertex_of: Array, bounds: Bounds) -> None:
    if champion[1] >= 0:
        bounds.raise_lower(champion[0], vertex_of[champion[1:]])
