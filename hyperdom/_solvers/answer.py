"""What a search ends with, on any kind of input."""

from collections.abc import Callable
from typing import NamedTuple

from hyperdom._runtime.control import Stopped
from hyperdom._solvers.bounds import Bounds


class Answer(NamedTuple):
    lower: float  # 2δ of the witness
    upper: float  # with real distances, UNBOUNDED if the run stopped very early
    witness: tuple[int, ...]  # its points repeat only where there are fewer than four
    stopped: str | None  # why the bounds are still apart


def answer_of(bounds: Bounds, witness: tuple[int, ...], stopped: str | None) -> Answer:
    return Answer(bounds.lower, bounds.upper, witness, None if bounds.closed else stopped)


def stopped_by(search: Callable[[], None]) -> str | None:
    """Run a search, and return the limit that ended it, if any did."""
    try:
        search()
    except Stopped as stop:
        return str(stop)
    except MemoryError:
        return "memory limit"
    return None
