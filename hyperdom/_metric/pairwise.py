"""Metrics that are no function of a chord: SciPy's other ones, and the user's own."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from hyperdom._errors import InputError
from hyperdom._metric.chords import ROUNDING
from hyperdom._metric.distances import LARGEST, Distances
from hyperdom._metric.slices import as_slice, slices, transformed
from hyperdom._metric.stored import Stored
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

# Makes the error for two points and the value that the metric gave them.
PairFault: TypeAlias = Callable[[int, int, object], InputError]

_PROBED_POINTS = 32


class FromScipy(Distances):
    """`cdist` gives `block` and `between` alike. They differ at most in how its sums round."""

    def __init__(self, points: Array, name: str, fault: PairFault, control: Control) -> None:
        from scipy.spatial.distance import cdist  # slow to import

        self._points, self.size = transformed(points, np.asarray, control), len(points)
        self._cdist, self._name, self._fault = cdist, name, fault
        self.terms = points.shape[1]
        farthest = self.block(np.zeros(1, int), np.arange(self.size)).max()
        self.error = float(8 * (points.shape[1] + 8) * ROUNDING * farthest)

    def block(self, a: Array, b: Array) -> Array:
        points = self._points
        distances, own = np.empty((len(a), len(b))), points[a]
        for part in slices(len(b), max(len(a), self.terms)):
            distances[:, part] = self._cdist(own, points[as_slice(b[part])], self._name)
        distances[a[:, None] == b] = 0
        if distances.size and not 0 <= distances.min() <= distances.max() <= LARGEST:
            for i in np.flatnonzero(~_are_distances(distances).all(axis=1)):
                faulty = np.flatnonzero(~_are_distances(distances[i]))
                # Some metrics give 0 / 0 for a repeated point.
                for j in faulty[(points[b[faulty]] != points[a[i]]).any(axis=1)]:
                    raise self._fault(a[i], b[j], distances[i, j].item())
                distances[i, faulty] = 0
        return distances

    def between(self, a: Array, b: Array) -> Array:
        first, second, distances = np.minimum(a, b), np.maximum(a, b), np.empty(len(a))
        order = np.argsort(first)
        for run in np.split(order, np.flatnonzero(np.diff(first[order])) + 1):
            distances[run] = self.block(first[run[:1]], second[run]).ravel()
        return distances


class JensenShannon(Distances):
    """In natural logarithms, as SciPy's, which loses half its digits on similar rows."""

    def __init__(self, points: Array, control: Control) -> None:
        self._shares = transformed(points, lambda rows: rows / rows.sum(axis=1)[:, None], control)
        self.size, self.terms = points.shape
        self.shift = 4 * (self.terms + 32) * ROUNDING  # lemma T25

    def block(self, a: Array, b: Array) -> Array:
        distances = np.empty((len(a), len(b)))
        for part in slices(len(a), len(b)):
            pairs = a[part].repeat(len(b)), np.tile(b, len(a[part]))
            distances[part] = self.between(*pairs).reshape(-1, len(b))
        return distances

    def between(self, a: Array, b: Array) -> Array:
        squares = np.empty(len(a))
        for part in slices(len(a), 16 * self._shares.shape[1]):
            p, q = self._shares[a[part]], self._shares[b[part]]
            both = p + q
            t = abs(p - q) / np.where(both, both, 1)
            terms = (1 + t) * np.log1p(t) + (1 - t) * np.log1p(-np.minimum(t, 1 - ROUNDING))
            squares[part] = np.einsum("ij,ij->i", both, terms) / 4
        return np.sqrt(np.maximum(squares, 0))


class Called:
    """A user's function of two rows. It may be slow, so a matrix keeps what it gave."""

    def __init__(self, points: Array, function: Callable[..., Any], fault: PairFault) -> None:
        self._points, self._function, self._fault = points, function, fault
        probed = np.unique(np.linspace(0, len(points) - 1, _PROBED_POINTS).astype(int))
        rows = self._rows(probed)
        # These tell one function from another, for checkpoints.
        self.probes = {(i, j): self._call(rows, i, j) for i, j in combinations(probed.tolist(), 2)}

    def among(self, chosen: Array, control: Control) -> Stored:
        """`chosen` is in rising order."""
        control.reserve(8 * len(chosen) * (len(chosen) + 2 * self._points.shape[1]))
        matrix, rows, indices = np.zeros((len(chosen),) * 2), self._rows(chosen), chosen.tolist()
        for a, i in enumerate(indices):
            for b, j in enumerate(indices[a + 1 :], a + 1):
                if b % 16 == 0:
                    control.check()
                known = self.probes.get((i, j))
                matrix[a, b] = matrix[b, a] = self._call(rows, i, j) if known is None else known
        return Stored(matrix)

    def _rows(self, chosen: Array) -> dict[int, Array]:
        rows = self._points[chosen].astype(np.float64, copy=False)
        rows.flags.writeable = False
        return dict(zip(chosen.tolist(), rows, strict=True))

    def _call(self, rows: dict[int, Array], i: int, j: int) -> float:
        value = self._function(rows[i], rows[j])
        try:
            value = float(value)
        except (TypeError, ValueError):
            raise self._fault(i, j, value) from None
        if 0 <= value <= LARGEST:
            return value
        # Formulas such as 1 − cos θ come out just below 0, or as NaN, for a repeated point.
        if np.array_equal(rows[i], rows[j]):
            return 0.0
        raise self._fault(i, j, value)


def _are_distances(values: Array) -> Array:
    return (values >= 0) & (values <= LARGEST)
