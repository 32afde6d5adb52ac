"""The search of all the points of a matrix, a set of points or a weighted graph."""

from typing import Any

import numpy as np

from hyperdom._costs import CELLS_FROM
from hyperdom._distances.dijkstra import nearest_lengths, path_error
from hyperdom._errors import InputError, option
from hyperdom._metric.distances import (
    MOST_POINTS,
    Distances,
    four_point_gaps,
    six_pairs,
    stated_tolerance,
    summarise,
)
from hyperdom._metric.graphs import WeightedSpace
from hyperdom._metric.space import Space
from hyperdom._metric.weighted import PathLengths, WholeLengths
from hyperdom._options import BATCH_SIZE, BATCHES, ReadOptions
from hyperdom._run.checkpoint import OVERFLOWING_BITS
from hyperdom._run.search import Input, Search
from hyperdom._runtime.control import Control, OutOfMemory, Stopped
from hyperdom._solvers.answer import Answer, answer_of
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.registry import SOLVERS, Method, real_algorithms
from hyperdom._solvers.running import solve_distances, solve_weighted


class _RealSearch(Search[Input]):
    bounds: RealBounds

    def __init__(self, method: Method, reading: ReadOptions, given: str) -> None:
        """`given` is the option that asks for this search."""
        if method.algorithm not in (solvers := real_algorithms(given == "weight")):
            kind = "" if SOLVERS[method.algorithm].takes_real_distances else "unweighted "
            raise InputError(
                f"{option('algorithm', method.algorithm)} takes only whole {kind}graphs; "
                f"with {option(given)}, the solvers are {', '.join(solvers)}"
            )
        super().__init__(method)
        self.bounds = RealBounds()
        self.problem |= reading.for_distances()


class WeightedSearch(_RealSearch[WeightedSpace]):
    # It may take a search from nearly every vertex, as `triples` does but `cells` does not.
    diameter_share, diameter_seconds = 2.0, 30.0

    def may_have_missed(self, saved: dict[str, Any], space: WeightedSpace) -> bool:
        algorithm, weighted, blocks = self.problem["algorithm"], space.weighted, space.find_blocks()
        longest_path = float(weighted.lengths.max(initial=0)) * space.graph.nodes
        # Release 0.3.0, which saved no revisions, could drop a diagonal where sums are rounded.
        could_drop = not saved.get("revisions") and algorithm != "brute"
        if could_drop and path_error(weighted, longest_path):
            return True
        by_cells = blocks.sizes > {"cells": 3, "auto": CELLS_FROM}.get(algorithm, np.inf)
        parts = (weighted.part(b.graph, b.ids) for b in map(blocks.extract, range(by_cells.sum())))
        diameters = (WholeLengths(PathLengths(part, Control())).diameter for part in parts)
        return OVERFLOWING_BITS in map(int.bit_length, diameters)

    def run(self, space: WeightedSpace, control: Control) -> Answer:
        return solve_weighted(space.weighted, self._solver, control, self.bounds, space.find_blocks)

    def diameter(self, space: WeightedSpace, control: Control) -> float:
        return space.diameter(control)

    def tolerance(self, space: WeightedSpace, diameter: float | None) -> float | None:
        if diameter is None and not self.bounds.closed:
            return None
        if diameter is None:  # Twice an eccentricity is at least the diameter.
            diameter = 2 * float(nearest_lengths(space.weighted, space.components.roots).max())
        return stated_tolerance(diameter, path_error(space.weighted, diameter))


class PointSearch(_RealSearch[Space]):
    _distances: Distances | None = None

    def prepare(self, space: Space, control: Control) -> None:
        options = option("batches", BATCHES), option("batch_size", BATCH_SIZE)
        advice = f"solve random batches, with {' and '.join(options)}"
        if (size := len(space.ids)) > MOST_POINTS:
            cause = f"there are {size:,} {space.noun}, and {MOST_POINTS:,} are the most"
            raise InputError(f"{cause}; {advice}")
        expect_bytes(space.bytes_among(size), f"{size:,} points", advice, control)

    def run(self, space: Space, control: Control) -> Answer:
        points = np.arange(len(space.ids))
        try:
            with control.phase("distances"):
                self._distances = distances = space.among(points, control)
                self.is_metric = distances.is_metric
                self.bounds.notes += space.notes_on(distances, points)
        except Stopped as stop:
            return self._answer(space, str(stop))
        return solve_distances(distances, self._solver, control, self.bounds)

    def diameter(self, space: Space, control: Control) -> float | None:
        """A solver measures it on its way, unless there was nothing left to search."""
        if not self.bounds.diameter and self.bounds.closed and self._distances:
            return summarise(self._distances, control).diameter
        return self.bounds.diameter[0] if self.bounds.diameter else None

    def tolerance(self, space: Space, diameter: float | None) -> float | None:
        errors = (self._distances.error, self._distances.shift) if self._distances else (0, 0)
        return None if diameter is None else stated_tolerance(diameter, *errors)

    def _answer(self, space: Space, stopped: str | None) -> Answer:
        bounds = self.bounds
        if not bounds.witness:  # the run stopped before there were distances
            first = np.roll(space.connected()[1], -(bounds.through or 0))[:4]
            bounds.witness = tuple(np.resize(first, 4).tolist())
            if len(first) == 4:
                lengths = space.between(*six_pairs(first[None]))
                bounds.raise_lower(four_point_gaps(lengths)[0], first)
        return answer_of(bounds, bounds.witness, stopped)


def expect_bytes(needed: int, what: str, advice: str, control: Control) -> None:
    try:
        control.reserve(needed)
    except OutOfMemory:
        spare = max(0, control.spare_bytes())
        sizes = f"needs {_gigabytes(needed)}, but {_gigabytes(spare)} are free"
        raise InputError(f"the matrix of distances for {what} {sizes}; {advice}") from None


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 1e11 else f"{size / 1e9:.3g} GB"
