"""An argsort for integers that leave room for their own positions."""

import numpy as np

from hyperdom._runtime.jit import Array


def packed_argsort(keys: Array, position_bits: int) -> Array:
    """The stable order of the keys' lowest 64 − `position_bits` bits, read as signed numbers.

    Each key is packed into one word with its position. NumPy sorts such words with vector
    instructions, several times faster than `argsort`.
    """
    packed = keys.astype(np.int64, copy=False) << position_bits | np.arange(len(keys))
    packed.sort()
    packed &= (1 << position_bits) - 1
    return packed
