"""A run's clock, limits and threads."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from hyperdom._machine import resident_bytes, usable_bytes

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Smaller allocations are not worth the system calls of a memory check.
_CHECKED_BYTES = 2**20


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
        self.time_limit = time_limit
        self.phase_seconds: dict[str, float] = {}
        self.compile_seconds = 0.0
        self._memory_bytes = memory_bytes
        self._started = time.perf_counter()
        self._stop_reason: str | None = None
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None

    @property
    def seconds(self) -> float:
        """Wall time so far, without compilation."""
        return time.perf_counter() - self._started - self.compile_seconds

    def request_stop(self, reason: str) -> None:
        self._stop_reason = reason

    def check(self) -> None:
        if self._stop_reason:
            raise Stopped(self._stop_reason)
        if self.time_limit is not None and self.seconds >= self.time_limit:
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
        return list(self._pool.map(function, items) if self._pool else map(function, items))

    def in_slices(
        self, kernel: Callable[..., int], count: int, arguments: Callable[[], tuple[Any, ...]]
    ) -> list[tuple[Any, ...]]:
        """Deal `count` items to the threads, each of which gets and returns its own `arguments()`.

        `kernel(*arguments, at, step)` does one slice of the items at, at + step, …, and returns
        the next.
        """

        def run(at: int) -> tuple[Any, ...]:
            own = arguments()
            while at < count:
                self.check()
                at = kernel(*own, at, self.threads)
            return own

        return self.map(run, range(min(self.threads, count)))

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = self.seconds
        try:
            yield
        finally:
            self.phase_seconds[name] = self.phase_seconds.get(name, 0) + self.seconds - start

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self.compile_seconds += time.perf_counter() - start
