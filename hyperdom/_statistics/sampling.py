"""Random quadruples, in rounds that are independent of each other and so give an error."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from hyperdom._metric.distances import Distances, six_pairs
from hyperdom._metric.slices import slices
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._statistics.counting import Tally, scores

SAMPLES = 1_000_000
# The spread of 32 rounds gives their error to an eighth, and 400 pools leave little of it.
_LEAST_ROUNDS, _MOST_POOLS = 32, 400
_POOLS_WORK = 3e9  # For a million samples, the pools' searches may take some seconds.
_AT_ONCE = 2**17
_FOR_EACH = 256  # No vertex's scores come from fewer quadruples.


class Sampler:
    """A search from each corner would take hours in a large graph.

    So there three corners come from the round's *pool* of random vertices, and one from anywhere.
    """

    def __init__(self, distances: Distances, samples: int, seed: int, control: Control) -> None:
        self._distances, self._control = distances, control
        self._samples, self._seed = samples, seed
        self.in_pools = np.full(distances.size, not distances.pool)
        self._pools = 0
        if distances.pool:
            before, trial = control.work, np.random.default_rng(0).permutation(distances.size)
            distances.block(trial[: distances.pool], trial[: SAMPLES // _MOST_POOLS])
            affordable = min(_POOLS_WORK / (control.work - before), _MOST_POOLS)
            self._pools = max(_LEAST_ROUNDS, int(affordable * math.sqrt(samples / SAMPLES)))

    def count(self, tally: Tally) -> float:
        """Returns the standard error of the mean 2δ."""
        samples = self._samples
        rounds = min(samples, max(self._pools, -(-samples // _AT_ONCE)))
        sizes, means = np.diff(np.arange(rounds + 1) * samples // rounds), _Moments()

        def draw(number: int) -> tuple[Array, float]:
            random = np.random.default_rng([self._seed, 0, number])
            corners = random.integers(self._distances.size, size=sizes[number])
            lengths = self._lengths(corners, random)(np.s_[:])
            return scores(lengths)[:, 0], float(lengths.mean())

        for values, distance in self._each(draw, rounds):
            tally.add(values, distance)
            means.add(values.mean(keepdims=True) if self._pools else values)
        return float(means.error) if samples > 1 else math.inf

    def vertex_scores(self) -> tuple[Array, Array, float]:
        """Each vertex's mean of the three `scores`, its standard error, and the mean distance."""
        size, rounds = self._distances.size, 2 * _LEAST_ROUNDS
        repeats = max(_FOR_EACH, 4 * self._samples // size) // rounds

        def draw(number: int) -> tuple[Array, float]:
            random = np.random.default_rng([self._seed, 1, number])
            sums, total = np.zeros((size, 3)), 0
            lengths_at = self._lengths(np.arange(size), random)
            for part in slices(size, 2):
                some = np.arange(part.start, part.stop)
                for times in slices(repeats, 2 * len(some)):
                    lengths = lengths_at(np.tile(some, times.stop - times.start))
                    sums[part] += scores(lengths).reshape(-1, len(some), 3).sum(axis=0)
                    total += lengths.sum()
            return sums / repeats, total / (6 * size * repeats)

        means, distance = _Moments(), _Moments()
        for found, length in self._each(draw, rounds):
            means.add(found[None])
            distance.add(np.array([length]))
        # The last score will be divided by the square of the mean distance, which errs too.
        added = means.mean * [0, 0, 2 * distance.error / (distance.mean or 1)]
        return means.mean, np.hypot(means.error, added), distance.mean

    def _each(self, draw: Callable[[int], Any], rounds: int) -> Iterator[Any]:
        for first in range(0, rounds, step := 4 * self._control.threads):
            self._control.check()
            yield from self._control.map(draw, range(first, min(rounds, first + step)))

    def _lengths(self, corners: Array, random: np.random.Generator) -> Callable[[Any], Array]:
        """For any of these corners, the lengths of `six_pairs` with three others, drawn anew."""
        distances = self._distances
        if not distances.pool:
            return partial(_among_all, distances, corners, random)
        pool = random.choice(distances.size, distances.pool, replace=False)
        rows, self.in_pools[pool] = distances.block(pool, np.append(pool, corners)), True

        def from_pool(some: Any) -> Array:
            others = _others(corners[some], pool, random)
            ends = six_pairs(np.column_stack([len(pool) + np.arange(len(corners))[some], others]))
            return rows[np.minimum(*ends), np.maximum(*ends)].reshape(-1, 6)

        return from_pool


def _among_all(distances: Distances, corners: Array, random: Any, some: Any) -> Array:
    others = _others(corners[some], np.arange(distances.size), random)
    return distances.between(*six_pairs(np.column_stack([corners[some], others]))).reshape(-1, 6)


def _others(corners: Array, pool: Array, random: np.random.Generator) -> Array:
    """For each corner, the positions of three other members of the pool."""
    drawn, left = np.empty((len(corners), 3), np.int64), np.arange(len(corners))
    while len(left):
        drawn[left] = own = random.integers(len(pool), size=(len(left), 3))
        (a, b, c), v = pool[own].T, corners[left]
        left = left[(a == b) | (a == c) | (b == c) | (v == a) | (v == b) | (v == c)]
    return drawn


class _Moments:
    """Of independent estimates. They count from the first, so that their squares keep digits."""

    count = 0

    def add(self, values: Array) -> None:
        if not self.count:
            self._first, self._sum, self._squares = values[0], 0.0, 0.0
        self.count, self._sum = self.count + len(values), self._sum + (values - self._first).sum(0)
        self._squares += np.square(values - self._first).sum(axis=0)

    @property
    def mean(self) -> Any:
        return self._first + self._sum / self.count

    @property
    def error(self) -> Any:
        spread = np.maximum(0, self._squares - self._sum**2 / self.count)
        return np.sqrt(spread / self.count / (self.count - 1))
