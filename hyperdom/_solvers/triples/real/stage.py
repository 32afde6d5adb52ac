"""A stage on rounded distances: its thresholds, and the completion and checks of its triples."""

import math
from typing import Any

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.rows import Ranges, Rows, fill_ranges, unfilled_ranges
from hyperdom._runtime.arrays import tiled, tiled_size
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.triples.fourths import Wanted, find_fourths, leans, new_fourths
from hyperdom._solvers.triples.lists import Waiting
from hyperdom._solvers.triples.real.rounded import RoundedDistances

_CHECKED_AT_ONCE = 4096
_TRIALS = 8  # So many times in a pass, the waiting triples that lean most are completed.
_TRIED_SHARE = 1 / 256  # Such a trial takes this many triples for each point.


class Checker:
    """It measures quadruples again in the distances themselves (lemma T18)."""

    def __init__(self, rounded: RoundedDistances, bounds: RealBounds) -> None:
        self.rounded, self.bounds = rounded, bounds
        self.slack = 0 if rounded.is_exact else math.floor(8 * rounded.error / rounded.unit) + 1
        self.work = 0.0

    def check_best(self, lines: Array, slack: int) -> None:
        """Of rows u, v, x, y and their rounded 2τ, those within `slack` of the best."""
        distances, control = self.rounded.distances, self.rounded.control
        began, values = control.work, lines[:, 4]
        best = lines[values >= values.max() - slack] if slack else lines[[values.argmax()]]
        control.count(Work.CHECKED, len(best))
        control.count(Work.CHECKED_TERM, len(best) * distances.terms)
        with control.phase("check"):
            quadruples = self.rounded.order[best[:, :4]]
            for some in np.array_split(quadruples, 1 + len(best) // _CHECKED_AT_ONCE):
                control.count(Work.CALL, 1)
                measured = distances.twice_deltas(some)
                self.bounds.raise_lower(measured.max(), some[measured.argmax()])
        self.work += control.work - began


class RealStage:
    """It finds every quadruple whose 2τ is above both `least` and the lower bound.

    Four entries make up a 2τ, so rounding moves it by at most four times their error. Whatever
    comes that near is checked.
    """

    def __init__(self, checker: Checker, potential: Array, least: float) -> None:
        """`potential` is in the distances' own unit and order."""
        self._checker, self.least = checker, least
        self.rounded = rounded = checker.rounded
        self._bounds, self._control = checker.bounds, rounded.control
        own = potential[rounded.order]
        whole = np.rint(own / rounded.unit)
        self.potential = tiled(whole, rounded.dtype)
        self.corners = np.flatnonzero(self._bounds.shard.owns(rounded.order))
        # Shards may round differently, so each allows for its potential's rounding (lemma T22).
        misfit = abs(whole * rounded.unit - own).max() + rounded.distances.error
        self._potential_error = float(misfit) * self._bounds.shard.is_split
        self._fourths = new_fourths(rounded.size, self._control)
        self._ranges: Ranges | None = None
        # Otherwise triples need their rows computed, which they should share.
        self._completes_at_once = rounded.matrix is not None
        self.completing_work = 0.0  # without the rows
        self._trial, self._most_waiting = 0, costs.most_waiting(self._control.spare_bytes())

    def _floor(self, value: float) -> int:
        """A quadruple above `value` plus the tolerance is above this in entries (lemma T16)."""
        rounded = self.rounded
        units = (value + rounded.tolerance - 4 * rounded.error) / rounded.unit
        return math.floor(min(units, 2 * rounded.capacity))

    @property
    def _to_beat(self) -> float:
        return max(self.least, self._bounds.lower)

    @property
    def least_lean(self) -> int:
        return self._floor(self._to_beat - 4 * self._potential_error) // 2 + 1

    @property
    def least_side(self) -> int:
        """In a metric τ is at most a side (lemma T16). An entry is 1 more than its distance."""
        return max(1, self._floor(self._to_beat) // 2 * self.rounded.distances.is_metric)

    @property
    def _least_value(self) -> int:
        # A quadruple below the threshold need not be found. It is still checked if it beats the
        # lower bound by more than rounding explains.
        return self._floor(min(self._to_beat, self._bounds.lower + 8 * self.rounded.error))

    def complete_if_due(self, waiting: Waiting, at: int, is_last: bool) -> None:
        """The sweep has reached the point `at`. After its last triples, none is left waiting."""
        size, most = self.rounded.size, self._most_waiting
        trial, is_due = _TRIALS * at // size, self._completes_at_once
        needs_trial = is_last or waiting.count >= most or trial != self._trial
        if waiting.count and needs_trial and not is_due:
            # Those that lean most may raise the lower bound, and so rule out others.
            self._trial, triples = trial, waiting.take()
            lean = leans(triples.T, self.potential)
            best, rest = np.split(np.argsort(-lean), [1 + int(_TRIED_SHARE * size)])
            self.complete(triples[best])
            waiting.add(triples[rest[lean[rest] >= self.least_lean]])
            is_due = is_last or 2 * waiting.count >= most
        if waiting.count and is_due:
            self.complete(waiting.take())

    def complete(self, triples: Array) -> None:
        """Find the best v for each line of u, x, y and their three entries."""
        rounded, control = self.rounded, self._control
        if rounded.matrix:
            self._ranges = self._ranges or self._ranges_of(rounded.matrix.distance, 0, rounded.size)
            self._complete(triples, rounded.matrix, self._ranges, 0, rounded.size)
            return
        points = np.unique(triples[:, :3])
        columns = costs.window_bytes(control.spare_bytes()) / len(points) / rounded.dtype.itemsize
        width = tiled_size(max(1, int(columns)))
        for first in range(0, rounded.size, width):
            stop, start = min(first + width, rounded.size), np.zeros(rounded.size, np.int64)
            with control.phase("rows"):
                entries = rounded.rows(points, first, stop)
            start[points] = np.arange(len(points)) * entries.shape[1] - first
            ranges = self._ranges_of(entries.ravel(), first, stop)
            self._complete(triples, Rows(entries.ravel(), start), ranges, first, stop)

    def _ranges_of(self, entries: Array, first: int, stop: int) -> Ranges:
        ranges = unfilled_ranges(self.potential[first:], len(entries))
        starts = np.arange(0, len(entries), tiled_size(stop - first))

        def fill(some: Array) -> None:
            self._control.check()
            fill_ranges(ranges, entries, some, stop - first)

        with self._control.phase("rows"):
            self._control.map(fill, np.array_split(starts, 1 + len(entries) // 2**23))
        return ranges

    def _complete(self, triples: Array, rows: Rows, ranges: Ranges, first: int, stop: int) -> None:
        slack, began = self._checker.slack, self._control.work

        def arguments() -> tuple[Any, ...]:
            return rows, ranges, triples, Wanted(stop, self._least_value, slack, first)

        for lines in self._fourths.filled(find_fourths, len(triples), arguments):
            self._checker.check_best(lines, slack)
        self.completing_work += self._control.work - began


class StageThrough(RealStage):
    """The same among the quadruples that contain one point (lemma T21).

    With the distance from that as the potential, a corner's lean is its quadruple's 2τ.
    """

    def __init__(self, checker: Checker, through: int, least: float) -> None:
        super().__init__(checker, np.zeros(checker.rounded.size), least)
        self._through, self._completes_at_once = through, True
        self.potential = tiled(self.rounded.rows(np.array([through]))[0], self.rounded.dtype)
        self.corners = self.corners[self.corners != through]

    @property
    def least_lean(self) -> int:
        return self._floor(self._to_beat) + 1

    def complete(self, triples: Array) -> None:
        triples = triples[(triples[:, 1:3] != self._through).all(axis=1)]
        (u, x, y), values = triples.T[:3], leans(triples.T, self.potential)
        lines = np.column_stack([u, np.full(len(u), self._through), x, y, values])
        if len(lines := lines[values > self._least_value]):
            self._checker.check_best(lines, self._checker.slack)
