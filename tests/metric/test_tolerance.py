"""The tolerance against δ of the same numbers in 120 digits, where normalising them rounds most."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import mpmath
import numpy as np
import pytest
from mpmath import fdot, fsum, mpf, sqrt
from places import CASES
from quadruples import deltas

from hyperdom import hyperbolicity
from hyperdom._checker.points import whole_distances

mpmath.mp.dps = 120


def cosine(x, y):
    return 1 - fdot(x, y) / sqrt(fdot(x, x) * fdot(y, y))


def centred(x):
    return x - fsum(x) / len(x)


def poincare(x, y, c):
    room = (1 - c * fdot(x, x)) * (1 - c * fdot(y, y))
    return mpmath.acosh(1 + 2 * c * fdot(x - y, x - y) / room) / sqrt(c)


def lorentz(x, y, c):
    x, y = x[1:] * sqrt(c), y[1:] * sqrt(c)
    return mpmath.acosh(sqrt((1 + fdot(x, x)) * (1 + fdot(y, y))) - fdot(x, y)) / sqrt(c)


def jensenshannon(x, y):
    p, q = x / fsum(x), y / fsum(y)
    logs = (
        a * mpmath.log(2 * a / both) for v in (p, q) for a, both in zip(v, p + q, strict=True) if a
    )
    return sqrt(fsum(logs) / 2)


def haversine(x, y):
    latitude, longitude = (mpmath.sin(angle / 2) ** 2 for angle in x - y)
    return 2 * mpmath.asin(sqrt(latitude + mpmath.cos(x[0]) * mpmath.cos(y[0]) * longitude))


def exact_delta(points, metric, curvature):
    rows, c = np.vectorize(mpf, otypes=[object])(points.astype(float)), mpf(curvature or 1)

    def standardised(x, y):
        spread = rows - rows.sum(axis=0) / len(rows)
        covariance = spread.T @ spread / (len(rows) - 1)
        if metric == "seuclidean":
            covariance = np.diag(covariance.diagonal())
        return sqrt(fdot(x - y, mpmath.lu_solve(covariance.tolist(), (x - y).tolist())))

    distance = {
        "cosine": cosine,
        "angular": lambda x, y: mpmath.acos(1 - cosine(x, y)),
        "correlation": lambda x, y: cosine(centred(x), centred(y)),
        "poincare": lambda x, y: poincare(x, y, c),
        "lorentz": lambda x, y: lorentz(x, y, c),
        "jensenshannon": jensenshannon,
        "haversine": haversine,
    }.get(metric, standardised)
    d = {pair: distance(*rows[list(pair)]) for pair in combinations(range(len(rows)), 2)}
    sums = (
        sorted([d[u, v] + d[x, y], d[u, x] + d[v, y], d[u, y] + d[v, x]])
        for u, v, x, y in combinations(range(len(rows)), 4)
    )
    return max(three[2] - three[1] for three in sums) / 2


def expect_enclosed(points, metric, curvature=None):
    """The checker's own distances must be within half of the tolerance."""
    result = hyperbolicity(points, metric=metric, curvature=curvature)
    truth = exact_delta(points, metric, curvature)
    assert abs(truth - result.delta) <= result.tolerance
    with ThreadPoolExecutor(1) as pool:
        d, unit = whole_distances(points, metric, curvature or 1, pool)
    assert abs(truth - deltas(d).max() * float(unit)) <= result.tolerance / 2
    return result


def huddle(rng, width):
    """Eight points round a random unit vector."""
    centre = rng.normal(size=rng.choice([3, 5, 20]))
    return centre / np.linalg.norm(centre) + width * rng.normal(size=(8, len(centre)))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("metric", ["cosine", "angular", "correlation", "jensenshannon"])
def test_lemma_t25_nearly_parallel_vectors(metric, seed):
    rng = np.random.default_rng(seed)
    points = huddle(rng, 10.0 ** -(5 + seed)) + 10.0 ** (seed % 4) * (metric == "correlation")
    result = expect_enclosed(abs(points) * rng.uniform(1, 3, (8, 1)), metric)
    assert result.tolerance < 1e-12


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("curvature", [1, 0.1, 3])
def test_lemma_t25_points_near_the_rim_of_the_ball(curvature, seed):
    rng, gap = np.random.default_rng(seed), 10.0 ** -(4 + 1.5 * seed)
    points = huddle(rng, gap)
    points *= ((1 - gap * rng.uniform(1, 3, 8)) / np.linalg.norm(points, axis=1))[:, None]
    result = expect_enclosed(points / curvature**0.5, "poincare", curvature)
    assert result.tolerance < 1e-11 + (1e-13 if curvature != 1 else 1e-19) / gap


@pytest.mark.parametrize("radius", [1, 10, 15, 20, 25, 30, 40])
@pytest.mark.parametrize("curvature", [1, 0.3])
def test_lemma_t25_points_far_out_on_the_hyperboloid(curvature, radius):
    rng = np.random.default_rng(radius)
    space = huddle(rng, 1 / np.sinh(radius)) * np.sinh(radius + rng.random((8, 1)))
    points = np.column_stack([np.sqrt(1 + (space**2).sum(axis=1)), space]) / curvature**0.5
    result = expect_enclosed(points, "lorentz", curvature)
    assert result.tolerance < min(1e-12 * np.exp(radius), 0.7 / curvature**0.5)


@pytest.mark.parametrize("seed", range(6))
def test_lemma_t25_nearby_places_and_standardised_columns(seed):
    rng = np.random.default_rng(seed)
    expect_enclosed(rng.random(2) + 10.0 ** -(6 + seed) * rng.random((8, 2)), "haversine")
    points = rng.normal(size=(8, 3))
    points[:, 2] = points[:, 1] + 10.0**-seed * points[:, 2]
    for metric in ("seuclidean", "mahalanobis"):
        assert expect_enclosed(points + 100.0**seed, metric).tolerance < 1e-6


def test_the_files_whose_rounding_was_not_covered():
    result = expect_enclosed(np.load(CASES / "solvers/lorentz-radius-20.npy"), "lorentz")
    assert abs(result.delta - 0.201084900972) < result.tolerance < 1e-5
    expect_enclosed(np.loadtxt(CASES / "solvers/nearly-parallel.txt"), "cosine")
