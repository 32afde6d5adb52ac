"""A corner's *gates*: the hubs through which the ends of its sides are near each other.

With g(a) = depth(a) − d(a,h) for a hub h, P(x,y) ≥ g(x) + g(y). So a hub's g at all ends rules out
wedges a tile at a time (lemma T24). A hub becomes a gate when many wedges have failed singly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.hub_bounds import HUBS
from hyperdom._runtime.jit import Array, inlined, signed, subroutine, thread_zeros
from hyperdom._runtime.lanes import TILE, load_tile, minimum, tiled_size
from hyperdom._solvers.bounds import least_side
from hyperdom._solvers.triples.balls import Layers

_MOST = 24


class Gates(NamedTuple):
    gain: Array  # lane (_MOST, n + TILE): for each gate, g at each side's end
    spare: Array  # lane (n + TILE,): each side's P less θ, which P(x,y) must not exceed
    tally: Array  # int64 (2,): the number of gates, and the wedges that have failed since the last


def no_gates(nodes: int, dtype: DTypeLike) -> Gates:
    width = tiled_size(nodes + TILE) | TILE
    return Gates(np.empty((_MOST, width), dtype), np.empty(width, dtype), thread_zeros(2, np.int64))


@inlined
def through_gates(gates: Gates, i: int, first: int, others: int) -> tuple[int, int]:
    """Of a tile of sides, those whose wedge with side i no gate rules out, and the gates tried."""
    spare, gate = minimum(load_tile(gates.spare, first), gates.spare[i]), 0
    while others and gate < gates.tally[0]:
        gain = load_tile(gates.gain, gate * gates.gain.shape[1] + first)
        others &= spare >= gain + gates.gain[gate, i]
        gate += 1
    return others, gate


@inlined
def note_bypass(layers: Layers, gates: Gates, sides: Array, i: int, j: int, lower: int) -> int:
    """A hub has ruled out the wedge of those two sides. Returns the work."""
    gates.tally[1] += 1
    if gates.tally[1] <= len(sides) or gates.tally[0] == len(gates.gain):
        return 0
    _add_gate(layers, gates, sides, signed(sides[i, 0]), signed(sides[j, 0]), least_side(lower))
    return len(sides) // 2


@subroutine
def _add_gate(layers: Layers, gates: Gates, sides: Array, x: int, y: int, theta: int) -> None:
    of_x, of_y, best = layers.to_hubs[x * HUBS :], layers.to_hubs[y * HUBS :], 0
    for hub in range(HUBS):
        if of_x[hub] + of_y[hub] < of_x[best] + of_y[best]:
            best = hub
    for i in range(len(sides)):
        end = signed(sides[i, 0])
        gates.gain[gates.tally[0], i] = layers.depth[end] - layers.to_hubs[end * HUBS + best]
    for i in range(0 if gates.tally[0] else len(sides)):
        gates.spare[i] = sides[i, 2] - theta
    gates.tally[0], gates.tally[1] = gates.tally[0] + 1, 0
