"""The way through a matrix: stages of ever smaller 2τ, in the narrowest integers that will do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.place import Place
from hyperdom._solvers.real_bounds import RealBounds
from hyperdom._solvers.triples.leaning import Position, search_leaning
from hyperdom._solvers.triples.real import guesses
from hyperdom._solvers.triples.real.matrix import RoundedMatrix, matrix_bytes
from hyperdom._solvers.triples.real.stage import MatrixStage, Problem, check_best

WIDTHS = (np.int16, np.int32, np.int64)
LOCAL_SEARCHES = 32
SIDES_BYTES = 5e8
CHECKING_SECONDS = 0.1  # always allowed, before a wider matrix looks cheaper
_FINE_ENOUGH = 100  # a 2τ of so many times the entries' error


@dataclass(frozen=True)
class MatrixPlace(Place):
    search, revision = "matrix", 1

    diameter: float | None = None
    width: int = 0  # in WIDTHS
    stage: Sequence[Any] = ()  # the least 2τ of the one under way, and its candidate potential,
    position: Sequence[int] = ()  # and the `Position` in it


class _TooCoarse(Exception):
    """Rounding lets too many quadruples pass for the best."""


class MatrixSearch:
    def __init__(self, problem: Problem, bounds: RealBounds, control: Control) -> None:
        self._problem, self._bounds, self._control = problem, bounds, control
        self._place = bounds.resumed(MatrixPlace) or MatrixPlace(None)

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
            candidates = guesses.potentials(matrix.table)
            if climbed := guesses.local_searches(matrix.table, candidates[0], LOCAL_SEARCHES):
                check_best(problem.distances, order, matrix, np.array(climbed), 0, bounds)

        @lru_cache(1)
        def stage_with(choice: int) -> MatrixStage:
            return MatrixStage(problem, order, matrix, candidates[choice], bounds, control)

        hurry = False
        while bounds.upper > max(bounds.lower, finest):
            place, before = self._place, bounds.lower
            with control.phase("survey"):
                if not place.stage:
                    least = max(finest, bounds.lower if hurry else self._next_least())
                    lean = int(least / 2 / matrix.unit) + 1
                    place = replace(
                        place, stage=(least, guesses.best_potential(matrix.table, candidates, lean))
                    )
                stage = stage_with(place.stage[1])
            try:
                self._search(stage, place, patience)
            except _TooCoarse:
                return
            # A long stage that raised nothing suggests that the lower bound is already the best.
            hurry = stage.triples > matrix.size**2 / 16 and bounds.lower < 1.01 * before

    def _next_least(self) -> float:
        """Stages above the lower bound are short, and often raise it. The last is then shorter."""
        lower, upper = self._bounds.lower, self._bounds.upper
        # With a base point as the potential, no corner leans by more than 2δ.
        return lower if upper < 1.1 * lower else min(2.05 * lower, lower + (upper - lower) / 3)

    def _search(self, stage: MatrixStage, place: MatrixPlace, patience: float) -> None:
        def mark(position: Position) -> None:
            self._mark(replace(place, numbering=stage.numbering, position=position))
            if stage.checking_seconds > patience:
                raise _TooCoarse

        start, stage.least, stage.triples = Position(*place.position), place.stage[0], 0
        if place.numbering not in (None, stage.numbering):
            self._bounds.give_up(MatrixPlace.search)
            start = Position()
        search_leaning(stage, start, mark, SIDES_BYTES, self._control)
        self._bounds.cap(stage.least)
        self._mark(MatrixPlace(None, place.diameter, place.width))
