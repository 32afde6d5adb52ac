"""Going through a large array in pieces, without a temporary of its size."""

from collections.abc import Callable, Iterator

import numpy as np

from hyperdom._runtime.jit import Array

_ENTRIES_AT_ONCE = 2**18


def slices(count: int, width: int) -> Iterator[slice]:
    """Of `count` rows with `width` entries each."""
    step = max(1, _ENTRIES_AT_ONCE // max(1, width))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def as_slice(indices: Array) -> Array | slice:
    """Consecutive indices select a view, and so spare a copy."""
    if len(indices) and (np.diff(indices) == 1).all():
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


def first_where(values: Array, test: Callable[[Array], Array]) -> tuple[int, ...] | None:
    """The first row, or row and column, for which `test` of some rows is true."""
    for part in slices(*values.shape):
        if (found := test(values[part])).any():
            row, *column = np.argwhere(found)[0].tolist()
            return part.start + row, *column
    return None
