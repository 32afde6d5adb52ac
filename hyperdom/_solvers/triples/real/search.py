"""The main loop: stages of falling thresholds, in the narrowest integers that do."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hyperdom import _costs as costs
from hyperdom._errors import InputError
from hyperdom._metric.distances import MOST_POINTS, Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Place, RealBounds, numbering_of
from hyperdom._solvers.triples.lists import Waiting
from hyperdom._solvers.triples.real.guesses import Survey, local_searches
from hyperdom._solvers.triples.real.rounded import WIDTHS, Misfit, RoundedDistances, Scale
from hyperdom._solvers.triples.real.stage import Checker, RealStage, StageThrough
from hyperdom._solvers.triples.real.sweep import Position, Sweep

LOCAL_SEARCHES = 64  # and as many again for each 30,000 points


@dataclass(frozen=True)
class RealPlace(Place):
    search, revision = "matrix", 2

    diameter: float | None = None
    width: int = 0  # the entries' integer type, as a position in WIDTHS
    scale: Sequence[float] = ()  # the `Scale`, where the survey's has proved wrong
    is_flooded: bool = False  # whether a stage at the lower bound has met too many triples
    stage: Sequence[Any] = ()  # the threshold of the stage under way, and its potential's number
    position: Sequence[int] = ()  # the `Position` in that stage
    waiting: Sequence[Array] = ()  # the triples before that which are still to be completed

    def between_stages(self) -> "RealPlace":
        return replace(self, numbering=None, stage=(), position=(), waiting=())


class _TooCoarse(Exception):
    """Rounding lets so many quadruples pass for the best that wider integers are cheaper."""


class RealSearch:
    def __init__(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        self._distances, self._bounds, self._control = distances, bounds, control
        if distances.size > MOST_POINTS:
            raise InputError(f"`triples` takes weighted blocks of up to {MOST_POINTS:,} vertices")
        self._mark(bounds.resumed(RealPlace) or RealPlace(None))

    def run(self) -> None:
        distances, bounds = self._distances, self._bounds
        with self._control.phase("survey"):
            survey = Survey(distances, self._control)
            if distances.is_metric:  # 2τ is at most the diameter (lemma G1).
                bounds.cap(2 * survey.radius)
            if bounds.shard.is_split:
                how = survey.best_potential(None), *survey.landmarks, f"{survey.scale.whole:.6g}"
                bounds.shard.note_on("triples", distances.size, distances.checksum, *how)
        while not bounds.closed:
            try:
                with suppress(_TooCoarse):
                    self._in_one_width(survey)
                place = replace(self._place, width=self._place.width + 1)
            except Misfit as misfit:
                place = replace(self._place, scale=misfit.args[0])
            if not bounds.closed:
                self._mark(place.between_stages())

    def _mark(self, place: RealPlace) -> None:
        self._place = place
        if place.diameter is not None:
            self._bounds.diameter = place.diameter, place.diameter
            # 2τ is at most both diagonals together, and in a metric at most either (lemma G1).
            self._bounds.cap(place.diameter * (1 if self._distances.is_metric else 2))
        self._bounds.mark(place)

    def _in_one_width(self, survey: Survey) -> None:
        """Search until the bounds close, or the entries are too coarse to go on."""
        bounds, control, place = self._bounds, self._control, self._place
        scale, dtype = Scale(*place.scale or survey.scale), WIDTHS[place.width]
        with control.phase("distances"):
            rounded = RoundedDistances(self._distances, survey.order, scale, dtype, control)
            if rounded.matrix:
                self._mark(replace(place, diameter=rounded.diameter()))
        checker = Checker(rounded, bounds)
        through = None if bounds.through is None else int((survey.order == bounds.through).argmax())
        if not (bounds.closed or place.stage):
            with control.phase("climb"):
                mean = np.rint(survey.potentials[0][survey.order] / rounded.unit).astype(dtype)
                count = LOCAL_SEARCHES * (1 + rounded.size // 30_000)
                found = list(local_searches(rounded, mean, count, through, control))
            if found:
                checker.check_best(np.concatenate(found), 0)

        finest, hurry = 0 if rounded.is_exact else costs.FINE_ENOUGH * rounded.error, False
        while bounds.upper > max(bounds.lower, finest):
            before = bounds.lower
            with control.phase("survey"):
                stage = self._next_stage(survey, checker, through, finest, hurry)
            triples = self._search(stage, checker, survey.row_work, may_rise=not hurry)
            hurry = costs.was_fruitless(rounded.size, triples, before, bounds.lower)

    def _next_stage(
        self, survey: Survey, checker: Checker, through: int | None, finest: float, hurry: bool
    ) -> RealStage:
        bounds, place = self._bounds, self._place
        if not place.stage:
            is_last = hurry or not place.is_flooded
            least = bounds.lower if is_last else costs.next_threshold(bounds.lower, bounds.upper)
            least = max(finest, least)
            lean = None if bounds.shard.is_split else least / 2
            choice = 0 if through is not None else survey.best_potential(lean)
            self._place = replace(place, stage=(least, choice))
        least, choice = self._place.stage
        if through is not None:
            return StageThrough(checker, through, least)
        return RealStage(checker, survey.potentials[choice], least)

    def _search(self, stage: RealStage, checker: Checker, row_work: float, may_rise: bool) -> int:
        """Returns the number of its triples."""
        bounds, control, rounded = self._bounds, self._control, stage.rounded
        unit_bits = np.array([rounded.unit]).view(np.int64)
        numbering = numbering_of(rounded.order, stage.potential, unit_bits)
        if self._place.numbering not in (None, numbering):
            bounds.give_up(RealPlace.search)
            self._place = replace(self._place, position=(), waiting=())
        place = replace(self._place, numbering=numbering)
        for_checks = costs.patience(rounded.size, self._distances.terms, row_work)
        for_triples = costs.patience(rounded.size, 0, 0) if rounded.matrix else for_checks
        waiting, triples = Waiting(place.waiting), 0
        for lines, position in Sweep(stage, control).run(Position(*place.position)):
            waiting.add(lines)
            stage.complete_if_due(waiting, position.at, is_last=position.first >= rounded.size)
            triples += len(lines)
            control.note_step("stage", position.share_of(rounded.size))
            if may_rise and stage.completing_work > for_triples and not place.is_flooded:
                stage.least = max(stage.least, costs.next_threshold(bounds.lower, bounds.upper))
                place = replace(place, is_flooded=True, stage=(stage.least, place.stage[1]))
            if place.diameter is None and position.first:
                place = replace(place, diameter=rounded.diameter())
            self._mark(replace(place, position=position, waiting=tuple(waiting.parts)))
            if bounds.closed:
                return triples
            if checker.work > for_checks and not rounded.is_exact:
                raise _TooCoarse
        bounds.cap(stage.least)
        control.note_step()
        self._mark(place.between_stages())
        return triples
