"""The quadruples that contain one point. δ is at most twice their best value (lemma T21)."""

import math
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.object_values import by_value
from hyperdom._metric.distances import UNBOUNDED, stated_tolerance
from hyperdom._metric.slices import slices
from hyperdom._metric.space import Space
from hyperdom._options import ReadOptions
from hyperdom._run.real_search import expect_few_points
from hyperdom._run.search import Search
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._solvers.answer import Answer, answer_of
from hyperdom._solvers.bounds import Place, RealBounds, StoredPlace
from hyperdom._solvers.registry import Method
from hyperdom._solvers.running import solve_through
from hyperdom._wording import witness_text


@dataclass(frozen=True)
class ThroughPlace(Place):
    search, revision = "through", 1

    upper: float  # on the quadruples that contain the point
    within: Place | StoredPlace | None


class ThroughSearch(Search[Space]):
    bounds: RealBounds

    def __init__(self, method: Method, reading: ReadOptions, label: Any) -> None:
        if method.algorithm not in ("auto", "triples"):
            raise InputError(
                f"{option('through')} is a search of {option('algorithm', 'triples')}, and cannot "
                f"go with {option('algorithm', method.algorithm)}"
            )
        super().__init__(method)
        self.bounds, self._own, self._label = RealBounds(), RealBounds(), label
        self.problem |= reading.for_distances() | {"through": str(label)}
        self._is_real, self._errors, self._is_whole = reading.is_real, (0.0, 0.0), True

    def prepare(self, space: Space, control: Control) -> None:
        expect_few_points(space)
        self._point = _position_of(self._label, space)
        self._label = space.ids[[self._point]].tolist()[0]

    def run(self, space: Space, control: Control) -> Answer:
        whole = self.bounds
        try:
            with control.phase("distances"):
                distances, points = space.around(self._point, control)
                whole.notes += space.notes_on(distances, points)
        except Stopped as stop:
            return answer_of(whole, whole.witness or (), str(stop))
        self._errors = distances.error, distances.shift
        self._is_whole = len(points) == len(space.ids)
        if not self._is_whole:
            whole.notes.append("The other components were not searched, so δ has no upper bound.")
        own = self._own = self._bounds_within(points, distances.is_metric)
        answer = solve_through(distances, int(points.searchsorted(self._point)), control, own)
        whole.witness = tuple(points[list(answer.witness)].tolist())
        return answer_of(whole, whole.witness, answer.stopped or "through")

    def _bounds_within(self, points: Array, is_metric: bool) -> RealBounds:
        """Those of the quadruples that contain the point. They keep the whole's up to date."""
        whole = self.bounds
        own = RealBounds(whole.lower, notes=whole.notes)
        own.witness = whole.witness and tuple(points.searchsorted(whole.witness).tolist())
        if place := whole.resumed(ThroughPlace):
            own.upper, own.place = place.upper, place.within

        def pass_on() -> None:
            if own.witness:
                whole.raise_lower(own.lower, points[list(own.witness)])
            if self._is_whole and own.upper < UNBOUNDED:
                whole.cap(2 * (own.upper if self._is_real else math.floor(own.upper)))
            if self._is_whole and own.diameter and is_metric:
                whole.cap(own.diameter[1])  # 2τ is at most a diagonal (lemma G1).
            whole.mark(ThroughPlace(None, own.upper, own.place))

        own.on_change = pass_on
        return own

    def diameter(self, space: Space, control: Control) -> float:
        known = self._own.diameter if self._is_whole else None
        diameter = known[0] if known else space.diameter(control)
        return diameter if self._is_real else int(diameter)

    def tolerance(self, space: Space, diameter: float | None) -> float | None:
        """Twice that of the search, for the sake of the upper bound."""
        is_known = self._is_real and diameter is not None
        return 2 * stated_tolerance(diameter or 0, *self._errors) if is_known else None

    def report(self) -> dict[str, Any]:
        return {"through": self._label, "parameters": {}}


def _position_of(label: Any, space: Space) -> int:
    """By value, or else by its text, which is all that a command line has."""
    ids, label = space.ids, by_value(label)
    for is_meant in (lambda other: other == label, lambda other: str(other) == str(label)):
        for part in slices(len(ids), 4):
            for at in compress(count(part.start), map(is_meant, ids[part].tolist())):
                return at
    such_as = f"; its ids are such as {witness_text(ids[:3].tolist())}"
    raise InputError(f"{space.absent} {witness_text([label])} for {option('through')}{such_as}")
