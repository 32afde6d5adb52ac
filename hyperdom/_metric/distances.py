"""Distances that need not be whole numbers, as the solvers see them."""

import math
import sys
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hyperdom._metric.slices import slices
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

if TYPE_CHECKING:
    from hyperdom._metric.quantised import Quantised

MOST_POINTS = 2**26  # The search packs a point's number into 26 bits.
LARGEST = 1e300  # sums of such distances are still finite
UNBOUNDED = sys.float_info.max  # stands for an upper bound that is not known yet

_ROWS, _COLUMNS = 256, 4096


class Distances(ABC):
    """A symmetric matrix of finite numbers, none negative, with a zero diagonal.

    Any thread may call its methods.
    """

    size: int
    error = 0.0  # neither `block` nor `between` is farther than this from the true distance
    # That is the distance of the points as they were normalised, which has moved it by up to this.
    shift = 0.0
    terms = 1  # how many numbers of each point go into one distance
    upper_bound = UNBOUNDED  # on 2δ, where the geometry gives one
    is_metric = False  # whether the true distances are known to obey the triangle inequality
    checksum = 0  # It tells the blocks of one graph apart.
    columns_at_once = 4096  # the width at which `block` is fastest
    matrix_up_to = 4096  # So many points have a `matrix` within some seconds.
    pool = 0  # If `between` is slow, so many rows of a `block` are cheapest together.

    def block(self, a: Array, b: Array) -> Array:
        """d(a[i], b[j]), as a new float64 array (len(a), len(b)), by the fastest means."""
        distances = np.empty((len(a), len(b)))
        for part in slices(len(a), len(b)):
            pairs = a[part].repeat(len(b)), np.tile(b, len(a[part]))
            distances[part] = self.between(*pairs).reshape(-1, len(b))
        return distances

    @abstractmethod
    def between(self, a: Array, b: Array) -> Array:
        """d(a[i], b[i]), float64 (k,). A witness's value is computed from these."""

    def matrix(self, chosen: Array, control: Control) -> Array:
        """The `block` among these distinct points, on all threads."""
        control.reserve(8 * len(chosen) ** 2)
        matrix = np.empty((len(chosen),) * 2)

        def fill(part: slice) -> None:
            control.check()
            matrix[part] = self.block(chosen[part], chosen)

        control.map(fill, (slice(at, at + _ROWS // 4) for at in range(0, len(chosen), _ROWS // 4)))
        return matrix

    def quantised(self) -> "Quantised | None":
        """A coarser and faster way to the same distances, if there is one."""
        return None

    def diagonals_at(self, x: Array, y: Array) -> Array:
        """For each y, the mask of those among up to 64 x with which it may be a diagonal."""
        return np.full(len(y), -1)

    def twice_deltas(self, quadruples: Array) -> Array:
        return four_point_gaps(self.between(*six_pairs(quadruples)))


def six_pairs(quadruples: Array) -> tuple[Array, Array]:
    """The ends of ab, ac, ad and then of cd, bd, bc, for each row a, b, c, d."""
    return quadruples[:, [0, 0, 0, 2, 1, 1]].ravel(), quadruples[:, [1, 2, 3, 3, 3, 2]].ravel()


def four_point_gaps(lengths: Array) -> Array:
    """2δ of each quadruple, from the lengths of its `six_pairs`."""
    sums = np.sort(lengths.reshape(-1, 2, 3).sum(axis=1))
    return sums[:, 2] - sums[:, 1]


def tolerance_for(diameter: float, error: float) -> float:
    """By how much the true δ may exceed the one found, if the distances have this error."""
    return 2.0**-46 * diameter + 16 * error


def stated_tolerance(diameter: float, error: float, shift: float = 0) -> float:
    """That of theorem R. Below 10⁻³⁰⁸ floats are evenly spaced, so rounding no longer shrinks."""
    return float(tolerance_for(diameter, error + math.ulp(0) * bool(diameter)) + 2 * shift)


class DistanceSummary(NamedTuple):
    eccentricities: Array  # float64 (n,)
    diameter: float
    mean_distance: float  # between distinct points


def summarise(distances: Distances, control: Control) -> DistanceSummary:
    """One pass over all distances, without a matrix."""
    points = np.arange(distances.size)

    def of_share(first: int) -> tuple[Array, float]:
        farthest, total = np.zeros(len(points)), 0.0
        for row in range(first * _ROWS, len(points), control.threads * _ROWS):
            for column in range(row, len(points), _COLUMNS):
                control.check()
                a, b = points[row : row + _ROWS], points[column : column + _COLUMNS]
                block = distances.block(a, b)
                farthest[a] = np.maximum(farthest[a], block.max(axis=1))
                farthest[b] = np.maximum(farthest[b], block.max(axis=0))
                total += 2 * block.sum() - (block[:, : len(a)].sum() if column == row else 0)
        return farthest, total

    farthest, totals = zip(*control.map(of_share, range(control.threads)), strict=True)
    eccentricities = np.max(farthest, axis=0)
    diameter = distances.between(np.full(len(points), eccentricities.argmax()), points).max()
    pairs = max(1, len(points) * (len(points) - 1))
    return DistanceSummary(eccentricities, float(diameter), float(sum(totals) / pairs))
