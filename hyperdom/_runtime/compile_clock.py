"""The time that numba spends compiling kernels or loading them, which runs leave out of theirs."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


class _Clock(event.Listener):  # type: ignore[misc]
    """It runs while any thread holds the compiler's lock or waits for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth, self._since, self._total = 0, 0.0, 0.0

    def on_start(self, _: object) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.perf_counter() - self._since

    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.perf_counter() - self._since if self._depth else 0)


class _FirstMiss(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[], None]) -> None:
        self._untold = [tell]

    def on_start(self, _: object) -> None:
        while self._untold:
            self._untold.pop()()

    def on_end(self, _: object) -> None:
        pass


_CLOCK = _Clock()
event.register("numba:compiler_lock", _CLOCK)
compile_seconds = _CLOCK.seconds


@contextmanager
def on_first_compile(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once, if a kernel turns out not to be cached."""
    with event.install_listener("numba:compile", _FirstMiss(tell)):
        yield
