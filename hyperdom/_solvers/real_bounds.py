"""Bounds and answers for distances that need not be whole numbers."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from hyperdom._solvers.bounds import Bounds

UNBOUNDED = sys.float_info.max  # the upper bound before the diameter is known


@dataclass
class RealBounds(Bounds):
    lower: Any = 0.0  # float
    upper: Any = UNBOUNDED

    def raise_lower(self, value: float, witness: Iterable[int]) -> None:
        if value > self.lower:
            self.lower, self.witness = float(value), tuple(int(v) for v in witness)
            self.upper = max(self.upper, self.lower)  # by rounding
            self.on_change()

    def cap(self, unsearched: float) -> None:
        if max(self.lower, unsearched) < self.upper:
            self.upper = max(self.lower, float(unsearched))
            self.on_change()


@dataclass(frozen=True)
class RealAnswer:
    lower: float  # 2δ of the witness
    upper: float  # UNBOUNDED if the run stopped very early
    witness: tuple[int, ...]  # four distinct points, wherever there are as many
    stopped: str | None  # why the bounds are still apart
    diameter: float | None  # None if the run stopped before it was known
