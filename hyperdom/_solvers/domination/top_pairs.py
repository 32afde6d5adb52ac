"""The pairs of top-level cells, by falling distance."""

from collections.abc import Iterator

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel

PAIR = np.dtype([("x", np.int32), ("y", np.int32), ("distance", np.int32), ("bound", np.int32)])

BAND_PAIRS = 2_000_000


def pair_bands(matrix: Array, control: Control) -> Iterator[Array]:
    """All pairs x ≤ y, by falling distance and then by (x, y).

    Correction 5: x = y is among them. They come in bands, since the search stops long before the
    last pair and a list of all would outweigh the matrix.
    """
    step = max(1, SLICE_WORK // len(matrix))
    row_slices = [(row, min(row + step, len(matrix))) for row in range(0, len(matrix), step)]
    counts = np.zeros(int(matrix.max()) + 1, np.int64)
    for first, last in row_slices:
        control.check()
        _count(matrix, first, last, counts)
    high = len(counts) - 1
    while high >= 0:
        totals = np.cumsum(counts[high::-1])
        width = max(1, int(np.searchsorted(totals, BAND_PAIRS, side="right")))
        control.reserve(int(totals[width - 1]) * PAIR.itemsize)
        band = np.empty(totals[width - 1], PAIR)
        position = np.append(0, totals[: width - 1])
        for first, last in row_slices:
            control.check()
            _distribute(matrix, first, last, high, position, band)
        if len(band):
            yield band
        high -= width


@kernel
def _count(matrix: Array, first: int, last: int, counts: Array) -> None:
    for x in range(first, last):
        for y in range(x, len(matrix)):
            counts[matrix[x, y]] += 1


@kernel
def _distribute(
    matrix: Array, first: int, last: int, high: int, position: Array, band: Array
) -> None:
    for x in range(first, last):
        for y in range(x, len(matrix)):
            slot = high - matrix[x, y]
            if 0 <= slot < len(position):
                pair = band[position[slot]]
                pair.x, pair.y, pair.distance = x, y, matrix[x, y]
                position[slot] += 1
