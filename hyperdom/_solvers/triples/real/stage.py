"""A stage on a rounded matrix."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.ranges import fill_ranges, unfilled_ranges
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE, tiled
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.place import numbering_of
from hyperdom._solvers.triples.diagonals import diagonals_from_rows
from hyperdom._solvers.triples.fourths import Wanted, find_fourths, twice_taus
from hyperdom._solvers.triples.leaning import Diagonals, Sides
from hyperdom._solvers.triples.lists import Lists
from hyperdom._solvers.triples.real.matrix import RoundedMatrix

ENDS_AT_ONCE = 64  # Each thread lists the diagonals of this many ends at a time.
_CHECKED_AT_ONCE = 4096


def check_best(
    distances: Distances,
    order: Array,
    matrix: RoundedMatrix,
    quadruples: Array,
    slack: int,
    bounds: RealBounds,
    control: Control,
) -> None:
    """Measure again those that are within `slack` of the best in the matrix (lemma T18)."""
    rounded = twice_taus(matrix.rows, quadruples)
    best = order[quadruples[rounded >= rounded.max() - slack]]
    control.count(Work.CHECKED, len(best))
    control.count(Work.CHECKED_TERM, len(best) * distances.terms)
    for some in np.array_split(best, 1 + len(best) // _CHECKED_AT_ONCE):
        control.count(Work.CALL, 1)
        values = distances.twice_deltas(some)
        bounds.raise_lower(values.max(), some[values.argmax()])


class MatrixStage:
    """It finds every quadruple whose 2τ is above both `least` and the lower bound.

    Four entries make up a 2τ, so rounding moves it by at most four times their error. Whatever
    comes that near is checked in the distances themselves.
    """

    def __init__(
        self,
        distances: Distances,
        order: Array,
        matrix: RoundedMatrix,
        potential: Array,
        bounds: RealBounds,
        control: Control,
    ) -> None:
        self._distances, self._order, self._matrix = distances, order, matrix
        self._bounds, self._control = bounds, control
        self.size = self.corners = self.heads = matrix.size
        self.least, self.triples, self.checking_work = 0.0, 0, 0.0
        self.potential = tiled(potential, matrix.table.dtype)
        self._ranges = unfilled_ranges(self.potential, len(matrix.rows.distance))

        def sum_up(starts: Array) -> Array:
            control.check()
            fill_ranges(self._ranges, matrix.rows.distance, starts, self.size)
            return matrix.table[starts[0] // matrix.width :][: len(starts)].sum(
                axis=1, dtype=np.int64
            )

        sums = control.map(sum_up, np.array_split(matrix.rows.start, 1 + self.size // 256))
        self.numbering = numbering_of(order, potential, *sums)
        high = self._ranges.high[:-TILE].reshape(self.size, -1)
        self.least_nearness = -high.max(axis=1).astype(np.int64)
        self._fourths = Lists(self.size, 4, "fourths", control, Work.TRIPLE)

    @property
    def closed(self) -> bool:
        return self._bounds.closed

    def _floor(self, value: float) -> int:
        """A quadruple above `value` plus the tolerance is above this in the matrix (lemma T16)."""
        matrix, value = self._matrix, min(value, 2 * self._matrix.diameter)
        return math.floor((value + matrix.tolerance - 4 * matrix.error) / matrix.unit)

    @property
    def least_lean(self) -> int:
        return self._floor(max(self.least, self._bounds.lower)) // 2 + 1

    @property
    def least_side(self) -> int:
        # In a metric τ is at most a side, and rounding takes at most 1 from that (lemma T16).
        return max(1, (self.least_lean - 1) * self._distances.is_metric)

    def distances(self, first: int, count: int) -> tuple[Array, int]:
        return self._matrix.rows.distance[first:], self._matrix.width

    def diagonals(self, at: int, sides: Sides) -> Iterator[Diagonals]:
        rows, control, order = self._matrix.rows, self._control, self._order
        at_once = ENDS_AT_ONCE * control.threads
        for found in diagonals_from_rows(
            self, sides, at, at_once, lambda _: rows, lambda: 1, control
        ):
            kept = self._distances.may_be_diagonals(*order[found.ends.T])
            yield Diagonals(found.ends[kept], found.length[kept], found.reached)

    def complete(self, triples: Array) -> None:
        matrix = self._matrix
        slack = 0 if matrix.is_exact else math.floor(8 * matrix.error / matrix.unit) + 1

        def arguments() -> tuple[Any, ...]:
            # A quadruple below the threshold need not be found. It is still checked if it beats the
            # lower bound by more than rounding explains.
            lower = self._bounds.lower
            floor = self._floor(min(max(self.least, lower), lower + 8 * matrix.error))
            return matrix.rows, self._ranges, triples, Wanted(self.size, floor, slack)

        self.triples += len(triples)
        for quadruples in self._fourths.filled(find_fourths, len(triples), arguments):
            began = self._control.work
            with self._control.phase("check"):
                check_best(
                    self._distances,
                    self._order,
                    matrix,
                    quadruples,
                    slack,
                    self._bounds,
                    self._control,
                )
            self.checking_work += self._control.work - began
