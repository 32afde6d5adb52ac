"""What the readers of points and matrices are asked for, and what they give."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.weights import listed
from hyperdom._graph.csr import as_labels
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array

# Where the input has the value of a row and column, or the whole row if the column is None.
Place: TypeAlias = Callable[[int, int | None], str]


def place_in_array(row: int, column: int | None = None) -> str:
    """Counted from 0, as Python does."""
    return f"row {row}" + ("" if column is None else f", column {column}")


class Numbers(NamedTuple):
    values: Array  # float32 or float64 (n, k). It may be the user's own: never write to it.
    ids: Array  # int64 or object (n,): distinct
    layout: str = "array"
    roles: str = ""  # of the input's columns
    place: Place = place_in_array
    notes: tuple[str, ...] = ()
    path: str | None = None  # as messages show it


class Request(NamedTuple):
    matrix: bool
    options: ReadOptions
    fault: Fault
    notes: list[str]  # readers add to them

    def dropped(self, names: Sequence[Any], width: int) -> set[int]:
        """The positions of the columns that the user does not want."""
        texts, found = list(map(str, names)), set()
        for text in (str(column).strip() for column in self.options.drop_columns):
            if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= width:
                found.add(at := int(text) - 1)
                if text in texts and texts[at] != text:
                    self.notes.append(
                        f"Columns count from 1, so the one called {texts[at]!r} was dropped, and "
                        f"not the one called {text!r}."
                    )
            elif text in texts:
                found.update(at for at, name in enumerate(texts) if name == text)
            else:
                known = f", or {listed(filter(None, texts))}" if texts else ""
                raise self.fault(
                    f"there is no column {text[:40]!r} for {option('drop_columns')}; they are 1 to "
                    f"{width}{known}"
                )
        return found

    def expect_matrix(self, kind: str) -> None:
        if not self.matrix:
            raise self.fault(
                f"this is {kind}, which holds distances; use {option('metric', 'precomputed')}"
            )
        if self.options.drop_columns:
            raise self.fault(f"{option('drop_columns')} goes with a table, but this is {kind}")

    def ids(self, labels: Sequence[Any] | None, count: int) -> Array:
        """The labels if they tell the rows apart, and else their positions."""
        if labels is None:
            return np.arange(count)
        if not are_distinct(labels):
            self.notes.append("Labels repeat, so the rows are numbered from 0 instead.")
            return np.arange(count)
        if all(isinstance(label, str) and is_integer(label) for label in labels):
            labels = list(map(int, labels))
        return as_labels(labels)


def are_distinct(labels: Sequence[Any]) -> bool:
    try:
        return len(set(labels)) == len(labels)
    except TypeError:
        return False


def is_integer(text: str) -> bool:
    """Whether it is an integer as Python prints one."""
    digits = text.removeprefix("-")
    return digits.isascii() and digits.isdecimal() and len(text) < 19 and str(int(text)) == text
