"""Limits and progress while an input is read and its blocks are found.

Those steps serve every command, and lie deep in many readers, so they take no `Control`. They
call these functions, which do nothing outside `pacing`. An input of one slice is never stopped.
"""

from collections.abc import Iterable, Iterator, Sized
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

from hyperdom._errors import Setting
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.machine import resident_bytes

Item = TypeVar("Item")

# Any run may take this much, so that even a limit of 0 gives bounds on a modest graph.
GRACE_SECONDS, GRACE_BYTES = 1.0, 2**26
# Entries of an array, and Python objects, between two checks.
SLICE_ENTRIES, SLICE_OBJECTS = 2**20, 2**14


# The run's control, and the resident size before these steps.
_RUN = ContextVar[tuple[Control, int] | None]("run", default=None)


class pacing(Setting):
    def __init__(self, control: Control) -> None:
        super().__init__(_RUN, (control, resident_bytes() if control.limits_memory else 0))
        self._control = control

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._control.note_step()


def pace(step: str, done: int, total: int | None = None) -> None:
    """Call this between two slices. It raises Stopped at a limit."""
    if run := _RUN.get():
        run[0].note_step(step if total else f"{step} {done:,}", done / total if total else None)
        _check(*run, 0)


def reserve(size: int) -> None:
    """Call this before a step that allocates `size` bytes at once."""
    if size > SLICE_ENTRIES and (run := _RUN.get()):
        _check(*run, size)


def slices(step: str, count: int, entries: int = 0) -> Iterable[tuple[int, int]]:
    """The starts and ends of slices of `count` items, which have `entries` between them."""
    if count <= SLICE_ENTRIES >= entries:
        return [(0, count)] if count else []
    length = max(1, count * SLICE_ENTRIES // max(count, entries))

    def paced_slice(start: int) -> tuple[int, int]:
        if start:
            pace(step, start, count)
        return start, min(start + length, count)

    return map(paced_slice, range(0, count, length))


def paced(step: str, items: Iterable[Item]) -> Iterator[Item]:
    """It takes no item before that is asked for."""
    total, remaining = len(items) if isinstance(items, Sized) else None, iter(items)
    if total is not None and total <= SLICE_OBJECTS:
        return remaining

    def batches() -> Iterator[Iterable[Item]]:
        for number, first in enumerate(remaining):
            if number:
                pace(step, number * SLICE_OBJECTS, total)
            yield chain([first], islice(remaining, SLICE_OBJECTS - 1))

    return chain.from_iterable(batches())


def _check(control: Control, resident_before: int, size: int) -> None:
    if control.own_seconds >= GRACE_SECONDS:
        control.check()
    # Where only the free memory is short, the readers refuse the input.
    is_over = control.limits_memory and size > control.spare_bytes()
    if is_over and resident_bytes() + size - resident_before > GRACE_BYTES:
        raise OutOfMemory("memory limit")
