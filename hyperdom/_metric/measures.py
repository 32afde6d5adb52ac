"""For each named metric of points: what it asks of them, and how it measures them."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.table import Numbers
from hyperdom._metric import geometries
from hyperdom._metric.chords import ROUNDING
from hyperdom._metric.distances import Distances
from hyperdom._metric.pairwise import JensenShannon
from hyperdom._metric.slices import first_where, square_norms
from hyperdom._runtime.jit import Array

# From any of the rows. What depends on the data was fixed from all of them.
Measure: TypeAlias = Callable[[Array], Distances]

BOOLEAN = ("dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
# These can break the triangle inequality.
NO_METRICS = ("braycurtis", "correlation", "cosine", "sqeuclidean", *BOOLEAN)

_MEASURES: dict[str, Measure] = {
    "euclidean": geometries.Euclidean,
    "sqeuclidean": geometries.SquaredEuclidean,
    "cosine": geometries.Cosine,
    "angular": geometries.Angular,
    "correlation": geometries.correlation,
    "jensenshannon": JensenShannon,
    "haversine": geometries.haversine,
}
_LARGEST_COORDINATE = 1e100  # sums of squares are then finite
_OFF_HYPERBOLOID = 1e-4  # as a share of the first coordinate; four printed decimals stay within it


def own_measure(name: str, numbers: Numbers, curvature: float, notes: list[str]) -> Measure | None:
    """None leaves the metric to SciPy."""
    _refuse(
        numbers,
        lambda rows: ~(abs(rows.astype(np.float64)) <= _LARGEST_COORDINATE),
        lambda value: f"a coordinate must be a finite number up to 1e100, not {value}",
    )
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
    _refuse(
        numbers,
        lambda rows: abs(rows) > np.array([np.pi / 2, 2 * np.pi]) + 1e-4,
        lambda value: f"{takes}, and {value!s} is out of range; multiply degrees by π / 180",
    )


def _expect_in_ball(numbers: Numbers, curvature: float) -> None:
    def why(point: Array) -> str:
        norm = np.linalg.norm(point.astype(np.float64))
        return (
            f"this point is outside the Poincaré ball: its norm is {norm:.10g}, not below "
            f"{curvature**-0.5:.10g}; see {option('curvature')}"
        )

    def are_outside(rows: Array) -> Array:
        return geometries.room_in_ball(geometries.at_unit_curvature(rows, curvature)) <= 0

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
    for column in np.flatnonzero(np.ptp(values, axis=0) == 0).tolist():
        cause = f"{name} divides by each column's variance, but this one is constant"
        advice = f"leave it out with {option('drop_columns')}"
        raise InputError(f"{cause}; {advice}", numbers.path, numbers.place(0, column))
    mean, spread = values.mean(axis=0, dtype=float), values.std(axis=0, dtype=float, ddof=1)
    if name == "seuclidean":
        return lambda rows: geometries.Euclidean((rows - mean) / spread)

    # The factor of the points is conditioned as the square root of their covariance.
    _, scales, axes = np.linalg.svd(np.linalg.qr((values - mean) / spread, mode="r"))
    if len(values) <= values.shape[1] or scales[-1] < np.sqrt(ROUNDING) * scales[0]:
        raise InputError(
            "mahalanobis inverts the covariance, but that is singular: there are too few points, "
            "or some columns follow from the others",
            numbers.path,
        )
    whitening = axes.T / scales * np.sqrt(len(values) - 1)

    def whitened(rows: Array) -> Distances:
        # A matrix product may round two equal rows differently.
        distinct, index = np.unique(rows, axis=0, return_inverse=True)
        return geometries.Euclidean(((distinct - mean) / spread @ whitening)[index])

    return whitened
