"""Flat, spherical and hyperbolic distances, each as a well-conditioned function of a chord.

Each sets its `shift` by lemma T25.
"""

import math
from abc import abstractmethod
from functools import partial

import numpy as np

from hyperdom._metric.distances import Distances
from hyperdom._metric.quantised import Quantised
from hyperdom._metric.slices import as_slice, mapping_of, slices, square_norms, transformed
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel

ROUNDING = 2.0**-53  # u: the relative error of one operation

_PRODUCT_ABOVE = 16  # dimensions
# Where more than this share of a block must be computed again, computing all of it is faster.
_MOST_REDONE = 1 / 4

_COLUMNS = 128
_LEAST_ROWS = 64  # so that few rows do not gather all the other points at once
_BYTES_PER_POINT = 64  # beside the coordinates, while the first row is measured


class Chords:
    """Squared Euclidean distances, with three bounds on how far `block` is from `between`.

    In k dimensions, a sum of squared differences is within (k + 2)u of the truth, in any order.

    The product takes s = N − 2x·y for centred x and y, where N = |x|² + |y|². As 2|x||y| ≤ N, that
    is off by at most (2k + 4)uN. It is kept only if s ≥ N / 16, and is then within (32k + 64)u.
    Centring moved each point by u of its norm, which adds 12u. With `between`'s own error, the sum
    is below 34(k + 8)u. As s ≤ 2N, the same terms move s by under 4(k + 8)uN, and its root by under
    5(k + 8)u√N.
    """

    def __init__(self, points: Array, control: Control) -> None:
        # A mapped file's pages count as memory once they are read.
        control.reserve(8 * points.size + points.nbytes * bool(mapping_of(points)))
        self.points, dimensions = points, points.shape[1]
        self._by_product = dimensions > _PRODUCT_ABOVE
        self._centred = points - points.mean(axis=0, dtype=np.float64)
        self._norms = square_norms(self._centred)
        of_a_sum, largest = (dimensions + 8) * ROUNDING, 2 * float(self._norms.max())
        self.relative_error = (34 if self._by_product else 4) * of_a_sum
        self.square_error, self.root_error = 4 * of_a_sum * largest, 5 * of_a_sum * largest**0.5
        control.reserve(_BYTES_PER_POINT * len(points))

    def block(self, a: Array, b: Array) -> Array:
        if self._by_product:
            squares = (-2 * self._centred[a]) @ self._centred[as_slice(b)].T
            norms = np.add.outer(self._norms[a], self._norms[b])
            squares += norms
            norms /= 16
            cancelled = np.flatnonzero(squares < norms)
            if len(cancelled) <= _MOST_REDONE * squares.size:
                i, j = np.divmod(cancelled, len(b))
                squares[i, j] = self.between(a[i], b[j])
                return squares
        from scipy.spatial.distance import cdist  # slow to import

        return cdist(self.points[a], self.points[as_slice(b)], "sqeuclidean")

    def quantised(self, is_squared: bool, factor: float = 1) -> Quantised | None:
        """None in few dimensions, where floats are as fast, and where squares would vanish."""
        fits = self._by_product and self._norms.max() > 1e-200
        return Quantised(self._centred, is_squared, factor) if fits else None

    def between(self, a: Array, b: Array, join: np.ufunc = np.subtract) -> Array:
        """With `np.add`, from each a to the opposite of its b."""
        squares, points = np.empty(len(a)), self.points
        for part in slices(len(a), points.shape[1]):
            squares[part] = square_norms(join(points[a[part]], points[b[part]], dtype=np.float64))
        return squares


class _OfChords(Distances):
    # No distance is over `_reach` times the largest from the first point.
    _reach = 2.0
    # A relative error of the squared chord becomes at most this multiple of it in the distance.
    _condition = 0.5

    def __init__(self, chords: Chords, absolute_error: float) -> None:
        """`absolute_error` is what the squared chords' absolute error can cause in a distance."""
        self._chords, (self.size, self.terms) = chords, chords.points.shape
        from_first = self.between(np.zeros(self.size, int), np.arange(self.size))
        self._scale = scale = self._reach * float(from_first.max())
        relative = self._condition * chords.relative_error
        self.error = float(min(relative * scale, absolute_error + 8 * ROUNDING * scale))

    def block(self, a: Array, b: Array) -> Array:
        distances = np.empty((len(a), len(b)))
        for part in slices(len(b), max(len(a), _LEAST_ROWS)):
            distances[:, part] = self._of(self._chords.block(a, b[part]), a[:, None], b[part])
        return distances

    def between(self, a: Array, b: Array) -> Array:
        return self._of(self._chords.between(a, b), a, b)

    @abstractmethod
    def _of(self, squares: Array, a: Array, b: Array) -> Array:
        """The indices broadcast to the shape of `squares`, which may be overwritten."""


