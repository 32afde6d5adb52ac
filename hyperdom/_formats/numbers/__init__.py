"""Points and distance matrices, from files and from memory."""

from os import PathLike
from typing import Any

import numpy as np

from hyperdom._formats.numbers.found import Numbers
from hyperdom._options import ReadOptions

__all__ = ["Numbers", "as_numbers"]


def as_numbers(source: Any, reading: ReadOptions, *, matrix: bool) -> Numbers:
    """A point in each row, or a square matrix. The values themselves are not checked."""
    path = str(source) if isinstance(source, str | PathLike) else None
    if path and path.endswith(".npy"):
        source = np.load(path)
    elif path:
        source = np.loadtxt(path, delimiter="," if ".csv" in path else None)
    values = np.asarray(source)
    values = values if values.dtype == np.float32 else values.astype(float, copy=False)
    if reading.drop_columns:
        values = np.delete(values, [int(column) - 1 for column in reading.drop_columns], axis=1)
    if matrix and values.ndim == 1:
        from scipy.spatial.distance import squareform

        values = squareform(values)
    return Numbers(values, np.arange(len(values)), path=path)
