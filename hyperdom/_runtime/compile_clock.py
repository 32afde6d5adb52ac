"""The time that numba spends on kernels, which runs leave out of theirs, and the notice of it."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from numba.core import event

ERASE_LINE = "\r\x1b[K"
_NOTICE = "hyperdom: compiling the kernels that this graph needs; later runs reuse them\n"


class _Clock(event.Listener):  # type: ignore[misc]
    """It runs while any thread holds the compiler's lock or waits for it."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now, self._lock = now, threading.Lock()
        self._depth, self._since, self._total = 0, 0.0, 0.0

    def on_start(self, _: object) -> None:
        with self._lock:
            if not self._depth:
                self._since = self._now()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            if self._depth == 1:
                self._total += self._now() - self._since
            self._depth -= 1

    def seconds(self) -> float:
        if not self._depth:
            return self._total
        with self._lock:
            return self._total + (self._now() - self._since if self._depth else 0)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Within its context, it says so once if a kernel turns out not to be cached."""

    is_due = False

    def __enter__(self) -> None:
        self.is_due = True

    def __exit__(self, *_: object) -> None:
        self.is_due = False

    def on_start(self, _: object) -> None:
        if self.is_due:
            self.is_due = False
            tell(ERASE_LINE * on_terminal() + _NOTICE)

    def on_end(self, _: object) -> None:
        pass


_CLOCK, _CPU_CLOCK = _Clock(lambda: time.perf_counter()), _Clock(lambda: time.process_time())
announcing_compilation = _Announcer()
event.register("numba:compiler_lock", _CLOCK)
event.register("numba:compiler_lock", _CPU_CLOCK)
event.register("numba:compile", announcing_compilation)
compile_seconds = _CLOCK.seconds


def working_cpu_seconds() -> float:
    """The CPU time of all the process's threads, outside compilation."""
    return time.process_time() - _CPU_CLOCK.seconds()


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def tell(text: str) -> None:
    with suppress(OSError, ValueError):  # a closed terminal is no reason to lose the run
        print(text, end="", file=sys.stderr, flush=True)
