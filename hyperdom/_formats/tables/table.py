"""Typed columns: what text, frames and arrays become."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hyperdom._runtime.jit import Array

SPELLED_COLUMNS = 3  # Integers in so many first columns may be ids, and are also kept as written.

_GLANCE = 200  # rows

# Where the input has the value of a row and column, or the whole row if the column is None.
Place: TypeAlias = Callable[[int, int | None], str]


def place_in_array(row: int, column: int | None = None) -> str:
    """Counted from 0, as Python does."""
    return f"row {row}" + ("" if column is None else f", column {column}")


class Table(NamedTuple):
    """Columns are known by their positions in the input, from 0. Dropped ones are absent."""

    numbers: Array  # float32 or float64 (rows, len(numeric)); it may be the user's own
    numeric: Sequence[int]  # the columns of numbers, in rising order
    width: int  # of the input
    layout: str
    names: Sequence[Any] = ()  # one for each column of the input, or none
    cells: Mapping[int, Sequence[Any]] = MappingProxyType({})  # text, and integers as written
    vectors: Mapping[int, Array] = MappingProxyType({})  # each float32 or float64 (rows, k)
    row_labels: Sequence[Any] | None = None  # those that the format keeps apart from the columns
    place: Place = place_in_array
    is_untyped: bool = False  # It was text, which does not tell an id from a quantity.

    @property
    def rows(self) -> int:
        return len(self.numbers)

    @property
    def texts(self) -> list[int]:
        return [at for at in sorted(self.cells) if at not in self.numeric]

    def name(self, at: int) -> str:
        return str(self.names[at]) if self.names else ""

    def called(self, columns: Sequence[int]) -> str:
        """As messages list them."""
        shown = [f"{self.names[at]!r:.40}" if self.name(at) else str(at + 1) for at in columns[:8]]
        return ", ".join(shown) + ", …" * (len(columns) > 8)

    def options_for(self, columns: Sequence[int]) -> list[str | int]:
        """As an option would name them."""
        return [self.name(at) if self.name(at)[:1].isalpha() else at + 1 for at in columns]

    def column(self, at: int) -> Array:
        return self.numbers[:, self.numeric.index(at)]

    def taken(self, columns: Sequence[int]) -> Array:
        """Those columns of numbers, not copied if they are all."""
        if list(columns) == list(self.numeric):
            return self.numbers
        position = {at: k for k, at in enumerate(self.numeric)}
        return self.numbers.take([position[at] for at in columns], axis=1)

    def without(self, dropped: set[int]) -> "Table":
        """Without those of its columns of numbers."""
        kept = [at for at in self.numeric if at not in dropped]
        return self._replace(numbers=self.taken(kept), numeric=kept)

    def is_whole(self, at: int) -> bool:
        return at in self.numeric and bool(are_whole(self.column(at)))

    def labels(self, at: int) -> Sequence[Any]:
        """A column's cells as ids."""
        if at in self.cells:
            return self.cells[at]
        values = self.column(at).tolist()
        return list(map(int, values)) if self.is_whole(at) else values


def are_whole(values: Array) -> Array:
    """For each column, or for a single one."""
    return (np.isfinite(values) & (values == np.round(values))).all(axis=0)


def glance(values: Array) -> Array:
    """Some rows from all over."""
    return values[:: 1 + len(values) // _GLANCE]
