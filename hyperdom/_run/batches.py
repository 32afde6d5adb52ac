"""The exact δ of random batches of points. The largest bounds that of the whole from below."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._metric.distances import Distances
from hyperdom._metric.points import PointSpace
from hyperdom._metric.space import Space
from hyperdom._options import BATCH_SIZE, BATCHES, ReadOptions, RunOptions
from hyperdom._run.real_search import PointSearch, expect_bytes
from hyperdom._run.record import relative
from hyperdom._run.search import Search
from hyperdom._run.state import halved
from hyperdom._run.through import ThroughSearch
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.bounds import Place, RealBounds, StoredPlace, numbering_of
from hyperdom._solvers.registry import DEFAULT, Method


def measure_member(
    space: Space, search: Search[Any], through: ThroughSearch | None, control: Control
) -> dict[str, Any]:
    """The row of a batch, or of any other input of a table."""
    search.prepare(space, control)
    if through:
        through.prepare(space, control)
    lower, upper, witness, stopped = search.run(space, control)
    delta, diameter = None if stopped else lower / 2, search.diameter_in_time(space, control)
    row: dict[str, Any] = {"delta": delta, "lower": lower / 2, "upper": halved(upper)}
    row |= {"diameter": diameter, "witness": list(map(space.ids.item, witness))}
    if through and (base := through.run(space, control)).stopped in (None, "through"):
        row["base_point_delta"] = base.lower / 2
        row["relative_base_point_delta"] = relative(base.lower / 2, diameter)
    elif through:
        stopped = stopped or base.stopped
    return row | {"relative_hyperbolicity": relative(delta, diameter), "stopped": stopped}


def spread_of(values: list[Any]) -> dict[str, Any]:
    known = [value for value in values if value is not None]
    mean, std = (float(np.mean(known)), float(np.std(known))) if known else (None, None)
    return {"count": len(known), "mean": mean, "std": std}


class _Batch(PointSpace):
    """Some points of a connected space. Both of its searches take all of them."""

    distances: Distances | None = None

    def __init__(self, whole: Space, chosen: Array, is_noted: bool) -> None:
        self._whole, self._chosen, self._is_noted = whole, chosen, is_noted
        self.ids = whole.ids[chosen]

    def among(self, chosen: Array, control: Control) -> Distances:
        self.distances = self.distances or self._whole.among(self._chosen, control)
        return self.distances

    def between(self, a: Array, b: Array) -> Array:
        return self._whole.between(self._chosen[a], self._chosen[b])

    def notes_on(self, distances: Distances, chosen: Array) -> list[str]:
        was_noted, self._is_noted = self._is_noted, True
        return [] if was_noted else self._whole.notes_on(distances, self._chosen)


@dataclass(frozen=True)
class BatchPlace(Place):
    """The bounds of the batch under way. Its numbering is that batch's points."""

    search, revision = "batches", 1

    lower: float
    upper: float
    witness: tuple[int, ...] | None
    within: Place | StoredPlace | None


class BatchSearch(PointSearch):
    def __init__(self, method: Method, reading: ReadOptions, options: RunOptions) -> None:
        super().__init__(method, reading, "batches")
        self._method, self._reading = method, reading
        self._count = int(options.batches or BATCHES)
        self._size, self._seed = int(options.batch_size or BATCH_SIZE), int(options.seed or 0)
        self.problem |= {"batches": self._count, "batch_size": self._size, "seed": self._seed}
        self._deltas: list[float] = []  # of the batches that are finished
        self._diameters: list[float] = []
        self._through: list[tuple[Any, float]] = []  # each batch's first point, and its δ

    def prepare(self, space: Space, control: Control) -> None:
        size = min(self._size, len(space.ids))
        needed, advice = space.bytes_among(size), option("batch_size")
        expect_bytes(needed, f"a batch of {size:,}", f"lower {advice}", control)

    def run(self, space: Space, control: Control) -> Answer:
        part, points = space.connected()
        if len(points) < len(space.ids):
            self.bounds.notes.append("The batches are from the largest component.")
        if self._size >= len(points):
            self._count, self._size = 1, len(points)
            self.bounds.notes.append(f"One batch holds all the {space.noun}.")
        random = np.random.default_rng(self._seed)
        for index in range(self._count):
            drawn = random.choice(len(points), self._size, replace=False)
            if index < min(len(self._deltas), len(self._through)):
                continue
            if stopped := self._solve_batch(index, part, points, drawn, space, control):
                return self._answer(space, stopped)
        return self._answer(space, "batches")

    def _solve_batch(
        self, index: int, part: Space, points: Array, drawn: Array, space: Space, control: Control
    ) -> str | None:
        """Returns why it stopped."""
        chosen, first = np.sort(drawn), part.ids.item(drawn[0])
        batch, self._distances = _Batch(part, chosen, is_noted=bool(self._distances)), None
        search = PointSearch(self._method, self._reading, "batches")
        search.bounds = own = self._bounds_of(points[chosen], self._size == len(space.ids))
        if index < len(self._deltas):  # A checkpoint may have its δ, but not that of its point.
            own.lower = own.upper = 2 * self._deltas[index]
        through = ThroughSearch(
            PointSearch(Method(DEFAULT, {}), self._reading, "batches"), self._reading, first
        )
        row, self._distances = measure_member(batch, search, through, control), batch.distances
        if index == len(self._deltas) and None not in (row["delta"], row["diameter"]):
            self._deltas.append(row["delta"])
            self._diameters.append(row["diameter"])
            self.bounds.place = None
        if not row["stopped"]:
            self._through.append((first, row["base_point_delta"]))
        return row["stopped"]

    def diameter(self, space: Space, control: Control) -> float | None:
        return self._diameters[0] if self._diameters and self._size == len(space.ids) else None

    def stage(self) -> str:
        return f"batch {min(len(self._deltas) + 1, self._count)} of {self._count}: "

    def report(self) -> dict[str, Any]:
        points, deltas = ([entry[at] for entry in self._through] for at in range(2))
        batches = {
            "count": self._count,
            "size": self._size,
            "seed": self._seed,
            "diameters": list(self._diameters),
            **self._beside_diameters(self._deltas),
            "through": {"points": points, **self._beside_diameters(deltas)},
        }
        return super().report() | {"batches": batches}

    def _beside_diameters(self, deltas: list[float]) -> dict[str, Any]:
        pairs = zip(deltas, self._diameters, strict=False)
        ratios = [relative(*pair) or 0.0 for pair in pairs]
        mean, std = map(spread_of(ratios).get, ("mean", "std"))
        return {"deltas": list(deltas), "relative": ratios, "mean": mean, "std": std}

    def restore(self, report: dict[str, Any]) -> None:
        self._deltas, self._diameters = (report["batches"][key] for key in ("deltas", "diameters"))
        if through := report["batches"].get("through"):
            self._through = list(zip(through["points"], through["deltas"], strict=True))

    def _bounds_of(self, points: Array, is_whole: bool) -> RealBounds:
        """A batch's bounds, which keep the whole's up to date."""
        whole, numbering = self.bounds, numbering_of(points)
        own = RealBounds(notes=whole.notes)
        if place := whole.resumed(BatchPlace, numbering):
            own.lower, own.upper, own.place = place.lower, place.upper, place.within
            own.witness = tuple(place.witness) if place.witness else None

        def pass_on() -> None:
            if own.witness:
                whole.raise_lower(own.lower, points[list(own.witness)])
            if is_whole:
                whole.cap(own.upper)
            whole.mark(BatchPlace(numbering, own.lower, own.upper, own.witness, own.place))

        own.on_change = pass_on
        return own
