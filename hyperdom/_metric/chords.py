"""Squared Euclidean distances, from which most metrics of points follow."""

import numpy as np

from hyperdom._metric.quantised import Quantised
from hyperdom._metric.slices import as_slice, mapping_of, slices, square_norms
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

ROUNDING = 2.0**-53  # u: the relative error of one operation

_PRODUCT_ABOVE = 16  # dimensions
# Where more than this share of a block must be computed again, computing all of it is faster.
_MOST_REDONE = 1 / 4


class Chords:
    """With three bounds on how far `block` is from `between`.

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
