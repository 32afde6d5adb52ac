"""One pass over all distances, without a matrix."""

from typing import NamedTuple

import numpy as np

from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

_ROWS, _COLUMNS = 256, 4096


class DistanceSummary(NamedTuple):
    eccentricities: Array  # float64 (n,)
    diameter: float
    mean_distance: float  # between distinct points


def summarise(distances: Distances, control: Control) -> DistanceSummary:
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
