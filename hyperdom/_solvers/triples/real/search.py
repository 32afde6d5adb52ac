"""The main loop on a matrix: stages of falling thresholds, in the narrowest integers that do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from hyperdom import _costs as costs
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.place import Place
from hyperdom._solvers.triples.leaning import Position, search_leaning, start_in
from hyperdom._solvers.triples.real import guesses
from hyperdom._solvers.triples.real.matrix import WIDTHS, RoundedMatrix, matrix_bytes
from hyperdom._solvers.triples.real.stage import MatrixStage, check_best

LOCAL_SEARCHES = 32


@dataclass(frozen=True)
class MatrixPlace(Place):
    search, revision = "matrix", 1

    diameter: float | None = None
    width: int = 0  # the matrix's integer type, as a position in WIDTHS
    stage: Sequence[Any] = ()  # the threshold of the stage under way, and its potential's number
    position: Sequence[int] = ()  # the `Position` in that stage


class _TooCoarse(Exception):
    """Rounding lets so many quadruples pass for the best that a wider matrix is cheaper."""


class MatrixSearch:
    def __init__(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        self._distances, self._bounds, self._control = distances, bounds, control
        self._mark(bounds.resumed(MatrixPlace) or MatrixPlace(None))

    def run(self) -> None:
        with self._control.phase("survey"):
            sample = guesses.landmark_rows(self._distances, self._control)
            if not sample.max():  # some other distance may still be above 0
                sample[0, 0] = np.finfo(float).tiny
            order = guesses.order_by(sample, self._control)
        while not self._bounds.closed:
            self._in_one_width(sample, order)
            if not self._bounds.closed:
                self._mark(MatrixPlace(None, self._place.diameter, self._place.width + 1))

    def _mark(self, place: MatrixPlace) -> None:
        self._place = place
        if place.diameter is not None:
            self._bounds.diameter = place.diameter, place.diameter
        self._bounds.mark(place)

    def _in_one_width(self, sample: Array, order: Array) -> None:
        """Search until the bounds close, or the matrix is too coarse to go on."""
        distances, bounds, control = self._distances, self._bounds, self._control
        width, began = self._place.width, control.work
        with control.phase("distances"):
            matrix = RoundedMatrix(distances, order, sample, WIDTHS[width], control)
        self._mark(replace(self._place, diameter=matrix.diameter))
        # 2τ is at most both diagonals together, and in a metric at most either (lemma G1).
        bounds.cap(matrix.diameter * (1 if distances.is_metric else 2))
        if bounds.closed:
            return
        finest = 0 if matrix.is_exact else costs.FINE_ENOUGH * matrix.error
        wider = math.inf if matrix.is_exact else matrix_bytes(matrix.size, WIDTHS[width + 1])
        can_widen = wider < control.spare_bytes()
        patience = max(costs.CHECKING_WORK, control.work - began) if can_widen else math.inf
        with control.phase("climb"):
            candidates = guesses.potentials(matrix.table)
            if found := guesses.local_searches(matrix.table, candidates[0], LOCAL_SEARCHES):
                check_best(distances, order, matrix, np.array(found), 0, bounds, control)

        @lru_cache(1)
        def stage_with(choice: int) -> MatrixStage:
            return MatrixStage(distances, order, matrix, candidates[choice], bounds, control)

        hurry = False
        while bounds.upper > max(bounds.lower, finest):
            place, before = self._place, bounds.lower
            with control.phase("survey"):
                if not place.stage:
                    least = before if hurry else costs.next_threshold(before, bounds.upper)
                    least = max(finest, least)
                    lean = int(least / 2 / matrix.unit) + 1
                    choice = guesses.best_potential(matrix.table, candidates, lean)
                    place = replace(place, stage=(least, choice))
                stage = stage_with(place.stage[1])
            try:
                self._search(stage, place, patience)
            except _TooCoarse:
                return
            hurry = costs.was_fruitless(matrix.size, stage.triples, before, bounds.lower)

    def _search(self, stage: MatrixStage, place: MatrixPlace, patience: float) -> None:
        def mark(position: Position) -> None:
            self._mark(replace(place, numbering=stage.numbering, position=position))
            if stage.checking_work > patience:
                raise _TooCoarse

        start = start_in(stage, place.numbering, place.position, place.search, self._bounds)
        stage.least, stage.triples = place.stage[0], 0
        search_leaning(stage, start, mark, costs.NEARNESS_BYTES, self._control)
        self._bounds.cap(stage.least)
        self._mark(MatrixPlace(None, place.diameter, place.width))
