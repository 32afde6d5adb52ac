"""Counting quadruples by their 2δ, and adding up each vertex's scores."""

import math
from typing import Any

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, count_bits, first_of_tile, load_tile, maximum, minimum
from hyperdom._solvers.answer import gap_of

_FINE_BINS = 100_000
_ROUNDING = 1e-12  # of a sum of distances: no finer difference counts
_ON_THE_EDGE = 1e-6  # of a bin: rounding must not move a round value into the bin below


class Tally:
    """Whole values of 2δ have a bin each. Others have bins that widen tenfold when they must."""

    def __init__(self, is_real: bool) -> None:
        self.counts, self.total, self.largest = np.zeros(0, np.int64), 0.0, 0.0
        self.power: int | None = -300 if is_real else None  # A bin spans 10 to this power in δ.

    @property
    def width(self) -> float:
        return 1 if self.power is None else float(f"2e{self.power}")

    def make_room(self, largest: float, distance: float) -> None:
        """For this 2δ, among distances of about that size."""
        self.largest, span = max(self.largest, largest), max(largest, 50 * _ROUNDING * distance)
        while self.power is not None and span > _FINE_BINS * self.width:
            self.counts = np.add.reduceat(self.counts, np.arange(0, len(self.counts), 10))
            self.power += 1
        self.counts.resize(max(len(self.counts), int(span / self.width) + 2), refcheck=False)

    def add(self, values: Array, distance: float) -> None:
        self.make_room(float(values.max()), distance)
        bins = (values / self.width + _ON_THE_EDGE).astype(int)
        self.counts += np.bincount(bins, minlength=len(self.counts))
        self.total += float(values.sum())


def count_whole(matrix: Array, control: Control) -> Tally:
    """All quadruples of a graph without lengths."""
    tally, size = Tally(is_real=False), len(matrix)
    rows = np.zeros(size**2 + TILE, np.int16)  # A sum of two distances is below twice the size.
    rows[: size**2] = matrix.ravel()
    parts = _over_pairs(_count_above, size, lambda: (np.zeros(size, np.int64), rows, size), control)
    above = [math.comb(size, 4), *filter(None, sum(own[0] for own in parts).tolist())]
    tally.counts = np.subtract(above, [*above[1:], 0])
    tally.total, tally.largest = sum(above[1:]), len(above) - 1
    return tally


def count_all(matrix: Array, is_real: bool, scored: bool, control: Control) -> tuple[Tally, Array]:
    """With each vertex's sum of the three `scores`, if asked. A first pass finds the bins."""
    size, tally, matrix = len(matrix), Tally(is_real), matrix.astype(float, copy=False)
    by_pair = np.zeros((2, size**2))  # So the total does not depend on the threads.

    def counted(width: float, bins: int, vertices: int) -> list[Array]:
        def arguments() -> tuple[Any, ...]:
            return np.zeros(bins, np.int64), np.zeros((vertices, 3)), matrix, width, by_pair

        parts = _over_pairs(_count, size, arguments, control)
        return [sum(own[at] for own in parts) for at in range(2)]

    sums = counted(math.inf, 1, size * scored)[1]
    tally.make_room(float(by_pair[1].max()), float(matrix.max()))
    tally.counts, tally.total = counted(tally.width, len(tally.counts), 0)[0], by_pair[0].sum()
    return tally, sums


def _over_pairs(count: Any, size: int, arguments: Any, control: Control) -> list[tuple[Any, ...]]:
    """Deal out the quadruples by their first two corners, unless all are one slice of work."""
    if math.comb(size, 4) >= SLICE_WORK // 4:
        return control.in_slices(count, size**2, arguments)
    count(*(own := arguments()), 0, size**2)
    return [own]


@kernel
def _count_above(above: Array, rows: Array, size: int, at: int, end: int) -> int:
    """Entry k counts the quadruples whose 2δ is above k."""
    work = 0
    while at < end and work < SLICE_WORK:
        (a, b), at = divmod(at, size), at + 1
        for c in range(b + 1, size if a < b else 0):
            for d in range(c + 1, size, TILE):
                first = load_tile(rows, c * size + d) + rows[a * size + b]
                second = load_tile(rows, b * size + d) + rows[a * size + c]
                third = load_tile(rows, a * size + d) + rows[b * size + c]
                high = maximum(first, second)
                gaps = maximum(high, third) - maximum(minimum(first, second), minimum(high, third))
                k, lanes = 0, (gaps > 0) & first_of_tile(size - d)
                while lanes:
                    above[k] += count_bits(lanes)
                    k, lanes = k + 1, lanes & (gaps > k + 1)
                work += 1 + k // 16
    return at


@kernel
def _count(
    counts: Array, sums: Array, matrix: Array, width: float, by_pair: Array, at: int, end: int
) -> int:
    size, work = len(matrix), 0
    while at < end and work < SLICE_WORK:
        (a, b), total, largest = divmod(at, size), 0.0, 0.0
        for c in range(b + 1, size if a < b else 0):
            for d in range(c + 1, size):
                first, second = matrix[a, b] + matrix[c, d], matrix[a, c] + matrix[b, d]
                gap, score = _scores(first, second, matrix[b, c] + matrix[a, d])
                counts[int(gap / width + _ON_THE_EDGE)] += 1
                total, largest, work = total + gap, max(largest, gap), work + 1
                for v in (a, b, c, d):
                    if len(sums):
                        sums[v, 0] += gap
                        sums[v, 1] += score
                        sums[v, 2] += gap * gap
        by_pair[0, at], by_pair[1, at], at = total, largest, at + 1
    return at


def scores(lengths: Array) -> Array:
    """For each row of `six_pairs`' lengths: 2δ, the delta score, and the square of 2δ."""
    _score_rows(lengths.astype(float, copy=False), found := np.empty((len(lengths), 3)))
    return found


@kernel
def _score_rows(lengths: Array, found: Array) -> None:
    for i, six in enumerate(lengths):
        gap, score = _scores(six[0] + six[3], six[1] + six[4], six[2] + six[5])
        found[i, 0], found[i, 1], found[i, 2] = gap, score, gap * gap


@inlined
def _scores(first: float, second: float, third: float) -> tuple[float, float]:
    gap, high = gap_of(first, second, third), max(first, second, third)
    spread = high - min(first, second, third)
    return gap, gap / spread if spread > _ROUNDING * high else 0.0
