"""The exact δ of random batches of points. The largest bounds that of the whole from below."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._metric.space import Space
from hyperdom._options import BATCH_SIZE, BATCHES, ReadOptions, RunOptions
from hyperdom._run.real_search import PointSearch, expect_bytes
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.bounds import Place, RealBounds, StoredPlace, numbering_of
from hyperdom._solvers.registry import Method
from hyperdom._solvers.running import solve_distances, solve_through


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
        """Returns why it stopped. A checkpoint may have a batch's δ, but not that of its point."""
        chosen = np.sort(drawn)
        if stopped := self._measure(part, chosen, control):
            return stopped
        assert self._distances
        if index == len(self._deltas):
            own = self._bounds_of(points[chosen], is_whole=self._size == len(space.ids))
            if stopped := solve_distances(self._distances, self._solver, control, own).stopped:
                return stopped
            self._deltas.append(own.lower / 2)
            self._diameters.append(self._diameter_of(own, Control(control.threads)) or 0.0)
            self.bounds.place = None
        first = int(chosen.searchsorted(drawn[0]))
        through = solve_through(self._distances, first, control, RealBounds())
        if not through.stopped:
            self._through.append((part.ids[drawn[:1]].tolist()[0], through.lower / 2))
        return through.stopped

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
        relative = [2 * delta / diameter if diameter else 0.0 for delta, diameter in pairs]
        return {
            "deltas": list(deltas),
            "relative": relative,
            "mean": float(np.mean(relative)) if relative else None,
            "std": float(np.std(relative)) if relative else None,
        }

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