class Euclidean(_OfChords):
    is_metric = True

    def __init__(self, points: Array, control: Control) -> None:
        # The squares of very small numbers would vanish. A power of two scales without rounding.
        largest = transformed(points, lambda rows: abs(rows).max(axis=1), control).max()
        self._unit = 2.0 ** math.frexp(largest)[1] if largest < 1e-100 else 1.0
        if self._unit != 1:
            points = transformed(points, lambda rows: rows / self._unit, control)
        chords = Chords(points, control)
        super().__init__(chords, chords.root_error * self._unit)

    def quantised(self) -> Quantised | None:
        return self._chords.quantised(is_squared=False) if self._unit == 1 else None

    def _of(self, squares: Array, a: Array, b: Array) -> Array:
        return np.multiply(np.sqrt(squares, out=squares), self._unit, out=squares)


class SquaredEuclidean(_OfChords):
    _reach, _condition, _factor = 4, 1, 1.0

    def __init__(self, points: Array, control: Control) -> None:
        chords = Chords(points, control)
        super().__init__(chords, chords.square_error * self._factor)

    def quantised(self) -> Quantised | None:
        return self._chords.quantised(is_squared=True, factor=self._factor)

    def _of(self, squares: Array, a: Array, b: Array) -> Array:
        return squares if self._factor == 1 else np.multiply(squares, self._factor, out=squares)


class Cosine(SquaredEuclidean):
    """1 − cos θ is half the squared chord of the unit sphere, in which nothing cancels."""

    _factor = 0.5

    def __init__(self, points: Array, control: Control, centred: bool = False) -> None:
        directions = transformed(points, partial(_directions, centred=centred), control)
        super().__init__(directions, control)
        moved = _direction_error(self.terms) * (1 + centred * 2 * (2 + self.terms**0.5))
        self.shift = moved * (math.sqrt(2 * self._scale) + moved)


class Angular(_OfChords):
    """The arcsine is steep near opposite points, so those are measured from the opposite."""

    is_metric = True
    _condition = 2  # tan(θ/2) / θ is below 1.5, and the rest covers the rounding of the norms

    def __init__(self, points: Array, control: Control) -> None:
        chords = Chords(transformed(points, _directions, control), control)
        super().__init__(chords, 5 * chords.root_error)  # 1 / cos(θ/2) is at most 4; likewise
        self.shift = 8 * _direction_error(self.terms)

    def _of(self, squares: Array, a: Array, b: Array) -> Array:
        wide = squares > 3.75
        a, b = (np.broadcast_to(ends, wide.shape)[wide] for ends in (a, b))
        squares[wide] = self._chords.between(a, b, np.add)
        angles = 2 * np.arcsin(np.sqrt(squares, out=squares) / 2)
        angles[wide] = np.pi - angles[wide]
        return angles


class _Hyperbolic(_OfChords):
    """The points are those of curvature −1. In space of curvature −C, all is 1 / √C as long."""

    is_metric = True

    def __init__(self, chord_ends: Array, control: Control, curvature: float, shift: float) -> None:
        self._length = curvature**-0.5
        # δ ≤ ln 2 at curvature −1 (lemma G9); the rest covers rounding.
        self.upper_bound = (2 * math.log(2) + 1e-9) * self._length
        # No rounding can move δ by more than that bound.
        self.shift = min(shift * self._length, self.upper_bound / 4)
        chords = Chords(chord_ends, control)
        # A relative error of sinh²(d/2) moves d by tanh(d/2) times as much.
        super().__init__(chords, chords.relative_error * self._length)

    def _of_squared_sinh(self, squares: Array) -> Array:
        """d from sinh²(d/2), in place."""
        return 2 * self._length * np.arcsinh(np.sqrt(squares, out=squares), out=squares)


class Poincare(_Hyperbolic):
    """sinh²(d/2) = |x − y|² / ((1 − |x|²)(1 − |y|²))."""

    def __init__(self, points: Array, control: Control, curvature: float = 1) -> None:
        if curvature != 1:
            points = transformed(points, lambda rows: rows * curvature**0.5, control)
        self._stretch = 1 / transformed(points, room_in_ball, control)
        roundings = 32 * (curvature != 1) + 2**-22 * (points.shape[1] + 8) ** 1.5
        super().__init__(points, control, curvature, roundings * ROUNDING * self._stretch.max())

    def _of(self, squares: Array, a: Array, b: Array) -> Array:
        squares *= self._stretch[a] * self._stretch[b]
        return self._of_squared_sinh(squares)


