"""A run's clock, limits and threads."""

import math
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, TypeVar

from hyperdom._costs import RATES, Work
from hyperdom._errors import Setting
from hyperdom._runtime.compile_clock import compile_seconds, working_cpu_seconds
from hyperdom._runtime.jit import load_numba
from hyperdom._runtime.machine import CHECKED_BYTES, resident_bytes, usable_bytes

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Runs of items are long enough to share no cache lines, and many enough to even out the load.
_RUNS_PER_THREAD = 16
# A pace counts once it has been measured for so many seconds, and over this share of a step.
_LEAST_SECONDS, _LEAST_SHARE = 1.0, 0.002

_BLAS_LIMIT = ContextVar[Callable[[], AbstractContextManager[Any]]]("limit", default=nullcontext)


class Stopped(Exception):
    """Ends a run early. Its argument is the reason; the bounds found so far stay valid."""


class OutOfMemory(Stopped):
    """A solver that has a leaner way may catch this."""


class Progress(NamedTuple):
    """How far a long step has come. Only the progress line reads it."""

    step: str = ""
    share: float | None = None  # None if the step's size is not known
    seconds: float = 0
    first_share: float = 0
    first_seconds: float = 0

    @property
    def seconds_left(self) -> float | None:
        """At its pace so far."""
        seconds, done = self.seconds - self.first_seconds, (self.share or 0) - self.first_share
        is_known = seconds >= _LEAST_SECONDS and done >= _LEAST_SHARE
        return seconds / done * (1 - (self.share or 0)) if is_known else None


_NO_STEP = Progress()


def one_blas_thread(needed: bool) -> AbstractContextManager[None]:
    """A run's own threads each call BLAS, which would start more than `threads` allows."""
    return _under(_blas_limit(len(sys.modules))) if needed else nullcontext()


@contextmanager
def _under(limit: Any) -> Iterator[None]:
    with Setting(_BLAS_LIMIT, limit), limit():
        yield


@cache
def _blas_limit(modules: int) -> Any:
    """Finding the libraries takes a millisecond, and only an import brings another."""
    from threadpoolctl import ThreadpoolController

    return partial(ThreadpoolController().select(user_api="blas").limit, limits=1)


class Control:
    """Solvers call `check` between slices of work, and `reserve` before a large allocation."""

    def __init__(
        self, threads: int = 1, time_limit: float | None = None, memory_bytes: float | None = None
    ) -> None:
        self.threads = threads
        self.work, self._counting, self._own = 0.0, threading.Lock(), threading.local()
        self.phase_seconds: dict[str, float] = {}
        self.current_phase, self.progress = "", _NO_STEP
        self.limits_memory = memory_bytes is not None
        self.stop_at = math.inf if time_limit is None else time_limit  # a reading of `seconds`
        self._memory_bytes = memory_bytes
        self._started, self._compiled_before = time.perf_counter(), compile_seconds()
        self._cpu_started: float | None = working_cpu_seconds()
        self._earlier_seconds = 0.0
        self._stop_reason: str | None = None
        self._watchers: dict[int, Callable[[], None]] = {}
        if self.limits_memory:
            load_numba()

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(self.threads)

    @property
    def is_limited(self) -> bool:
        return self.limits_memory or self.stop_at < math.inf

    @property
    def compile_seconds(self) -> float:
        return compile_seconds() - self._compiled_before

    @property
    def seconds(self) -> float:
        """Wall time so far, without compilation."""
        return time.perf_counter() - self._started - (compile_seconds() - self._compiled_before)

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

    def note_step(self, step: str = "", share: float | None = None) -> None:
        """For the progress line: this share of a long step is done. Without a step, none is on."""
        if not step:
            self.progress = _NO_STEP
            return
        last, now, share = self.progress, self.seconds, share and min(1, share)
        if last.step == step and last.share is not None and last.share <= (share or 0):
            self.progress = last._replace(share=share, seconds=now)
        else:
            self.progress = Progress(step, share, now, share or 0, now)

    def add_earlier(
        self, seconds: float, cpu_seconds: float | None, phase_seconds: dict[str, float]
    ) -> None:
        """Count in the time of a run that is being resumed. The time limit does not see it."""
        began = self._cpu_started
        self._cpu_started = None if cpu_seconds is None or began is None else began - cpu_seconds
        self._started -= seconds
        self._earlier_seconds += seconds
        self.stop_at += seconds
        for name, spent in phase_seconds.items():
            self.phase_seconds[name] = self.phase_seconds.get(name, 0) + spent

    def request_stop(self, reason: str) -> None:
        self._stop_reason = reason

    def watch(self, watcher: Callable[[], None]) -> None:
        """From now on, call it at each check by this thread, the only one that changes bounds."""
        self._watchers = {threading.get_ident(): watcher}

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
        if size > CHECKED_BYTES and size > self.spare_bytes():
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
        limit = _BLAS_LIMIT.get()

        def help_out() -> None:
            with limit():  # With MKL and OpenMP, each thread has a limit of its own.
                work()

        # The caller works too: threads that are all woken at once often start on the same core.
        helpers = [self._pool.submit(help_out) for _ in range(min(self.threads, most) - 1)]
        try:
            work()
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()

    def phase(self, name: str) -> "_Phase":
        self.current_phase = name
        return _Phase(self, name)


class _Phase:
    def __init__(self, control: Control, name: str) -> None:
        self._control, self._name = control, name

    def __enter__(self) -> None:
        self._start = self._control.seconds

    def __exit__(self, *_: object) -> None:
        spent = self._control.phase_seconds
        spent[self._name] = spent.get(self._name, 0) + self._control.seconds - self._start


def _drain(queue: deque[Item]) -> Iterator[Item]:
    """Take items from a queue that other threads also take from."""
    with suppress(IndexError):
        while True:
            yield queue.popleft()
