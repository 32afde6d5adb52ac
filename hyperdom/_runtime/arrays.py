"""Making the arrays that kernels are handed: their types, their alignment and their spare room."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE, WIDTH

_HUGE_PAGE = 2**21  # bytes


def narrowest(largest: int, least: DTypeLike = np.int8) -> DTypeLike:
    """The narrowest integer type that holds ±`largest` and one more. Lanes wrap silently."""
    return np.promote_types(np.min_scalar_type(-int(largest) - 2), least).type


def padded(values: Array, dtype: DTypeLike) -> Array:
    """Copy `values` with room behind them, so that `load` may start at any of them."""
    return np.concatenate([values, np.zeros(WIDTH, values.dtype)]).astype(dtype)


def tiled_size(size: int) -> int:
    return -(-size // TILE) * TILE


def tile_zeros(size: int, dtype: DTypeLike) -> Array:
    """Zeros whose tiles start on cache lines. The system commits them as they are written."""
    # numpy asks for huge pages from twice their size on. Scattered reads are much faster in those.
    boundary = _HUGE_PAGE if size * np.dtype(dtype).itemsize > _HUGE_PAGE // 2 else TILE
    values = np.zeros(size + 2 * boundary // np.dtype(dtype).itemsize, dtype)
    return values[-values.ctypes.data % boundary // values.itemsize :][:size]


def tiled(values: Array, dtype: DTypeLike) -> Array:
    """Copy `values`, with zeros up to a whole number of tiles."""
    copy = tile_zeros(tiled_size(len(values)), dtype)
    copy[: len(values)] = values
    return copy


def thread_zeros(size: int, dtype: DTypeLike) -> Array:
    """An array with a margin, so that it shares no cache line with another thread's."""
    margin = -(-128 // np.dtype(dtype).itemsize)
    return np.zeros(size + 2 * margin, dtype)[margin:-margin]
