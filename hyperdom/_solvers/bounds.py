"""What a solver knows about one graph, and where its search stands."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from hyperdom._runtime.jit import Array

# What a search needs to go on: plain values, arrays, and lists and dicts of those. It is part of
# the checkpoint format. An empty one is the start.
Place: TypeAlias = dict[str, Any]


@dataclass
class Bounds:
    """Bounds on the larger of the graph's 2δ and the value that `lower` started with."""

    lower: int
    upper: int
    witness: tuple[int, ...] | None = None  # None until the graph beats the starting value
    place: Callable[[], Place] = dict  # a function, since few places are ever saved
    on_change: Callable[[], None] = lambda: None

    @property
    def closed(self) -> bool:
        return self.upper <= self.lower

    def raise_lower(self, value: int, witness: Iterable[int]) -> None:
        if value > self.lower:
            self.lower, self.witness = int(value), tuple(int(v) for v in witness)
            self.on_change()

    def cap(self, unsearched: int) -> None:
        """Note that no quadruple still to be searched exceeds `unsearched`."""
        if max(self.lower, unsearched) < self.upper:
            self.upper = max(self.lower, int(unsearched))
            self.on_change()

    def mark(self, place: Callable[[], Place]) -> None:
        """Note that nothing before `place` beats `lower`. It must not change as the search goes."""
        self.place = place
        self.on_change()

    def of_part(self, vertex_of: Array, upper: int, elsewhere: int = 0) -> "Bounds":
        """Bounds for a subgraph that keep these up to date. The rest is at most `elsewhere`."""
        part = Bounds(self.lower, upper)

        def pass_on() -> None:
            if part.witness:
                self.raise_lower(part.lower, vertex_of[list(part.witness)])
            self.cap(max(part.upper, elsewhere))
            self.on_change()

        part.on_change = pass_on
        return part
