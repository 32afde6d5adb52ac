"""Points with coordinates of 16 bits, whose squared distances are exact integers (lemma T19).

Such products are some four times as fast as those of float64, and nothing cancels in them.
"""

from typing import Any, NamedTuple

import numpy as np

from hyperdom._metric.slices import slices, square_norms
from hyperdom._runtime.arrays import tile_zeros
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, WIDTH, add_products, load, load_pairs, store

_ROWS = 6  # `_multiply` takes so many at once. Their sums fill the registers of AVX2.
_ROWS_A_CALL = 4096


class _Points(NamedTuple):
    pairs: Array  # int32 (n, k / 2): two coordinates in each
    norms: Array  # int64 (n,): squared


class _Columns(NamedTuple):
    """A tile of points, laid out for the products."""

    pairs: Array  # int32 (TILE / WIDTH, k / 2, WIDTH), flat
    points: Array  # int64 (TILE,)
    norms: Array  # int64 (TILE,)
    products: Array  # int32 ((_ROWS + 1) × TILE,): the last tile stays 0


class Quantised:
    """The distance is `factor` times the chord, or times its square."""

    def __init__(self, centred: Array, is_squared: bool, factor: float = 1) -> None:
        size, dimensions = centred.shape
        radius = float(square_norms(centred).max()) ** 0.5
        # Rounding adds at most √k / 2 to a norm, which must stay below 2¹⁵.
        step, moved = radius / (2**15 - 2 - dimensions**0.5 / 2), 0.0
        coordinates = np.zeros((size, dimensions + dimensions % 2), np.int16)
        norms = np.empty(size, np.int64)
        for part in slices(size, dimensions):
            coordinates[part, :dimensions] = whole = np.rint(centred[part] / step)
            norms[part] = square_norms(whole)
            moved = max(moved, float(square_norms(centred[part] / step - whole).max()) ** 0.5)
        self._points, self._is_squared = _Points(coordinates.view(np.int32), norms), is_squared
        # The 0.1 of a step covers the rounding of floats, here and in `_multiply`.
        chord, error = 2**16 * step, (2 * moved + 0.1) * step
        self._scale = factor * step ** (1 + is_squared)
        self.largest = factor * chord ** (1 + is_squared)  # No distance is above this.
        self.error = factor * error * (2 * chord if is_squared else 1)

    def fill(self, a: Array, b: Array, unit: float, entries: Array, width: int) -> None:
        """Entry i × `width` + j gets 1 more than d(a[i], b[j]) in units, or 0 if those are one.

        Each row is written up to a whole number of tiles.
        """
        pairs = tile_zeros(TILE * self._points.pairs.shape[1], np.int32)
        points, norms = np.empty((2, TILE), np.int64)
        own = _Columns(pairs, points, norms, tile_zeros((_ROWS + 1) * TILE, np.int32))
        scale = np.float32(self._scale / unit), self._is_squared
        for first in range(0, len(a), _ROWS_A_CALL):
            some = a[first : first + _ROWS_A_CALL]
            _fill(self._points, some, b, own, scale, entries[first * width :], width)


@kernel
def _fill(
    points: _Points,
    a: Array,
    b: Array,
    own: _Columns,
    scale: tuple[Any, bool],
    entries: Array,
    width: int,
) -> None:
    for column in range(0, len(b), TILE):
        _lay_out(points, b[column:], own)
        for row in range(0, len(a), _ROWS):
            _multiply(points.pairs, a[row:], own)
            for i in range(min(_ROWS, len(a) - row)):
                target = entries[(row + i) * width + column :]
                _round(own, i, a[row + i], points.norms[a[row + i]], scale, target)


@inlined
def _lay_out(points: _Points, b: Array, own: _Columns) -> None:
    count = points.pairs.shape[1]
    for lane in range(TILE):
        point = b[min(lane, len(b) - 1)]
        own.points[lane], own.norms[lane] = point, points.norms[point]
        source = points.pairs[point]
        target = own.pairs[lane // WIDTH * count * WIDTH + lane % WIDTH :]
        for j in range(np.uint64(count)):
            target[j * np.uint64(WIDTH)] = source[j]


@inlined
def _multiply(pairs: Array, a: Array, own: _Columns) -> None:
    """The dot products of the first six of `a` with the tile."""
    last, count = len(a) - 1, pairs.shape[1]
    a0, a1, a2 = pairs[a[0]], pairs[a[min(1, last)]], pairs[a[min(2, last)]]
    a3, a4, a5 = pairs[a[min(3, last)]], pairs[a[min(4, last)]], pairs[a[min(5, last)]]
    for lane in range(0, TILE, WIDTH):
        s0 = s1 = s2 = s3 = s4 = s5 = load(own.products, _ROWS * TILE)
        coordinates = own.pairs[lane * count :].view(np.int16)
        for j in range(np.uint64(count)):
            b = load_pairs(coordinates, j * np.uint64(2 * WIDTH))
            s0, s1 = add_products(s0, b, a0[j]), add_products(s1, b, a1[j])
            s2, s3 = add_products(s2, b, a2[j]), add_products(s3, b, a3[j])
            s4, s5 = add_products(s4, b, a4[j]), add_products(s5, b, a5[j])
        for row, sums in enumerate((s0, s1, s2, s3, s4, s5)):
            store(own.products, row * TILE + lane, sums)


@inlined
def _round(
    own: _Columns, row: int, point: int, norm: int, scale: tuple[Any, bool], target: Array
) -> None:
    products, (factor, is_squared) = own.products[row * TILE :], scale
    for lane in range(np.uint64(TILE)):
        square = np.float32(norm + own.norms[lane] - 2 * products[lane])
        distance = (square if is_squared else np.sqrt(square)) * factor
        target[lane] = np.int32(distance + np.float32(1.5)) * (own.points[lane] != point)
