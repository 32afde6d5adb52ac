"""A run's clock, limits and threads."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from hyperdom._costs import RATES, Work
from hyperdom._runtime.compile_clock import compile_seconds, working_cpu_seconds
from hyperdom._runtime.machine import resident_bytes, usable_bytes
from hyperdom._runtime.outlook import Outlook, TimeLeft

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Smaller allocations are not worth the system calls of a memory check.
_CHECKED_BYTES = 2**20
# Runs of items are long enough to share no cache lines, and many enough to even out the load.
_RUNS_PER_THREAD = 16


class Stopped(Exception):
    """Ends a run early. Its argument is the reason; the bounds found so far stay valid."""


class OutOfMemory(Stopped):
    """A solver that has a leaner way may catch this."""


class Control:
    """Solvers call `check` between slices of work, and `reserve` before a large allocation."""

    def __init__(
        self, threads: int = 1, time_limit: float | None = None, memory_bytes: float | None = None
    ) -> None:
        self.threads = threads
        self.work, self._counting, self._own = 0.0, threading.Lock(), threading.local()
        self.phase_seconds: dict[str, float] = {}
        self.current_phase, self.outlook = "", Outlook()
        self.limits_memory = memory_bytes is not None
        self.stop_at = math.inf if time_limit is None else time_limit  # a reading of `seconds`
        self._memory_bytes = memory_bytes
        self._started, self._compiled_before = time.perf_counter(), compile_seconds()
        self._cpu_started: float | None = working_cpu_seconds()
        self._earlier_seconds = 0.0
        self._stop_reason: str | None = None
        self._watchers: dict[int, Callable[[], None]] = {}
        self._pool = ThreadPoolExecutor(threads)

    @property
    def compile_seconds(self) -> float:
        return compile_seconds() - self._compiled_before

    @property
    def seconds(self) -> float:
        """Wall time so far, without compilation."""
        return time.perf_counter() - self._started - self.compile_seconds

    @property
    def own_seconds(self) -> float:
        """Without the runs that this one resumes."""
        return self.seconds - self._earlier_seconds

    @property
    def cpu_seconds(self) -> float | None:
        """CPU time so far, without compilation. None after resuming a run that kept none."""
        return None if self._cpu_started is None else working_cpu_seconds() - self._cpu_started

    def count(self, kind: Work, amount: float) -> None:
        """Add to `work`, which the planners go by in place of a clock. Any thread may call it."""
        work = RATES[kind] * float(amount)
        self._own.work = self.own_work + work
        with self._counting:
            self.work += work

    @property
    def own_work(self) -> float:
        """The calling thread's part of `work`."""
        return getattr(self._own, "work", 0.0)

    def note_step(self, name: str, share: float | None = None, ends_search: bool = False) -> None:
        """For the progress line: this share of a long step is done."""
        self.outlook.note_step(name, share, ends_search, self.seconds)

    def note_plan(self, work_left: float) -> None:
        self.outlook.note_plan(work_left, self.work, self.seconds)

    @property
    def time_left(self) -> TimeLeft | None:
        return self.outlook.time_left(self.work, self.seconds)

    def add_earlier(self, seconds: float, phase_seconds: dict[str, float]) -> None:
        """Count in the time of a run that is being resumed. The time limit does not see it."""
        self._started -= seconds
        self._earlier_seconds += seconds
        self.stop_at += seconds
        for name, spent in phase_seconds.items():
            self.phase_seconds[name] = self.phase_seconds.get(name, 0) + spent

    def add_earlier_cpu(self, seconds: float | None) -> None:
        started = self._cpu_started
        self._cpu_started = None if seconds is None or started is None else started - seconds

    def request_stop(self, reason: str) -> None:
        self._stop_reason = reason

    @contextmanager
    def watched_by(self, watcher: Callable[[], None]) -> Iterator[None]:
        """Call `watcher` at each check by this thread, the only one that changes bounds."""
        self._watchers[threading.get_ident()] = watcher
        try:
            yield
        finally:
            self._watchers.clear()

    def check(self) -> None:
        self.count(Work.CALL, 1)
        if watcher := self._watchers.get(threading.get_ident()):
            watcher()
        if self._stop_reason:
            raise Stopped(self._stop_reason)
        if self.seconds >= self.stop_at:
            raise Stopped("time limit")

    def spare_bytes(self) -> float:
        limit = usable_bytes()
        if self._memory_bytes is not None:
            limit = min(limit, int(self._memory_bytes))
        return limit - resident_bytes()

    def reserve(self, size: int) -> None:
        if size > _CHECKED_BYTES and size > self.spare_bytes():
            raise OutOfMemory("memory limit")

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """Apply `function` to the items on the run's threads."""
        queue, outcomes = deque(enumerate(items)), {}

        def work() -> None:
            for index, item in _drain(queue):
                outcomes[index] = function(item)

        self._together(work, len(queue))
        return [outcomes[index] for index in range(len(outcomes))]

    def runs_of(self, count: int, per_thread: int = _RUNS_PER_THREAD) -> list[tuple[int, int]]:
        """The starts and ends of the runs in which `count` items are dealt to the threads."""
        length = 1 + count // (per_thread * self.threads)
        return [(at, min(at + length, count)) for at in range(0, count, length)]

    def in_slices(
        self, kernel: Callable[..., int], count: int, arguments: Callable[[], tuple[Any, ...]]
    ) -> list[tuple[Any, ...]]:
        """Deal `count` items to the threads, each of which gets and returns its own `arguments()`.

        `kernel(*arguments, at, end)` does one slice of the items from `at` to `end`, and returns
        the next.
        """
        queue, used = deque(self.runs_of(count)), []

        def work() -> None:
            own = arguments()
            used.append(own)
            for at, end in _drain(queue):
                while at < end:
                    self.check()
                    at = kernel(*own, at, end)

        self._together(work, len(queue))
        return used

    def _together(self, work: Callable[[], None], most: int) -> None:
        # The caller works too: threads that are all woken at once often start on the same core.
        helpers = [self._pool.submit(work) for _ in range(min(self.threads, most) - 1)]
        try:
            work()
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start, self.current_phase = self.seconds, name
        try:
            yield
        finally:
            self.phase_seconds[name] = self.phase_seconds.get(name, 0) + self.seconds - start


def _drain(queue: deque[Item]) -> Iterator[Item]:
    """Take items from a queue that other threads also take from."""
    with suppress(IndexError):
        while True:
            yield queue.popleft()
