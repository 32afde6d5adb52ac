"""All distances, rounded to multiples of a unit, with a measured error (lemma T16)."""

import math

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._costs import Work
from hyperdom._distances.rows import Rows
from hyperdom._metric.distances import Distances, tolerance_for
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import tile_zeros, tiled_size

WIDTHS = (np.int16, np.int32, np.int64)
_ROWS_AT_ONCE = 256
_SAMPLE = 4096


def matrix_bytes(points: int, dtype: DTypeLike) -> int:
    return points * tiled_size(points) * np.dtype(dtype).itemsize


def least_bytes(points: int) -> int:
    """The narrowest matrix, and an eighth more for what is kept of each of its tiles."""
    return matrix_bytes(points, WIDTHS[0]) * 9 // 8


class RoundedMatrix:
    """Off the diagonal, an entry is 1 more than the distance in units.

    That changes no 2τ of four distinct points, and tells a point from a copy of it.
    """

    def __init__(
        self,
        distances: Distances,
        order: Array,
        sample: Array,
        dtype: DTypeLike,
        control: Control,
    ) -> None:
        """Point i is `order[i]`. `sample` has some distances, with one near the largest."""
        self.size, self.width = len(order), tiled_size(len(order))
        control.reserve(matrix_bytes(self.size, dtype))
        self.rows = Rows(
            tile_zeros(self.size * self.width, dtype), np.arange(self.size) * self.width
        )
        self.table = self.rows.distance.reshape(self.size, -1)[:, : self.size]  # lane (n, n)
        # The search adds and subtracts entries, up to three in one direction.
        capacity, self.diameter = np.iinfo(dtype).max // 3 - 4, float(sample.max())
        whole = _common_unit(sample, distances.error)
        while True:
            least = max(1.25 * self.diameter / capacity, np.finfo(float).smallest_subnormal)
            self.unit = whole if whole >= least else 2.0 ** math.ceil(math.log2(least))
            rounding = self._fill(distances, order, control) * self.unit
            self.error = rounding + distances.error  # ε, the most by which an entry is off
            self.tolerance = tolerance_for(self.diameter, distances.error)
            # If so, a tie in the matrix is one within the tolerance.
            self.is_exact = 8 * self.error <= self.tolerance
            # The sample may have missed the largest distance, or one that the unit does not divide.
            if self.diameter <= capacity * self.unit and (self.is_exact or self.unit != whole):
                break
            whole *= self.is_exact

    def _fill(self, distances: Distances, order: Array, control: Control) -> float:
        """Fill the matrix and set the diameter. Returns the largest rounding, in units."""

        step = distances.columns_at_once

        def fill(corner: tuple[int, int]) -> tuple[float, int, int, float]:
            control.check()
            row, column = corner
            block = distances.block(order[row : row + _ROWS_AT_ONCE], order[column : column + step])
            control.count(Work.ENTRY, block.size)
            control.count(Work.PRODUCT_TERM, block.size * distances.terms)
            a, b = np.unravel_index(block.argmax(), block.shape)
            rounding = _round(
                np.ascontiguousarray(block), self.unit, self.rows.distance, self.width, corner
            )
            return block[a, b], row + int(a), column + int(b), rounding

        rows = range(0, self.size, _ROWS_AT_ONCE)
        found = control.map(fill, [(r, c) for r in rows for c in range(r, self.size, step)])
        _, a, b, _ = max(found)
        self.diameter = float(distances.between(order[[a]], order[[b]])[0])
        return max(rounding for *_, rounding in found)


def _common_unit(sample: Array, error: float) -> float:
    """A unit that divides all of the sample, or 0. With one, ties need no checks in float64."""
    values = np.unique(np.append(sample.ravel()[:: 1 + sample.size // _SAMPLE], sample.max()))
    finest, gaps = values[-1] * 1e-10, np.diff(values, prepend=0)
    if finest < np.finfo(float).tiny:  # such a unit would have too few digits to divide by
        return 0
    of_gap = values[-1] / round(values[-1] / gaps[gaps >= finest].min(initial=values[-1]))
    for unit in (of_gap, *10.0 ** -np.arange(13)):
        if unit > finest:
            rounding = abs(values / unit - np.rint(values / unit)).max() * unit
            if rounding <= tolerance_for(values[-1], 0) / 8 + error:
                return float(unit)
    return 0


@kernel
def _round(block: Array, unit: float, entries: Array, width: int, corner: tuple[int, int]) -> float:
    """Write the part above the diagonal, and its mirror image."""
    row, column = corner
    rounding = 0.0
    for i in range(block.shape[0]):
        for j in range(max(0, row + i + 1 - column), block.shape[1]):
            multiple = block[i, j] / unit
            whole = np.rint(multiple)
            rounding = max(rounding, abs(multiple - whole))
            entries[(row + i) * width + column + j] = np.int64(whole) + 1
    for j in range(block.shape[1]):
        for i in range(min(block.shape[0], column + j - row)):
            entries[(column + j) * width + row + i] = entries[(row + i) * width + column + j]
    return rounding
