"""The two passes over the top-level pairs (section 4.3), shared among threads."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds, Place
from hyperdom._solvers.domination.block_cache import BlockCache
from hyperdom._solvers.domination.explore import Bulk, new_bulk, run_tasks
from hyperdom._solvers.domination.pruning import Levels
from hyperdom._solvers.domination.top_level import Top, bound_pairs, pair_bands
from hyperdom._solvers.domination.worker import TASK, Worker, replace_tasks, waiting_tasks

# Threads work alone for this long. Then they pool their bounds, and the run may stop.
ROUND_SECONDS = 0.05

_PAIRS_AT_ONCE = 16


@dataclass(frozen=True)
class DominationPlace(Place):
    search, revision = "domination", 1

    pairs: Array  # PAIR (k,): those that the second pass has to search
    pairs_done: int = 0  # how many pairs the first pass has done
    stacks: Sequence[Array] | None = None  # each TASK (k,); None during the first pass


class _PairQueue:
    """Hands the second pass's pairs to the threads, after the stacks of a resumed run."""

    def __init__(self, pairs: Array, stacks: Sequence[Array]) -> None:
        self.stacks = [stack for stack in stacks if len(stack)]
        self.pairs = pairs  # those not taken yet
        # At k, the largest bound among the last k pairs.
        self.bound_of_last = np.append(0, np.maximum.accumulate(pairs["bound"][::-1]))
        self._lock = threading.Lock()

    def take(self) -> Array:
        """The next few pairs as a stack of tasks."""
        with self._lock:
            if self.stacks:
                return self.stacks.pop()
            batch, self.pairs = self.pairs[:_PAIRS_AT_ONCE][::-1], self.pairs[_PAIRS_AT_ONCE:]
        tasks = np.zeros(len(batch), TASK)
        for field in ("x", "y", "bound"):
            tasks[field] = batch[field]
        return tasks


@dataclass
class Passes:
    cells: Levels
    top: Top
    workers: list[Worker]
    vertex_of: Array  # int64 (n,): the block's own number for each vertex of `cells`
    bounds: Bounds
    control: Control
    numbering: int  # a checksum of `cells`, without which a place means nothing

    def first_pass(self, resumed: DominationPlace) -> Array:
        """Search the top level alone. Returns the pairs whose cells may hold something better."""
        size, threads, bounds = self.top.size, len(self.workers), self.bounds
        widening = 2 * int(self.cells.radius[:size].max())
        kept, count = resumed.pairs, len(resumed.pairs)
        kept_bound, before = int(kept["bound"].max(initial=0)), 0
        for band in pair_bands(self.top.distance[: size**2].reshape(size, size), self.control):
            done = max(0, resumed.pairs_done - before)
            next_pair = list(range(done, done + threads))
            # Lemma 3: later pairs are no farther apart, so their 2τ is at most d(x, y) + 2k.
            while done < len(band) and (later := band["distance"][done] + widening) > bounds.lower:
                bounds.mark(DominationPlace(self.numbering, kept[:count], before + done))
                bounds.cap(max(kept_bound, later))
                self.control.note_step(f"pair {before + done:,}")
                self._start_round()
                next_pair = self.control.map(
                    partial(self._bound_pairs, band, next_pair), range(threads)
                )
                self._pool_lower()
                passed = band[done : min(next_pair)]
                passed = passed[passed["bound"] > bounds.lower]
                if count + len(passed) > len(kept):
                    kept = np.resize(kept, 2 * count + len(passed))
                kept[count : count + len(passed)] = passed
                count += len(passed)
                kept_bound = int(passed["bound"].max(initial=kept_bound))
                done = min(next_pair)
            if done < len(band):
                break
            before += len(band)
        bounds.cap(kept_bound)
        pairs = kept[:count][kept["bound"][:count] > bounds.lower]
        bounds.mark(DominationPlace(self.numbering, pairs, stacks=[]))
        return pairs

    def second_pass(
        self, pairs: Array, stacks: Sequence[Array], caches: Sequence[BlockCache]
    ) -> None:
        """Search those pairs again, now exploring their quadruples."""
        queue = _PairQueue(pairs, stacks)
        bulks = [new_bulk(worker, self.top.size) for worker in self.workers]
        while not self.bounds.closed:
            self._start_round()
            self.control.map(partial(self._run_tasks, queue, caches, bulks), range(len(caches)))
            self._pool_lower()
            stacks = [*queue.stacks, *(waiting_tasks(worker).copy() for worker in self.workers)]
            self.bounds.mark(DominationPlace(self.numbering, queue.pairs, stacks=stacks))
            not_taken = int(queue.bound_of_last[len(queue.pairs)])
            self.bounds.cap(max(not_taken, *(stack["bound"].max(initial=0) for stack in stacks)))
            self.control.note_step("pairs", 1 - len(queue.pairs) / max(1, len(pairs)))
            self._share_tasks()

    def _start_round(self) -> None:
        self.control.check()
        for worker in self.workers:
            worker.state["lower"] = self.bounds.lower

    def _pool_lower(self) -> None:
        for worker in self.workers:
            witness = self.vertex_of[self.cells.centre[worker.witness]]
            self.bounds.raise_lower(worker.state["lower"][0], witness)

    def _bound_pairs(self, band: Array, next_pair: list[int], thread: int) -> int:
        at, deadline = next_pair[thread], time.perf_counter() + ROUND_SECONDS
        while True:
            at = bound_pairs(self.cells, self.top, self.workers[thread], band, at, len(next_pair))
            if at >= len(band) or time.perf_counter() >= deadline:
                return at

    def _run_tasks(
        self, queue: _PairQueue, caches: Sequence[BlockCache], bulks: list[Bulk], thread: int
    ) -> None:
        worker, deadline = self.workers[thread], time.perf_counter() + ROUND_SECONDS
        while True:
            if not len(waiting_tasks(worker)):
                replace_tasks(worker, queue.take())
            if not len(waiting_tasks(worker)):
                return
            run_tasks(self.cells, self.top, caches[thread], bulks[thread], worker)
            if time.perf_counter() >= deadline:
                return

    def _share_tasks(self) -> None:
        """Give each idle thread every other task of the thread that has the most."""
        for idle in self.workers:
            if not len(waiting_tasks(idle)):
                busiest = max(self.workers, key=lambda worker: len(waiting_tasks(worker)))
                tasks = waiting_tasks(busiest).copy()
                if len(tasks) > 1:  # Else this would only restart its search in bulk.
                    replace_tasks(idle, tasks[1::2])
                    replace_tasks(busiest, tasks[::2])
