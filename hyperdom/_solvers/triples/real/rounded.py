"""The distances in multiples of a unit (lemma T16), kept as a matrix or computed when needed."""

import math
import threading
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.rows import Rows
from hyperdom._metric.distances import Distances, tolerance_for
from hyperdom._runtime.arrays import tile_zeros, tiled_size
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, load_tile, maximum, store

WIDTHS = (np.int16, np.int32, np.int64)
_ROWS_AT_ONCE = 256
_SAMPLE = 4096


class Scale(NamedTuple):
    """What is known of the distances before all have been seen."""

    largest: float  # one of them
    whole: float  # a unit that divides all so far, or 0


class Misfit(Exception):
    """A distance is too large for the unit, or no multiple of it. The argument is a new `Scale`."""


class RoundedDistances:
    """Off the diagonal, an entry is 1 more than the distance in units.

    That changes no 2τ of four distinct points, and tells a point from a copy of it.
    """

    def __init__(
        self, distances: Distances, order: Array, scale: Scale, dtype: DTypeLike, control: Control
    ) -> None:
        """Point i is `order[i]`."""
        self.distances, self._scale, self.control = distances, scale, control
        self.order, self.size, self.dtype = order, len(order), np.dtype(dtype)
        # The search adds and subtracts entries and potentials, up to three in one direction.
        self.capacity = np.iinfo(dtype).max // 3 - 4
        least = max(1.25 * scale.largest / self.capacity, math.ulp(0))
        self.tolerance = tolerance_for(scale.largest, distances.error)
        self._quantised = None
        self.unit, self.error = scale.whole, self.tolerance / 8  # ε, the most that an entry is off
        if scale.whole < least:
            has_room = 4 * distances.size * distances.terms < control.spare_bytes()
            self._quantised = distances.quantised() if dtype is WIDTHS[0] and has_room else None
            self.unit = 2.0 ** math.ceil(math.log2(least))
            self.error = self.unit / 2 + distances.error
        if self._quantised:
            self.unit = self._quantised.largest / self.capacity
            self.error = self.unit / 2 + self._quantised.error + distances.error
        self.is_exact = 8 * self.error <= self.tolerance  # A tie is then one within the tolerance.
        self._farthest, self._lock = (0.0, 0, 0), threading.Lock()
        self._reach = np.zeros(self.size, np.int64)  # the largest entry of each point
        self.matrix: Rows | None = None
        size = self.size * tiled_size(self.size) * self.dtype.itemsize
        terms = distances.terms if self._quantised else None
        if costs.pays_to_keep(size, terms, control.spare_bytes()):
            self.matrix = self._all_rows()

    def rows(self, points: Array, first: int = 0, stop: int | None = None) -> Array:
        """Their entries at the points from `first` to `stop`. A row has whole tiles."""
        columns = np.arange(first, self.size if stop is None else stop)
        width = tiled_size(len(columns))
        if self.matrix:
            return self.matrix.distance.reshape(self.size, -1)[points, first : first + width]
        entries = tile_zeros(len(points) * width, self.dtype)

        def fill(corner: tuple[int, int]) -> None:
            row, column = corner
            a, b = points[row : row + step[0]], columns[column : column + step[1]]
            self._fill(a, b, entries[row * width + column :], width)

        # A search in a graph gives a whole row, so there the shorter side must not be repeated.
        step = (_ROWS_AT_ONCE * 16, TILE * 16) if self._quantised else (TILE // 2, width)
        if not self._quantised and len(points) > width:
            step = len(points), TILE
        self.control.map(fill, product(range(0, len(points), step[0]), range(0, width, step[1])))
        return entries.reshape(-1, width)

    def fill_tile(self, first: int, entries: Array) -> None:
        """Entry p × TILE + i becomes that of the points p and `first` + i."""
        if self.matrix:
            _copy_tile(self.matrix, first, entries)
            return
        points = np.arange(self.size)
        self._fill(points, points[first : first + TILE], entries, TILE)
        if self._quantised:
            _raise_reach(entries, self._reach[first : first + TILE])

    def diameter(self) -> float:
        """It needs the matrix, or else all tiles must have been filled."""
        _, a, b = self._farthest_by_reach() if self._quantised else self._farthest
        return float(self.distances.between(np.array([a]), np.array([b]))[0])

    def _farthest_by_reach(self) -> tuple[float, int, int]:
        ends = self.order[self._reach >= self._reach.max() - 2 * self.error / self.unit - 1]

        def of_tile(first: int) -> tuple[float, int, int]:
            self.control.check()
            a, b = ends[first : first + TILE], ends[first:]
            return _largest_in(self.distances.block(a, b), a, b)

        return max(self.control.map(of_tile, range(0, len(ends), TILE)))

    def _all_rows(self) -> Rows:
        """Only the upper triangle is computed."""
        points, width = np.arange(self.size), tiled_size(self.size)
        matrix = Rows(tile_zeros(self.size * width, self.dtype), points * width)
        step = self.distances.columns_at_once

        def fill(corner: tuple[int, int]) -> None:
            row, column = corner
            a, b = points[row : row + _ROWS_AT_ONCE], points[column : column + step]
            self._fill(a, b, matrix.distance[row * width + column :], width)
            _mirror(matrix, (row, row + len(a)), (column, column + len(b)))

        rows = range(0, self.size, _ROWS_AT_ONCE)
        self.control.map(fill, [(r, c) for r in rows for c in range(r, self.size, step)])
        if self._quantised:
            table = matrix.distance.reshape(self.size, -1)[:, : self.size]
            parts = np.array_split(table, self.control.threads)
            self._reach = np.concatenate(self.control.map(partial(np.max, axis=1), parts))
        return matrix

    def _fill(self, a: Array, b: Array, entries: Array, width: int) -> None:
        if self._quantised:
            self.control.check()
            self.control.count(Work.QUANTISED_TERM, len(a) * len(b) * self.distances.terms)
            self._quantised.fill(self.order[a], self.order[b], self.unit, entries, width)
            return
        (few, many), strides = ((a, b), (width, 1)) if len(a) <= len(b) else ((b, a), (1, width))
        step = self.distances.columns_at_once
        for first in range(0, len(many), step):
            self._round(few, many[first : first + step], entries[first * strides[1] :], strides)

    def _round(self, a: Array, b: Array, entries: Array, strides: tuple[int, int]) -> None:
        """Write a block, with those strides for `a` and for `b`."""
        distances, control = self.distances, self.control
        control.check()
        a, b = self.order[a], self.order[b]
        block = np.ascontiguousarray(distances.block(a, b))
        control.count(Work.ENTRY, block.size)
        control.count(Work.PRODUCT_TERM, block.size * distances.terms)
        farthest = _largest_in(block, a, b)
        with self._lock:
            self._farthest = max(self._farthest, farthest)
        if farthest[0] > self.capacity * self.unit:
            raise Misfit(self._scale._replace(largest=farthest[0]))
        rounding = _write(block, a, b, self.unit, entries, strides) * self.unit
        if self.unit == self._scale.whole and rounding + distances.error > self.error:
            raise Misfit(self._scale._replace(whole=0))


def _largest_in(block: Array, a: Array, b: Array) -> tuple[float, int, int]:
    i, j = divmod(int(block.argmax()), len(b))
    return float(block[i, j]), int(a[i]), int(b[j])


def common_unit(sample: Array, error: float) -> float:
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
def _write(
    block: Array, a: Array, b: Array, unit: float, entries: Array, strides: tuple[int, int]
) -> float:
    """Returns the largest rounding, in units."""
    rounding = 0.0
    for first in range(0, len(b), TILE):  # Either stride may be long, so this goes in squares.
        for i in range(len(a)):
            for j in range(first, min(first + TILE, len(b))):
                multiple = block[i, j] / unit
                whole = np.rint(multiple)
                rounding = max(rounding, abs(multiple - whole))
                entries[i * strides[0] + j * strides[1]] = (np.int64(whole) + 1) * (a[i] != b[j])
    return rounding


@kernel
def _mirror(matrix: Rows, rows: tuple[int, int], columns: tuple[int, int]) -> None:
    entries, start = matrix
    for first in range(columns[0], columns[1], TILE):
        for top in range(rows[0], rows[1], TILE):
            for j in range(first, min(first + TILE, columns[1])):
                for i in range(top, min(top + TILE, rows[1], j)):
                    entries[np.uint64(start[j] + i)] = entries[np.uint64(start[np.uint64(i)] + j)]


@kernel
def _copy_tile(matrix: Rows, first: int, entries: Array) -> None:
    for p in range(len(matrix.start)):
        store(entries, p * TILE, load_tile(matrix.distance, matrix.start[p] + first))


@kernel
def _raise_reach(entries: Array, reach: Array) -> None:
    largest = load_tile(entries, 0)
    for at in range(TILE, len(entries), TILE):
        largest = maximum(largest, load_tile(entries, at))
    for lane in range(len(reach)):
        reach[lane] = largest[lane]
