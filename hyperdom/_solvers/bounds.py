"""What a solver knows about one block."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass
class Bounds:
    """Bounds on the larger of the block's 2δ and the value that `lower` started with."""

    lower: int
    upper: int
    witness: tuple[int, ...] | None = None  # None until the block beats the starting value

    @property
    def closed(self) -> bool:
        return self.upper <= self.lower

    def raise_lower(self, value: int, witness: Iterable[int]) -> None:
        if value > self.lower:
            self.lower, self.witness = int(value), tuple(int(v) for v in witness)

    def cap(self, unsearched: int) -> None:
        """Note that no quadruple still to be searched exceeds `unsearched`."""
        self.upper = min(self.upper, max(self.lower, int(unsearched)))
