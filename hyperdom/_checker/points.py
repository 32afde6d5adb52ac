"""The distances between points, by formulas in which nothing cancels."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from scipy.spatial.distance import cdist

from hyperdom._checker import Array, expect

Metric: TypeAlias = str | Callable[[Any, Any], float]
Row: TypeAlias = Callable[[int], Array]  # a point's distances to the later ones


def whole_distances(
    values: Array, metric: Metric, curvature: float, pool: Executor
) -> tuple[Array, Fraction]:
    """Their matrix and its unit, in which the largest has 50 bits."""
    row = None if metric == "precomputed" else _row_function(values, metric, curvature)
    matrix = np.zeros((len(values),) * 2)

    def fill(i: int) -> None:
        found = row(i) if row else (values[i, i + 1 :].astype(float) + values[i + 1 :, i]) / 2
        # Some metrics give 0 / 0 for a repeated point.
        odd = np.flatnonzero(~np.isfinite(found))
        found[odd[(values[i + 1 + odd] == values[i]).all(axis=1)]] = 0
        matrix[i, i + 1 :] = matrix[i + 1 :, i] = np.maximum(found, 0)

    list(pool.map(fill, range(len(values) - 1)))
    expect(np.isfinite(largest := matrix.max()), "a distance is not a finite number")
    exponent, whole = math.frexp(largest)[1] - 50, matrix.view(np.int64)
    for i in range(len(matrix)):
        whole[i] = np.rint(np.ldexp(matrix[i], -exponent))
    return whole, Fraction(2) ** exponent


def _row_function(values: Array, metric: Metric, curvature: float) -> Row:
    # Points are normalised in extended precision, where the CPU has it.
    points = values.astype(np.longdouble)
    match metric:
        case "euclidean" | "seuclidean" | "mahalanobis":
            return _chords(_whitened(points, metric))
        case "cosine" | "correlation":
            centre = points.mean(axis=1, keepdims=True) * (metric == "correlation")
            chords = _chords(_directions(points - centre))
            return lambda i: chords(i) ** 2 / 2
        case "angular" | "haversine":
            if metric == "haversine":
                cos, sin = np.cos(points.T), np.sin(points.T)
                points = np.column_stack([cos[0] * cos[1], cos[0] * sin[1], sin[0]])
            chords, to_opposites = (_chords(_directions(points), sign) for sign in (1, -1))
            return lambda i: 2 * np.arctan2(chords(i), to_opposites(i))
        case "poincare" | "lorentz":
            return _hyperbolic(points * np.sqrt(np.longdouble(curvature)), metric, curvature)
        case "jensenshannon":
            shares = (points / points.sum(axis=1, keepdims=True)).astype(float)
            return lambda i: _jensen_shannon(shares[i], shares[i + 1 :])
    points = values.astype(float)
    return lambda i: cdist(points[i : i + 1], points[i + 1 :], metric)[0]


def _chords(points: Array, sign: int = 1) -> Row:
    unit = 2.0 ** math.frexp(abs(points).max())[1]  # so that no square vanishes
    own = (points / unit).astype(float)
    return lambda i: cdist(sign * own[i : i + 1], own[i + 1 :])[0] * unit


def _whitened(points: Array, metric: Metric) -> Array:
    if metric == "euclidean":
        return points
    points = (points - points[0]) / (points - points[0]).std(axis=0, ddof=1)
    if metric == "seuclidean":
        return points
    return np.linalg.qr((points - points.mean(axis=0)).astype(float))[0] * (len(points) - 1) ** 0.5


def _directions(points: Array) -> Array:
    points = points / abs(points).max(axis=1, keepdims=True)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _hyperbolic(points: Array, metric: Metric, curvature: float) -> Row:
    """In the Poincaré ball, sinh(d/2) is the chord over the root of both points' 1 − |x|²."""
    if metric == "lorentz":
        room = 2 / (1 + np.sqrt(1 + (points[:, 1:] ** 2).sum(axis=1)))
        points = points[:, 1:] * room[:, None] / 2
    else:  # The squares of the leading 24 bits add up exactly.
        leading = np.round(points * 2**24) / 2**24
        room = 1 - (leading**2).sum(axis=1) - ((points - leading) * (points + leading)).sum(axis=1)
    chords, stretch = _chords(points), (room**-0.5).astype(float)
    return lambda i: 2 * np.arcsinh(chords(i) * stretch[i] * stretch[i + 1 :]) / curvature**0.5


def _jensen_shannon(p: Array, q: Array) -> Array:
    t = abs(p - q) / np.where(p + q, p + q, 1)
    terms = (1 + t) * np.log1p(t) + (1 - t) * np.log1p(-np.minimum(t, 1 - 2**-53))
    return np.sqrt(np.maximum(((p + q) * terms).sum(axis=1) / 4, 0))
