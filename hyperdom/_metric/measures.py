"""For each metric of points, named or the user's own: what it asks of them, and how it measures."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.table import Numbers
from hyperdom._graph.csr import alike
from hyperdom._metric import geometries
from hyperdom._metric.distances import LARGEST, Distances
from hyperdom._metric.geometries import ROUNDING
from hyperdom._metric.slices import as_slice, first_where, slices, square_norms, transformed
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import reserve

# From any of the rows. What depends on the data was fixed from all of them.
Measure: TypeAlias = Callable[[Array, Control], Distances]

BOOLEAN = ("dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
# These can break the triangle inequality.
NO_METRICS = ("braycurtis", "correlation", "cosine", "sqeuclidean", *BOOLEAN)

_MEASURES: dict[str, Measure] = {
    "euclidean": geometries.Euclidean,
    "sqeuclidean": geometries.SquaredEuclidean,
    "cosine": geometries.Cosine,
    "angular": geometries.Angular,
    "correlation": partial(geometries.Cosine, centred=True),
    "haversine": geometries.haversine,
    "cityblock": geometries.ByCoordinates,
    "chebyshev": partial(geometries.ByCoordinates, join=np.maximum),
}
_LARGEST_COORDINATE = 1e100  # sums of squares are then finite
_OFF_HYPERBOLOID = 1e-4  # as a share of the first coordinate; four printed decimals stay within it

# Makes the error for two points and the value that the metric gave them.
PairFault: TypeAlias = Callable[[int, int, object], InputError]

_PROBED_POINTS = 32


def own_measure(name: str, numbers: Numbers, curvature: float, notes: list[str]) -> Measure | None:
    """None leaves the metric to SciPy."""
    cause = "a coordinate must be a finite number up to 1e100, not {}"
    _refuse(numbers, lambda rows: ~(abs(rows.astype(float)) <= _LARGEST_COORDINATE), cause.format)
    match name:
        case "seuclidean" | "mahalanobis":
            return _standardised(name, numbers)
        case "cosine" | "angular":
            cause = f"a zero vector has no direction, and so no {name} distance"
            _refuse(numbers, lambda rows: ~rows.any(axis=1), lambda _: cause)
        case "correlation":
            cause = "a constant row has no correlation"
            _refuse(numbers, lambda rows: np.ptp(rows, axis=1) == 0, lambda _: cause)
        case "jensenshannon":
            cause = f"{name} takes rows of shares or counts"
            _refuse(numbers, lambda rows: rows < 0, lambda value: f"{cause}, not {value!s}")
            _refuse(numbers, lambda rows: ~rows.any(axis=1), lambda _: f"{cause}, not only zeros")
            return JensenShannon
        case "haversine":
            _expect_on_sphere(numbers)
        case "poincare":
            _expect_in_ball(numbers, curvature)
            return partial(geometries.Poincare, curvature=curvature)
        case "lorentz":
            _expect_on_hyperboloid(numbers, curvature, notes)
            return partial(geometries.Lorentz, curvature=curvature)
    return _MEASURES.get(name)


def _refuse(numbers: Numbers, test: Callable[[Array], Any], why: Callable[[Array], str]) -> None:
    """`test` finds faulty rows or entries, and `why` gets the first."""
    if where := first_where(numbers.values, test):
        place = numbers.place(where[0], where[1] if where[1:] else None)
        raise InputError(why(numbers.values[where]), numbers.path, place)


def _expect_on_sphere(numbers: Numbers) -> None:
    takes = "haversine takes latitude and longitude in radians"
    if (columns := numbers.values.shape[1]) != 2:
        cause = f"{takes}, but there are {columns:,} columns; see {option('drop_columns')}"
        raise InputError(cause, numbers.path)
    cause = f"{takes}, and {{!s}} is out of range; multiply degrees by π / 180"
    _refuse(numbers, lambda rows: abs(rows) > np.array([np.pi / 2, 2 * np.pi]) + 1e-4, cause.format)


def _expect_in_ball(numbers: Numbers, curvature: float) -> None:
    def why(point: Array) -> str:
        norm = np.linalg.norm(point.astype(np.float64))
        return (
            f"this point is outside the Poincaré ball: its norm is {norm:.10g}, not below "
            f"{curvature**-0.5:.10g}; see {option('curvature')}"
        )

    def are_outside(rows: Array) -> Array:
        return geometries.room_in_ball(rows.astype(np.float64) * curvature**0.5) <= 0

    _refuse(numbers, are_outside, why)


def _expect_on_hyperboloid(numbers: Numbers, curvature: float, notes: list[str]) -> None:
    def height(rows: Array) -> Array:
        return np.sqrt(1 / curvature + square_norms(rows[:, 1:].astype(np.float64)))

    if numbers.values.shape[1] < 2:
        raise InputError("lorentz takes points with two or more coordinates", numbers.path)
    sample = numbers.values[:: 1 + len(numbers.values) // 1000].astype(np.float64)
    precision = _precision(sample)
    _expect_curvature(numbers, sample, precision, curvature)
    allowed = max(_OFF_HYPERBOLOID, 2 * precision)
    if (abs(sample[:, 0] / height(sample) - 1) > _OFF_HYPERBOLOID).any():
        notes.append(
            "The points have half precision. The first coordinate is computed from the others."
        )
    _refuse(
        numbers,
        lambda rows: abs(rows[:, 0] / height(rows) - 1) > allowed,
        lambda point: (
            f"this point is off the hyperboloid of curvature −{curvature:g}: its first coordinate "
            f"must be √({1 / curvature:g} + x₁² + x₂² + …) = {height(point[None])[0]:.10g}, not "
            f"{point[0]!s}"
        ),
    )


def _precision(values: Array) -> float:
    """The relative step of the narrowest of bfloat16, float16, float32 and float64 that has all."""
    mantissas = np.frexp(values)[0]
    bits = next((n for n in (8, 11, 24) if not (mantissas * 2**n % 1).any()), 53)
    return 2.0 ** (1 - bits)


def _expect_curvature(numbers: Numbers, sample: Array, precision: float, curvature: float) -> None:
    """Far from the origin all hyperboloids are close, but x₀² − x₁² − … still tells them apart."""
    nearest = sample[np.argsort(abs(sample[:, 0]))[:25]]
    radii = nearest[:, 0] ** 2 - square_norms(nearest[:, 1:])
    k = float(np.median(radii))
    noise = max(10 * np.median(abs(radii - k)), 4 * precision * np.median(nearest[:, 0] ** 2))
    if (
        len(np.unique(nearest[:, 0])) > 3
        and k > 0
        and abs(k - 1 / curvature) > max(noise, 1e-3 / curvature)
    ):
        raise InputError(
            f"the points are on the hyperboloid x₀² − x₁² − x₂² − … = {k:.4g}, not "
            f"{1 / curvature:.4g}; use {option('curvature', float(f'{1 / k:.6g}'))}",
            numbers.path,
        )


def _standardised(name: str, numbers: Numbers) -> Measure:
    """Both are Euclidean distances after a linear map."""
    values = numbers.values
    if len(values) == 1:
        return geometries.Euclidean
    reserve(32 * values.size)
    for column in np.flatnonzero(np.ptp(values, axis=0) == 0).tolist():
        cause = f"{name} divides by each column's variance, but this one is constant"
        advice = f"leave it out with {option('drop_columns')}"
        raise InputError(f"{cause}; {advice}", numbers.path, numbers.place(0, column))
    # Without the first point as the origin, the mean would round by a share of any common offset.
    origin = values[0].astype(np.float64)
    spread, (size, dimensions) = (values - origin).std(axis=0, ddof=1), values.shape
    whitening, roundings = None, size + 8.0
    if name == "mahalanobis":
        # The factor of the points is conditioned as the square root of their covariance.
        scaled = (values - origin) / spread
        _, scales, axes = np.linalg.svd(np.linalg.qr(scaled - scaled.mean(axis=0), mode="r"))
        if size <= dimensions or scales[-1] < np.sqrt(ROUNDING) * scales[0]:
            raise InputError(
                "mahalanobis inverts the covariance, but that is singular: there are too few "
                "points, or some columns follow from the others",
                numbers.path,
            )
        whitening = axes.T / scales * np.sqrt(size - 1)
        roundings *= dimensions * scales[0] / scales[-1]

    def measure(rows: Array, control: Control) -> Distances:
        control.reserve(32 * rows.size)
        points = (rows - origin) / spread
        if whitening is not None:  # A matrix product may round two equal rows differently.
            points, index = np.unique(points, axis=0, return_inverse=True)
            points = (points @ whitening)[index]
        distances = geometries.Euclidean(points, control)
        distances.shift = 4 * roundings * ROUNDING * float(square_norms(points).max()) ** 0.5
        return distances

    return measure


class FromScipy(Distances):
    """`cdist` gives `block` and `between` alike. They differ at most in how its sums round."""

    def __init__(self, points: Array, name: str, fault: PairFault, control: Control) -> None:
        from scipy.spatial.distance import cdist  # slow to import

        self._points, self.size = transformed(points, np.asarray, control), len(points)
        self._cdist, self._name, self._fault = cdist, name, fault
        self.terms, self.is_metric = points.shape[1], name in ("canberra", "hamming", "jaccard")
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
        for run in alike(first):
            distances[run] = self.block(first[run[:1]], second[run]).ravel()
        return distances


class JensenShannon(Distances):
    """In natural logarithms, as SciPy's, which loses half its digits on similar rows."""

    is_metric = True

    def __init__(self, points: Array, control: Control) -> None:
        self._shares = transformed(points, lambda rows: rows / rows.sum(axis=1)[:, None], control)
        self.size, self.terms = points.shape
        self.shift = 4 * (self.terms + 32) * ROUNDING  # lemma T25

    def between(self, a: Array, b: Array) -> Array:
        squares = np.empty(len(a))
        for part in slices(len(a), 16 * self._shares.shape[1]):
            p, q = self._shares[a[part]], self._shares[b[part]]
            both = p + q
            t = abs(p - q) / np.where(both, both, 1)
            terms = (1 + t) * np.log1p(t) + (1 - t) * np.log1p(-np.minimum(t, 1 - ROUNDING))
            squares[part] = np.einsum("ij,ij->i", both, terms) / 4
        return np.sqrt(np.maximum(squares, 0))


