"""What a table is read for, and how the user names its columns."""

from collections.abc import Sequence
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.weights import Weight, find_name, listed
from hyperdom._graph.csr import as_labels
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array


class Holds(Enum):
    EDGES, NEIGHBOURS, POINTS, MATRIX = range(4)

    @property
    def ids(self) -> bool:
        """Whether its cells are mostly ids, which recur, and not quantities."""
        return self in (Holds.EDGES, Holds.NEIGHBOURS)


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


def given_columns(
    wanted: Sequence[str | int], names: Sequence[str], fault: Fault
) -> tuple[int, int]:
    """The columns of the option, which are names or count from 1."""
    texts = [str(column).strip() for column in wanted]
    if all(text.isdecimal() and len(text) < 10 for text in texts):
        tail, head = (int(text) - 1 for text in texts)
    elif set(texts) <= set(names):
        tail, head = map(names.index, texts)
    else:
        raise fault(
            f"no header has the two columns {texts[0]!r} and {texts[1]!r} of {option('columns')}"
        )
    if min(tail, head) < 0 or tail == head:
        raise fault(f"{option('columns')} must be two different columns, counted from 1")
    return tail, head


def named_column(weight: Weight, names: Sequence[str], width: int, fault: Fault) -> int:
    text = str(weight).strip()
    if text.isdecimal() and len(text) < 10:
        if not 1 <= int(text) <= width:
            raise fault(f"{option('weight')} names column {text}, but they are 1 to {width}")
        return int(text) - 1
    if (name := find_name(text, names)) is None:
        known = f"there are {listed(filter(None, names))}"
        advice = f"without a header, give a number from 1 to {width}"
        raise fault(
            f"no column is called {text[:40]!r} for {option('weight')}; "
            f"{known if names else advice}"
        )
    if names.count(name) > 1:
        raise fault(f"several columns are called {name!r}; give {option('weight')} a number")
    return names.index(name)
