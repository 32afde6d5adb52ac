"""Any input, as the commands see it: labelled points with distances."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array


class Space(ABC):
    ids: Array  # what the input calls each point
    notes: list[str]
    edges: int | None = None
    noun: str  # for the points, in messages
    other: str  # for an input with another checksum
    absent: str  # for an id that it does not have
    measured_by: str  # how `between` gets its distances
    content: str  # for what the checksum covers
    rounding = 0.0  # how far the rounding of its numbers can have moved δ, where that is known
    _stores_pairs = False  # whether `among` fills a matrix

    @property
    @abstractmethod
    def checksum(self) -> str: ...

    @abstractmethod
    def facts(self, is_connected: bool = False) -> dict[str, Any]:
        """Its keys of the run record."""

    def witness_keys(self, witness: Sequence[int]) -> dict[str, Any]:
        return {"witness": list(map(self.ids.item, witness))}

    @abstractmethod
    def statistics(self, control: Control) -> dict[str, Any]:
        """The columns of Table 1, for a connected space."""

    def describe(self, control: Control) -> dict[str, Any]:
        """What `hyperdom info` shows."""
        statistics = self.statistics(control)
        return statistics | {"notes": self.notes + statistics.get("notes", [])}

    @abstractmethod
    def write_prepared(self, path: Path) -> None:
        """Save what the workflow solves."""

    @abstractmethod
    def largest_block(self) -> Self: ...

    def subjects(self) -> Iterator[Self]:
        """What a run on this input can have solved: the whole, and then any part."""
        yield self

    def is_connected(self) -> bool:
        return True

    def connected(self) -> tuple["Space", Array]:
        """The largest component, and its points in this space."""
        return self, np.arange(len(self.ids))

    @abstractmethod
    def between(self, a: Array, b: Array) -> Array:
        """d(a[i], b[i]) for a few pairs, by the plainest means. It is infinite without a path."""

    @abstractmethod
    def diameter(self, control: Control) -> float:
        """The largest among the components."""

    @abstractmethod
    def among(self, chosen: Array, control: Control) -> Distances:
        """The distances among distinct points of a connected space, in rising order."""

    def bulk(self, control: Control) -> Distances:
        """Those among all its points, without a matrix."""
        return self.among(np.arange(len(self.ids)), control)

    def bytes_among(self, points: int) -> int:
        """The memory that it takes for all the pairs."""
        return 8 * points**2 * self._stores_pairs

    def notes_on(self, distances: Distances, chosen: Array) -> list[str]:
        """On what `among` gave."""
        return []

    def _sizes(self) -> dict[str, Any]:
        return {key: value for key, value in self.facts().items() if key != "components"}

    def _too_many(self) -> dict[str, Any]:
        return {"notes": [f"There are too many {self.noun} to measure all their distances."]}


def eccentricity_columns(eccentricity: Array) -> dict[str, Any]:
    return {
        "radius": eccentricity.min().item(),
        "mean_eccentricity": float(eccentricity.mean()),
        "diameter": eccentricity.max().item(),
    }
