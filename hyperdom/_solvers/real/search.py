"""The way through a matrix: stages of ever smaller 2τ, in the narrowest integers that will do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.place import Place
from hyperdom._solvers.real import guesses
from hyperdom._solvers.real.matrix import RoundedMatrix, matrix_bytes
from hyperdom._solvers.real.space import MatrixSpace, Problem, check_best
from hyperdom._solvers.real_bounds import RealBounds
from hyperdom._solvers.triples.leaning import Position, search_leaning

WIDTHS = (np.int16, np.int32, np.int64)
CLIMBS = 32
SIDES_BYTES = 5e8
CHECKING_SECONDS = 0.1  # always allowed, before a wider matrix looks cheaper
_FINE_ENOUGH = 100  # a 2τ of so many times the entries' error


@dataclass(frozen=True)
class MatrixPlace(Place):
    search, revision = "matrix", 1

    diameter: float | None = None
    width: int = 0  # in WIDTHS
    potential: int | None = None  # among the candidates
    least: float | None = None  # of the stage under way,
    position: Sequence[int] = ()  # and the `Position` in it


class _TooCoarse(Exception):
    """Rounding lets too many quadruples pass for the best."""


class MatrixSearch:
    def __init__(self, problem: Problem, bounds: RealBounds, control: Control) -> None:
        self._problem, self._bounds, self._control = problem, bounds, control
        self._place = bounds.resumed(MatrixPlace) or MatrixPlace(None)
        self._before = 0.0  # the lower bound before the latest stage

    def run(self) -> None:
        with self._control.phase("survey"):
            sample = guesses.landmark_rows(self._problem.distances, self._control)
            if not sample.max():  # some other distance may still be above 0
                sample[0, 0] = np.finfo(float).tiny
            order = guesses.order_by(sample, self._control)
        while not self._bounds.closed:
            self._in_one_width(sample, order)
            if not self._bounds.closed:
                self._mark(MatrixPlace(None, self._place.diameter, self._place.width + 1))

    def _mark(self, place: MatrixPlace) -> None:
        self._place = place
        self._bounds.mark(place)

    def _in_one_width(self, sample: Array, order: Array) -> None:
        problem, bounds, control, width = (
            self._problem,
            self._bounds,
            self._control,
            self._place.width,
        )
        began = control.seconds
        with control.phase("distances"):
            matrix = RoundedMatrix(
                problem.distances, order, sample, WIDTHS[width], problem.columns_at_once, control
            )
        self._mark(replace(self._place, diameter=matrix.diameter))
        # 2τ is at most both diagonals together; with the triangle inequality, at most either.
        bounds.cap(matrix.diameter * (1 if problem.is_metric else 2))
        if bounds.closed:
            return
        finest = 0 if matrix.is_exact else _FINE_ENOUGH * matrix.error
        wider = math.inf if matrix.is_exact else matrix_bytes(matrix.size, WIDTHS[width + 1])
        can_widen = wider < control.spare_bytes()
        patience = max(CHECKING_SECONDS, control.seconds - began) if can_widen else math.inf
        with control.phase("climb"):
            space = self._space(matrix, order, finest)
        try:
            while bounds.upper > max(bounds.lower, finest):
                self._stage(space, finest, patience)
        except _TooCoarse:
            return

    def _space(self, matrix: RoundedMatrix, order: Array, finest: float) -> MatrixSpace:
        problem, bounds, control = self._problem, self._bounds, self._control
        candidates, choice = guesses.potentials(matrix.table), self._place.potential
        mean = candidates[0].astype(matrix.table.dtype)
        # Half of the climbs start from the outermost points.
        starts = [
            *np.argsort(mean)[::-1][: CLIMBS // 2],
            *np.arange(CLIMBS // 2) * len(mean) // CLIMBS * 2,
        ]
        if climbed := [guesses.climb(matrix.table, mean, x) for x in starts]:
            check_best(problem.distances, order, matrix, np.array(climbed), 0, bounds)
        if choice is None:
            lean = int(max(bounds.lower, finest) / 2 / matrix.unit)
            choice = guesses.best_potential(matrix.table, candidates, lean + 1)
        space = MatrixSpace(problem, order, matrix, candidates[choice], bounds, control)
        if self._place.numbering not in (None, space.numbering):
            bounds.give_up(MatrixPlace.search)
            self._place = replace(self._place, position=())
        self._mark(replace(self._place, numbering=space.numbering, potential=choice))
        return space

    def _stage(self, space: MatrixSpace, finest: float, patience: float) -> None:
        least = self._place.least
        if least is None:
            least = max(finest, self._next_least(space))
        space.least, space.triples, self._before = least, 0, self._bounds.lower

        def mark(position: Position) -> None:
            self._mark(replace(self._place, least=least, position=position))
            if space.checking_seconds > patience:
                raise _TooCoarse

        search_leaning(space, Position(*self._place.position), mark, SIDES_BYTES, self._control)
        self._bounds.cap(least)
        self._mark(replace(self._place, least=None, position=()))

    def _next_least(self, space: MatrixSpace) -> float:
        """Stages above the lower bound are short, and often raise it. The last is then shorter."""
        lower, upper = self._bounds.lower, self._bounds.upper
        was_long = space.triples > space.size**2 / 16
        if upper < 1.1 * lower or (was_long and lower < 1.01 * self._before):
            return lower
        return min(1.4 * lower, lower + (upper - lower) / 3)
