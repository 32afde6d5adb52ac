"""A sample of a table's rows, and what it shows of each column."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from hyperdom._formats.ids import MISSING
from hyperdom._formats.number_syntax import DECIMAL_COMMA
from hyperdom._formats.rows import NUMBER, is_attributes
from hyperdom._formats.tables.names import MOST_COLUMNS

TIME = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T ].*)?"
    r"|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?"
)
_FILLER = re.compile(r"[-=<>→↔:;,.|~]++")


class Sample(NamedTuple):
    """A table's rows below the header, or some of them, as text."""

    rows: Sequence[Sequence[str]]
    whole: bool
    names: Sequence[str] = ()
    names_are_sure: bool = True  # Those of a comment are not.

    @property
    def width(self) -> int:
        """That of the usual row, or of the header."""
        widths = sorted(map(len, self.rows))
        return max(widths[len(widths) // 2], len(self.names))

    def columns(self) -> list["Column"]:
        """At least two."""
        width = min(MOST_COLUMNS, max(2, self.width))
        return [Column(cells_in(self.rows, at)) for at in range(width)]


def cells_in(rows: Iterable[Sequence[str]], at: int) -> list[str]:
    return [row[at] if at < len(row) else "" for row in rows]


class CellKind(Enum):
    INTEGER, TEXT, DECIMAL, TIME, FILLER = range(5)


def overlap(first: set[str], second: set[str]) -> float:
    """The share of all values that both have."""
    shared = len(first & second)
    return shared and shared / (len(first) + len(second) - shared)


def plain(text: str) -> str:
    """One spelling for each integer."""
    if text.isalpha() or len(text) > 40 or not NUMBER.fullmatch(text):
        return text
    if text.isdecimal():
        return text.lstrip("0") or "0"
    number = Decimal(text)
    return str(int(number)) if number.adjusted() < 40 and number == int(number) else text


class Column:
    def __init__(self, cells: Sequence[str]) -> None:
        spelling = {cell: plain(cell) for cell in set(cells)}
        self.values = [spelling[cell] for cell in cells]
        self.counts = Counter(filter(None, self.values))
        self.distinct = set(self.counts)
        self.is_key = len(self.distinct) == len(cells)  # no value comes twice
        self.is_full = 10 * self.counts.total() >= 9 * len(cells)

    @cached_property
    def kind(self) -> CellKind:
        known = [value for value in self.distinct if not MISSING.fullmatch(value)]
        known = known or list(self.distinct)
        if all(map(is_attributes, known)) or (len(known) == 1 and _FILLER.fullmatch(known[0])):
            return CellKind.FILLER
        if all(NUMBER.fullmatch(value) or DECIMAL_COMMA.fullmatch(value) for value in known):
            whole = all(value.lstrip("-").isdecimal() and len(value) <= 40 for value in known)
            return CellKind.INTEGER if whole else CellKind.DECIMAL
        return CellKind.TIME if all(map(TIME.fullmatch, known)) else CellKind.TEXT

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it starts 0, 1, 2, … or 1, 2, 3, …"""
        first = self.values[:100]
        return self.is_key and any(
            first == [str(at) for at in range(start, start + len(first))] for start in (0, 1)
        )

    @cached_property
    def integers(self) -> list[int]:
        """The distinct values of a column of integers, in order."""
        return sorted(int(value) for value in self.distinct if NUMBER.fullmatch(value))