class Called(Distances):
    """A user's function of two rows. It may be slow, so a matrix keeps what it gave."""

    matrix_up_to = 1024

    def __init__(self, points: Array, function: Callable[..., Any], fault: PairFault) -> None:
        self._points, self._function, self._fault = points, function, fault
        self.size = len(points)
        probed = np.unique(np.linspace(0, len(points) - 1, _PROBED_POINTS).astype(int))
        rows = self._rows(probed)
        # These tell one function from another, for checkpoints.
        self.probes = {(i, j): self._call(rows, i, j) for i, j in combinations(probed.tolist(), 2)}

    def matrix(self, chosen: Array, control: Control) -> Array:
        """`chosen` is in rising order."""
        control.reserve(8 * len(chosen) * (len(chosen) + 2 * self._points.shape[1]))
        matrix, rows, indices = np.zeros((len(chosen),) * 2), self._rows(chosen), chosen.tolist()
        for a, i in enumerate(indices):
            for b, j in enumerate(indices[a + 1 :], a + 1):
                if b % 16 == 0:
                    control.check()
                known = self.probes.get((i, j))
                matrix[a, b] = matrix[b, a] = self._call(rows, i, j) if known is None else known
        return matrix

    def between(self, a: Array, b: Array) -> Array:
        rows = self._rows(np.union1d(a, b))
        pairs = zip(np.minimum(a, b).tolist(), np.maximum(a, b).tolist(), strict=True)
        return np.array([self._call(rows, i, j) if i != j else 0.0 for i, j in pairs])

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
