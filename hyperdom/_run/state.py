"""A run in progress: what its progress line, its checkpoint and its record are made from."""

from dataclasses import dataclass, field
from typing import Any

from hyperdom._metric.distances import UNBOUNDED
from hyperdom._run.search import Search
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds

# Changes within this share of the time so far are one entry of the history.
_RESOLUTION = 0.02


def halved(bound: float) -> float | None:
    """From a bound on 2δ to one on δ, if there is any yet."""
    return None if bound == UNBOUNDED else bound / 2


@dataclass
class RunState:
    solver: Search[Any]
    control: Control
    bounds: Bounds
    history: list[list[Any]] = field(default_factory=list)  # seconds, lower δ, upper δ
    resumed: int = 0  # how many times
    earlier_peak_bytes: int = 0
    rounding: float = 0  # how far the rounding of the input's numbers can have moved δ
    time_limit: float | None = None  # the one that the record names

    def __post_init__(self) -> None:
        self.bounds.on_change = self._note_bounds
        self._first_upper = self.bounds.upper

    def keep_only_lower_bound(self, search: str) -> None:
        """The search so far may have left out what another one needs."""
        self.bounds.upper, self.history = max(self.bounds.lower, self._first_upper), []
        self.bounds.shard.split.clear()
        self.bounds.give_up(search)

    def _note_bounds(self) -> None:
        bounds, history = [self.bounds.lower / 2, halved(self.bounds.upper)], self.history
        if not history or history[-1][1:] != bounds:
            now = round(self.control.seconds, 4)
            if len(history) > 1 and now <= history[-2][0] * (1 + _RESOLUTION):
                history.pop()
            history.append([now, *bounds])
