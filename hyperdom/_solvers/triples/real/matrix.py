"""All distances, rounded to multiples of a unit, with a measured bound on the error."""

import math

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.rows import Rows
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import tile_zeros, tiled_size

TOLERANCE = 2.0**-46  # of the diameter
_ROWS_AT_ONCE = 256
_SAMPLE = 4096


def tolerance_for(diameter: float, error: float) -> float:
    """By which a 2τ may exceed the one found, if the distances have this error."""
    return TOLERANCE * diameter + 16 * error


def matrix_bytes(points: int, dtype: DTypeLike) -> int:
    return points * tiled_size(points) * np.dtype(dtype).itemsize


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
        columns_at_once: int,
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
            rounding = self._fill(distances, order, columns_at_once, control) * self.unit
            self.error = rounding + distances.error  # of an entry
            self.tolerance = tolerance_for(self.diameter, distances.error)
            self.is_exact = 8 * self.error <= self.tolerance  # a tie in the matrix is a tie
            # The sample may have misled.
            if self.diameter <= capacity * self.unit and (self.is_exact or self.unit != whole):
                break
            whole *= self.is_exact

    def _fill(self, distances: Distances, order: Array, step: int, control: Control) -> float:
        """Sets the diameter, and returns the largest rounding in units."""

        def fill(corner: tuple[int, int]) -> tuple[float, int, int, float]:
            control.check()
            row, column = corner
            block = distances.block(order[row : row + _ROWS_AT_ONCE], order[column : column + step])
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
    """One that divides all of the sample, or 0. With it, such data's many ties cost nothing."""
    values = np.unique(np.append(sample.ravel()[:: 1 + sample.size // _SAMPLE], sample.max()))
    finest, gaps = values[-1] * 1e-10, np.diff(values, prepend=0)
    of_gap = values[-1] / round(values[-1] / gaps[gaps >= finest].min(initial=values[-1]))
    for unit in (of_gap, *10.0 ** -np.arange(13)):
        if unit > finest:
            rounding = abs(values / unit - np.rint(values / unit)).max() * unit
            if rounding <= TOLERANCE * values[-1] / 8 + error:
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
