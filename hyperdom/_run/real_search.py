"""The search of all the points of a matrix, a set of points or a weighted graph."""

from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._graph.blocks import Blocks
from hyperdom._metric.distances import Distances
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.space import Space
from hyperdom._metric.summary import summarise
from hyperdom._options import BATCH_SIZE, BATCHES, REAL_ALGORITHMS, ReadOptions
from hyperdom._run.search import Found, Search
from hyperdom._runtime.control import Control, OutOfMemory, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._solvers.by_distances import least_bytes, solve_distances, solve_weighted
from hyperdom._solvers.real_bounds import RealBounds
from hyperdom._solvers.registry import Method
from hyperdom._solvers.triples.real.matrix import tolerance_for


class RealSearch(Search):
    bounds: RealBounds

    def __init__(self, method: Method, reading: ReadOptions) -> None:
        if method.algorithm not in REAL_ALGORITHMS:
            given = "metric" if reading.metric else "weight" if reading.is_real else "batches"
            raise InputError(
                f"{option('algorithm', method.algorithm)} takes only whole unweighted graphs; "
                f"with {option(given)}, the solvers are {', '.join(REAL_ALGORITHMS)}"
            )
        self._algorithm, self.bounds = method.algorithm, RealBounds()
        self.problem = {"algorithm": method.algorithm}
        self.problem |= {"metric": reading.metric_name} if reading.metric else {}
        self._distances: Distances | None = None
        self._diameter: float | None = None
        self._path_error = 0.0  # of a weighted graph's distance, as a share of the diameter

    def expect_room(self, space: Space, control: Control) -> None:
        advice = f"solve random batches, with {option('batches', BATCHES)} and "
        advice += option("batch_size", BATCH_SIZE)
        if isinstance(space, GraphSpace):
            size = len(space.ids)
            if least_bytes(size) > control.spare_bytes():  # only then are the blocks worth finding
                size = int(Blocks(space.graph).sizes.max(initial=0))
            expect_bytes(least_bytes(size), f"a block of {size:,} vertices", advice, control)
        else:
            size = len(space.ids)
            needed = least_bytes(size) + space.bytes_among(size)
            expect_bytes(needed, f"{size:,} points", advice, control)

    def run(self, space: Space, control: Control) -> Found:
        if isinstance(space, GraphSpace) and space.weighted:
            answer = solve_weighted(space.weighted, self._algorithm, control, self.bounds)
            self._diameter = answer.diameter
            rounds = (space.weighted.lengths % 1).any() or (answer.diameter or 0) >= 2**50
            self._path_error = 2.0**-52 * len(space.ids) * rounds
            return Found(answer.lower, answer.upper, answer.witness, answer.stopped)
        stopped = self._solve(space, np.arange(len(space.ids)), self.bounds, control)
        return self._found(space, stopped)

    def diameter(self, space: Space, control: Control) -> float | None:
        return self._measured_diameter(control) if self.bounds.closed else self._diameter

    def tolerance(self, diameter: float) -> float:
        error = self._distances.error if self._distances else self._path_error * diameter
        return float(tolerance_for(diameter, error))

    def report(self) -> dict[str, Any]:
        return {"parameters": {}}

    def _measured_diameter(self, control: Control) -> float | None:
        """The solver does not measure it if a checkpoint has left nothing to search."""
        if self._diameter is None and self._distances:
            return summarise(self._distances, control).diameter
        return self._diameter

    def _solve(
        self, space: Space, chosen: Array, bounds: RealBounds, control: Control
    ) -> str | None:
        """Returns why it stopped. The witness is in positions of `chosen`."""
        is_first, self._distances, self._diameter = self._distances is None, None, None
        try:
            with control.phase("distances"):
                self._distances = space.among(chosen, control)
                self.bounds.notes += space.notes_on(self._distances, chosen) if is_first else []
        except Stopped as stop:
            return str(stop)
        answer = solve_distances(self._distances, self._algorithm, control, bounds)
        self._diameter = answer.diameter
        return answer.stopped

    def _found(self, space: Space, stopped: str | None) -> Found:
        bounds = self.bounds
        if not bounds.witness:  # the run stopped before there were distances
            part, points = space.connected()
            first, own = np.arange(min(4, len(points))), RealBounds()
            solve_distances(part.among(first, Control()), "brute", Control(), own)
            bounds.witness = tuple(np.resize(points[first], 4).tolist())
            bounds.raise_lower(own.lower, bounds.witness)
        return Found(bounds.lower, bounds.upper, bounds.witness, None if bounds.closed else stopped)


def expect_bytes(needed: int, what: str, advice: str, control: Control) -> None:
    try:
        control.reserve(needed)
    except OutOfMemory:
        spare = max(0, control.spare_bytes())
        sizes = f"needs {_gigabytes(needed)}, but {_gigabytes(spare)} are free"
        raise InputError(f"the matrix of distances for {what} {sizes}; {advice}") from None


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 1e11 else f"{size / 1e9:.3g} GB"
