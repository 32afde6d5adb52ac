"""Limits and progress while an input is read and its blocks are found.

Those steps serve every command, and lie deep in many readers, so they take no `Control`. They
call these functions, which do nothing outside `pacing`. An input of one slice is never stopped.
"""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.machine import resident_bytes

Item = TypeVar("Item")

# Any run may take this much, so that even a limit of 0 gives bounds on a modest graph.
GRACE_SECONDS, GRACE_BYTES = 1.0, 2**26
# Entries of an array, and Python objects, between two checks.
SLICE_ENTRIES, SLICE_OBJECTS = 2**20, 2**14


class _Run(NamedTuple):
    control: Control
    resident_before: int


_RUN = ContextVar[_Run | None]("run", default=None)


@contextmanager
def pacing(control: Control) -> Iterator[None]:
    token = _RUN.set(_Run(control, resident_bytes() if control.limits_memory else 0))
    try:
        yield
    finally:
        _RUN.reset(token)
        control.note_step()


def pace(step: str, done: int, total: int | None = None) -> None:
    """Call this between two slices. It raises Stopped at a limit."""
    if run := _RUN.get():
        if total:
            run.control.note_step(step, done / total)
        else:
            run.control.note_step(f"{step} {done:,}")
        _check(run, 0)


def reserve(size: int) -> None:
    """Call this before a step that allocates `size` bytes at once."""
    if size > SLICE_ENTRIES and (run := _RUN.get()):
        _check(run, size)


def slices(step: str, count: int, entries: int = 0) -> Iterator[tuple[int, int]]:
    """The starts and ends of slices of `count` items, which have `entries` between them."""
    length = max(1, count * SLICE_ENTRIES // max(count, entries, 1))
    for start in range(0, count, length):
        if start:
            pace(step, start, count)
        yield start, min(start + length, count)


def paced(step: str, items: Iterable[Item]) -> Iterator[Item]:
    """It takes no item before that is asked for."""
    total, remaining = len(items) if isinstance(items, Sized) else None, iter(items)

    def batches() -> Iterator[Iterable[Item]]:
        for number, first in enumerate(remaining):
            if number:
                pace(step, number * SLICE_OBJECTS, total)
            yield chain([first], islice(remaining, SLICE_OBJECTS - 1))

    return chain.from_iterable(batches())


def _check(run: _Run, size: int) -> None:
    control = run.control
    if control.own_seconds >= GRACE_SECONDS:
        control.check()
    # Where only the free memory is short, the readers refuse the input.
    is_over = control.limits_memory and size > control.spare_bytes()
    if is_over and resident_bytes() + size - run.resident_before > GRACE_BYTES:
        raise OutOfMemory("memory limit")
