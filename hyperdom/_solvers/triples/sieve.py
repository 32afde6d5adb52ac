"""The sieve, which searches a stage of deep vertices without a row for each."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._distances.cover import HUBS, has_hubs
from hyperdom._distances.rows import row_type
from hyperdom._runtime.arrays import tile_zeros
from hyperdom._runtime.jit import Array, kernel, signed
from hyperdom._runtime.lanes import TILE
from hyperdom._solvers.bounds import GOLDEN, Shard, least_side
from hyperdom._solvers.triples.lists import Waiting
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.wedges import Layers, Scratch, Task, new_scratch, sift

_TRIED = 128  # A trial sifts up to this many corners.
_FEW = 8  # So many corners say little.
_PROMISING = 2  # So many triples of each of those are completed first.
_RUN = 128  # So many corners in a row go together, since their balls overlap.
_PARTS = 64  # The runs are dealt into this many parts, so that each is a fair sample.
_LARGEST_BATCH = 2**24  # of unchecked triples
_BYTES_PER_TRIPLE = 64  # with its copies, while it is sorted


class Sieve:
    def __init__(self, sample: DistanceSample) -> None:
        """Nothing is built before it is needed."""
        self._sample, self._control = sample, sample.control
        self._dtype = row_type(sample.diameter_bound)
        self._trials: dict[int, costs.SieveTrial] = {}
        self._promising = np.empty((0, 3), np.uint32)  # from the last trial

    def suits(self, spare_bytes: float) -> bool:
        graph = self._sample.graph
        size = graph.nodes * HUBS * np.dtype(self._dtype).itemsize
        return bool(self._trials) or (has_hubs(graph) and 8 * size < spare_bytes)

    def deep(self, left: int, lower: int) -> Array:
        """The corners that may lean, by their place in the sample's order."""
        return np.arange(min(left, self._sample.shallow(2 * least_side(lower) - 1)), left)

    def trial(self, lower: int, budget: float) -> costs.SieveTrial:
        """On some deep vertices, which must exist. One thread does it, so that all shards agree."""
        if lower not in self._trials:
            deep, at = self.deep(nodes := self._sample.graph.nodes, lower), 0
            some = deep[np.arange(min(_TRIED, len(deep))) * GOLDEN % len(deep)]
            task = self.task(some, nodes, lower, costs.SIEVE_TRIAL_ROWS)
            rate = costs.RATES[Work.WEDGE]
            own, found = new_scratch(nodes, self._dtype, 0), list[Array]()
            while at < len(some) and rate * task.work[:, :3].sum() <= budget:
                at = self._sift_some(task, found, 0, own, at, at + 1)
                if rate * task.work[:, 0].sum() > (at + _FEW) * self._sample.row_work:
                    break  # The corners' own balls cost more than their rows.
            tried = task.work[task.work[:, 0] > 0] * [rate, rate, rate, 1]
            self._trials[lower] = costs.SieveTrial(*tried.T)
            checked = [triples[triples[:, 3] == 0, :3] for triples in found]
            self._promising = np.concatenate([triples[:_PROMISING] for triples in checked])
        return self._trials[lower]

    def task(self, corners: Array, left: int, lower: int, rows: float) -> Task:
        """The balls of each corner's ends may take as much work as so many rows."""
        most_work = int(rows * self._sample.row_work / costs.RATES[Work.WEDGE])
        return Task(corners, left, lower, most_work, np.zeros((len(corners), 4), np.int64))

    def own_corners(self, left: int, lower: int, shard: Shard) -> Array:
        deep, sample = self.deep(left, lower), self._sample
        deep = deep[shard.owns(sample.run_of[sample.order[deep]])]
        return deep[np.argsort(np.arange(len(deep)) // _RUN % _PARTS, kind="stable")]

    def triples(self, task: Task, note_share: Callable[[float], None]) -> Iterator[Array]:
        """Those that need rows, part by part."""
        # If the lower bound is too low, these probably show it before much work is lost.
        yield self._promising[(self._promising < task.left).all(axis=1)]
        control, count, nodes = self._control, len(task.corners), self._sample.graph.nodes
        kept_bytes = costs.kept_ball_bytes(control.spare_bytes()) / control.threads
        scratch = [new_scratch(nodes, self._dtype, kept_bytes) for _ in range(control.threads)]
        waiting, run = Waiting(), self._sample.run_of[self._sample.order]
        for first in range(0, count, size := max(_RUN, count // _PARTS)):
            note_share(first / count)
            found: list[Array] = []
            with control.phase("sieve"):
                some = partial(self._sift_some, task, found, first)
                control.in_slices(some, min(size, count - first), partial(next, zip(scratch)))
            triples = np.concatenate(found)
            yield triples[triples[:, 3] == 0, :3]
            most = min(_LARGEST_BATCH, control.spare_bytes() / 3 / _BYTES_PER_TRIPLE)
            waiting.add(triples[triples[:, 3] > 0])
            if waiting.is_a_batch(most if first + size < count else 1):
                with control.phase("diagonals"):
                    triples = _with_long_diagonals(waiting.take(), self._columns)
                # Nearby corners share the rows of their ends.
                yield triples[np.argsort(run[triples[:, 0]], kind="stable")]

    def _sift_some(
        self, task: Task, found: list[Array], first: int, own: Scratch, at: int, end: int
    ) -> int:
        reached = sift(self._layers, task, own, first + at, first + end)
        self._control.count(Work.WEDGE, own.tally[0])
        self._control.reserve(_BYTES_PER_TRIPLE * int(own.tally[1]))
        found.append(own.triples[: own.tally[1]].copy())
        return reached - first

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self._sample.by_depth, self._dtype, self._control)

    @cached_property
    def _layers(self) -> Layers:
        graph, control, depth = self._sample.by_depth, self._control, self._sample.rising_depth
        control.reserve(graph.nodes * HUBS * np.dtype(self._dtype).itemsize)
        to_hubs = tile_zeros(graph.nodes * HUBS, self._dtype).reshape(-1, HUBS)
        # The centre is a hub, whatever its degree. It also fills the places of missing ones.
        hubs = np.append(0, 1 + np.argsort(-graph.degrees()[1:], kind="stable"))[:HUBS]
        to_hubs[:, len(hubs) :], columns = depth[:, None], self._columns

        def fill(first: int) -> None:
            own = hubs[first : first + TILE]
            to_hubs[:, first : first + len(own)] = columns.table(own, columns.of(own))

        control.map(fill, range(0, len(hubs), TILE))
        firsts, limits = to_hubs[:, : TILE - 1], depth.astype(self._dtype)[:, None]
        masks = [
            np.packbits(is_near, 1, "little") for is_near in (firsts < limits, firsts <= limits)
        ]
        first_at = depth.searchsorted(np.arange(depth[-1] + 2))
        return Layers(graph, depth, first_at, to_hubs.ravel(), np.hstack(masks).view("<i8"))


def _with_long_diagonals(lines: Array, columns: Columns) -> Array:
    """Of wedges without balls, as lines of u, x, y and a length, those with d(x,y) that or more."""
    count, start = np.zeros((2, int(lines[:, 1:3].max(initial=0)) + 3), np.int64)
    by_end = np.empty_like(lines)
    _sort_by_commoner_end(lines, count, start, by_end)

    def check(group: Array, tiles: Array) -> Array:
        own = by_end[start[group[0]] : start[group[-1] + 1]]
        lane = np.repeat(np.arange(len(group)), start[group + 1] - start[group])
        return own[columns.table(group, tiles)[own[:, 2], lane] >= own[:, 3], :3]

    return np.concatenate([lines[:0, :3], *columns.map(check, np.flatnonzero(np.diff(start)))])


@kernel
def _sort_by_commoner_end(lines: Array, count: Array, start: Array, by_end: Array) -> None:
    """That end becomes x, so that few searches do. Its lines are at start[x] : start[x + 1]."""
    for line in lines:
        count[line[1]] += 1
        count[line[2]] += 1
    for line in lines:
        if count[line[2]] > count[line[1]]:
            line[1], line[2] = line[2], line[1]
        start[signed(line[1]) + 2] += 1
    for x in range(1, len(start)):
        start[x] += start[x - 1]
    for line in lines:
        at = start[signed(line[1]) + 1]
        start[signed(line[1]) + 1] += 1
        for column in range(4):
            by_end[at, column] = line[column]
