"""A quick search for three points that break the triangle inequality. No solver relies on it."""

from typing import NamedTuple

import numpy as np

from hyperdom._metric.distances import Distances
from hyperdom._metric.slices import slices
from hyperdom._runtime.jit import Array

ALL_TRIED_UP_TO = 300  # points

_ENTRIES = 16_000_000  # of a stored matrix, for the rows that are compared
_LEAST_ROWS = 8


class Violation(NamedTuple):
    """d(start, end) exceeds d(start, via) + d(via, end)."""

    excess: float
    start: int
    via: int
    end: int


def find_violation(distances: Distances, cost: float, rounding: float) -> Violation | None:
    """`cost` is that of a distance, in stored entries. `rounding` is a share of the largest."""
    random, points = np.random.default_rng(0), np.arange(distances.size)
    order = random.permutation(points)
    sample = np.sort(order[:ALL_TRIED_UP_TO])
    matrix = distances.block(sample, sample)
    slack = rounding * matrix.max() + 3 * distances.error
    best = _among(matrix, sample)
    if best.excess <= slack and len(sample) < len(points):
        starts = np.sort(order[: max(_LEAST_ROWS, int(_ENTRIES / cost / len(points)))])
        best = max(_by_nearest(distances, starts[p]) for p in slices(len(starts), len(points)))
    return best if best.excess > slack else None


def _among(matrix: Array, points: Array) -> Violation:
    def by_way_of(via: int) -> Violation:
        excesses = matrix - matrix[via] - matrix[via, :, None]
        start, end = divmod(int(excesses.argmax()), len(points))
        return Violation(excesses[start, end], points[start], points[via], points[end])

    return max(map(by_way_of, range(len(points))))


def _by_nearest(distances: Distances, starts: Array) -> Violation:
    """An entry that is too long or too short shows most against a nearest neighbour's row."""
    points, each = np.arange(distances.size), np.arange(len(starts))
    rows = distances.block(starts, points)
    rows[each, starts] = np.inf
    nearest = rows.argmin(axis=1)
    rows[each, starts] = 0
    gaps = rows - distances.block(nearest, points)
    excesses = abs(gaps) - rows[each, nearest, None]
    i, end = divmod(int(excesses.argmax()), len(points))
    start, via = (starts[i], nearest[i]) if gaps[i, end] > 0 else (nearest[i], starts[i])
    return Violation(excesses[i, end], start, via, end)
