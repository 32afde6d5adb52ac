"""Going through a large array in pieces, without a temporary of its size."""

import math
import mmap
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

_ENTRIES_AT_ONCE = 2**18


def slices(count: int, width: int) -> Iterator[slice]:
    """Of `count` rows with `width` entries each."""
    step = max(1, _ENTRIES_AT_ONCE // max(1, width))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def square_norms(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


def as_slice(indices: Array) -> Array | slice:
    """Consecutive indices select a view, and so spare a copy."""
    if len(indices) and not np.count_nonzero(indices[1:] - indices[:-1] - 1):
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


def mapping_of(values: Array) -> mmap.mmap | None:
    """The file that the array reads. In any other mode than reading, its pages may hold changes."""
    owner: Any = values
    while isinstance(owner, np.ndarray) and not isinstance(owner.base, mmap.mmap):
        owner = owner.base
    is_mapped = isinstance(owner, np.memmap) and owner.mode == "r"
    return cast("mmap.mmap", owner.base) if is_mapped else None


def release(values: Array) -> None:
    """If the array is a mapped file, let go of the pages that were read."""
    if (mapping := mapping_of(values)) and hasattr(mmap, "MADV_DONTNEED"):
        mapping.madvise(mmap.MADV_DONTNEED)


def transformed(values: Array, function: Callable[[Array], Array], control: Control) -> Array:
    """What `function` makes of each row, in float64. It gets a copy of some rows at a time."""
    width = function(values[:1].astype(np.float64)).shape[1:]
    control.reserve(8 * len(values) * math.prod(width))
    result = np.empty((len(values), *width))
    for part in slices(*values.shape):
        result[part] = function(values[part].astype(np.float64, order="C"))
        release(values)
    return result


def first_where(values: Array, test: Callable[[Array], Array]) -> tuple[int, ...] | None:
    """The first row, or row and column, for which `test` of some rows is true."""
    for part in slices(*values.shape):
        found = test(values[part])
        release(values)
        if found.any():
            row, *column = np.argwhere(found)[0].tolist()
            return part.start + row, *column
    return None