class Lorentz(_Hyperbolic):
    """At radii r and s and the angle θ, sinh²(d/2) = sinh²((r − s)/2) + sinh r sinh s sin²(θ/2).

    The usual arcosh of the inner product loses all its digits far from the origin.
    """

    def __init__(self, points: Array, control: Control, curvature: float = 1) -> None:
        space = points[:, 1:]
        self._sinh = np.sqrt(transformed(space, square_norms, control)) * curvature**0.5
        self._radius = np.arcsinh(self._sinh)
        shift = 4 * _direction_error(space.shape[1]) * self._sinh.max()
        super().__init__(transformed(space, _directions, control), control, curvature, shift)

    def _of(self, squares: Array, a: Array, b: Array) -> Array:
        squares *= self._sinh[a] * self._sinh[b] / 4
        squares += np.sinh(abs(self._radius[a] - self._radius[b]) / 2) ** 2
        return self._of_squared_sinh(squares)


class ByCoordinates(Distances):
    """The sum of the coordinates' gaps, or with `np.maximum` their largest. SciPy's are slow."""

    is_metric = True

    def __init__(self, points: Array, control: Control, join: np.ufunc = np.add) -> None:
        self._points, self._join = transformed(points, np.asarray, control), join
        self.size, self.terms = points.shape
        farthest = self.between(np.zeros(self.size, int), np.arange(self.size)).max()
        self.error = float(2 * (self.terms + 8) * ROUNDING * farthest)  # k roundings, of Δ at most

    def block(self, a: Array, b: Array) -> Array:
        distances, columns = np.empty((len(a), len(b))), np.zeros((self.terms, _COLUMNS))
        _join_gaps(self._points, a, b, self._join is np.add, columns, np.empty(_COLUMNS), distances)
        return distances

    def between(self, a: Array, b: Array) -> Array:
        gaps = (abs(self._points[a[p]] - self._points[b[p]]) for p in slices(len(a), self.terms))
        return np.concatenate([self._join.reduce(some, axis=1) for some in gaps])


@kernel
def _join_gaps(
    points: Array, a: Array, b: Array, adds: bool, columns: Array, own: Array, distances: Array
) -> None:
    """Some of `b` are transposed, so that the innermost loop runs over them and vectorises."""
    for first in range(0, len(b), _COLUMNS):
        for j, point in enumerate(b[first : first + _COLUMNS]):
            for k in range(len(columns)):
                columns[k, j] = points[point, k]
        for i, point in enumerate(a):
            own[:] = 0
            for k, x in enumerate(points[point]):
                for j in range(_COLUMNS):
                    gap = abs(columns[k, j] - x)
                    own[j] = own[j] + gap if adds else max(own[j], gap)
            for j in range(min(_COLUMNS, len(b) - first)):
                distances[i, first + j] = own[j]


def haversine(points: Array, control: Control) -> Angular:
    def on_sphere(rows: Array) -> Array:
        latitude, longitude = rows.T
        around = np.cos(latitude) * [np.cos(longitude), np.sin(longitude)]
        return np.column_stack([*around, np.sin(latitude)])

    return Angular(transformed(points, on_sphere, control), control)


def room_in_ball(points: Array) -> Array:
    """1 − |x|², also at the very rim: the squares of the leading 24 bits add up exactly."""
    leading = np.round(points * 2**24) / 2**24
    return (1 - square_norms(leading)) - np.einsum("ij,ij->i", points - leading, points + leading)


def _directions(rows: Array, centred: bool = False) -> Array:
    """Unit vectors, in place. A zero vector stays."""
    if centred:
        # Otherwise the mean would round by a share of any common offset.
        rows -= rows[:, :1].copy()
        rows -= rows.mean(axis=1, keepdims=True)
    largest = abs(rows).max(axis=1, keepdims=True)
    rows /= np.where(largest, largest, 1)  # so that no square vanishes
    rows /= np.sqrt(np.maximum(square_norms(rows), 1))[:, None]
    return rows


def _direction_error(dimensions: int) -> float:
    """The most that the rounding in `_directions` moves a chord."""
    return (dimensions + 8) * ROUNDING
