"""The quadruples that contain one point. δ is at most twice their best value (lemma T21)."""

from dataclasses import dataclass
from itertools import compress, count
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.object_values import by_value
from hyperdom._metric.distances import UNBOUNDED
from hyperdom._metric.slices import slices
from hyperdom._metric.space import Space
from hyperdom._options import ReadOptions
from hyperdom._run.search import Search
from hyperdom._runtime.control import Control
from hyperdom._solvers.answer import Answer, answer_of
from hyperdom._solvers.bounds import Place, RealBounds, StoredPlace
from hyperdom._solvers.registry import SHARD_ALGORITHMS
from hyperdom._wording import witness_text


@dataclass(frozen=True)
class ThroughPlace(Place):
    search, revision = "through", 1

    upper: float  # on the quadruples that contain the point
    within: Place | StoredPlace | None


class ThroughSearch(Search[Space]):
    """It runs the usual search with `Bounds.through` set."""

    bounds: RealBounds

    def __init__(self, usual: Search[Any], reading: ReadOptions, label: Any) -> None:
        if (algorithm := usual.problem["algorithm"]) not in SHARD_ALGORITHMS:
            cause = f"{option('through')} cannot go with {option('algorithm', algorithm)}"
            raise InputError(f"{cause}; the solvers are {', '.join(SHARD_ALGORITHMS)}")
        self.bounds, self._usual, self._label = RealBounds(), usual, label
        self.problem = usual.problem | reading.for_distances() | {"through": str(label)}

    def prepare(self, space: Space, control: Control) -> None:
        self._usual.prepare(space, control)
        self._usual.bounds.through = _position_of(self._label, space)
        self._label = space.ids.item(self._usual.bounds.through)

    def run(self, space: Space, control: Control) -> Answer:
        whole, own = self.bounds, self._usual.bounds
        own.lower, own.witness, own.notes = own.number(whole.lower), whole.witness, whole.notes
        if place := whole.resumed(ThroughPlace):
            own.upper, own.place = own.number(min(own.upper, place.upper)), place.within
        if not (is_whole := space.is_connected()):
            whole.notes.append("The other components were not searched, so δ has no upper bound.")

        def pass_on() -> None:
            whole.raise_lower(own.lower, own.witness or ())
            whole.cap(2 * own.upper if is_whole else UNBOUNDED)
            whole.mark(ThroughPlace(None, own.upper, own.place))

        own.on_change = pass_on
        lower, _, witness, stopped = self._usual.run(space, control)
        whole.raise_lower(lower, witness)
        self._diameter = self._usual.diameter_in_time(space, control)
        if is_whole and self._diameter is not None and self._usual.is_metric:
            whole.cap(self._diameter)  # 2τ is at most a diagonal (lemma G1).
        return answer_of(whole, whole.witness or witness, stopped or "through")

    def diameter(self, space: Space, control: Control) -> float | None:
        return self._diameter

    def tolerance(self, space: Space, diameter: float | None) -> float | None:
        """Twice that of the search, for the sake of the upper bound."""
        own = self._usual.tolerance(space, diameter)
        return own and 2 * own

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
