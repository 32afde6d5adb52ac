"""The columns that files, frames, arrays and lists all become."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.source import SHOWN_COLUMNS, Answers, Place, Source, listed
from hyperdom._formats.text import PLAIN, Syntax
from hyperdom._graph.csr import as_labels
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import slices

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")  # as Python prints one that fits 64 bits
SAMPLE_ROWS = 100


def place_in_array(row: int, column: int | None = None) -> str:
    return f"row {row}" if column is None else f"row {row}, column {column}"


class Numbers(NamedTuple):
    """Points, or a square matrix of distances."""

    values: Array  # float32 or float64 (n, k). It may be the user's own: never write to it.
    ids: Array  # int64 or object (n,): distinct
    layout: str = "array"
    roles: str = ""  # of the input's columns
    place: Callable[[int, int | None], str] = place_in_array
    notes: tuple[str, ...] = ()
    path: str | None = None  # as messages show it


@dataclass
class Table:
    source: Source
    layout: str
    width: int
    values: Array  # (rows, k), with NaN for an empty cell
    numeric: dict[int, int]  # for each column of numbers, where it is in `values`
    written: dict[int, Array] = field(default_factory=dict)  # (rows,): cells as the input has them
    names: Sequence[Any] = ()
    index: Sequence[Any] | None = None  # the labels that a frame keeps beside its columns
    syntax: Syntax = PLAIN
    answers: Answers = field(default_factory=dict)  # other ways to split the input into columns
    is_text: bool = False
    is_array: bool = False  # All numbers have one type, so none of them is a label.
    is_shifted: bool = False  # The header has a name too few, and was moved to the right.
    is_prose: bool = False  # The names come from a comment, and may be none.
    is_triples: bool = False  # The rows are tuples, which the manual takes as (u, v, weight).
    ends_first: bool = False  # The format says that the first two columns hold the edges.

    @property
    def rows(self) -> int:
        return len(self.values)

    def cells(self, *columns: int) -> list[Array]:
        return [self.written[at] if at in self.written else self.numbers(at) for at in columns]

    def sample(self, at: int) -> list[str]:
        return list(map(str, self.cells(at)[0][:SAMPLE_ROWS].tolist()))

    def place(self, row: int, column: int | None = None) -> str:
        return place_in_array(row, column)

    def name(self, at: int) -> str:
        return str(self.names[at]) if self.names else ""

    def numbers(self, at: int) -> Array:
        return self.values[:, self.numeric[at]]

    def taken(self, columns: Sequence[int]) -> Array:
        """The numbers of these columns, without a copy if they are adjacent."""
        found = [self.numeric[at] for at in columns]
        if found == list(range(found[0], found[0] + len(found))):
            is_all = len(found) == self.values.shape[1]
            return self.values if is_all else self.values[:, found[0] : found[-1] + 1]
        self.source.expect_memory(self.values.nbytes)
        return self.values[:, found]

    @cached_property
    def filled(self) -> list[int]:
        """The columns that are not empty."""
        gaps = [at for at in self.numeric if not self.is_array and np.isnan(self.numbers(at)[0])]
        empty = {at for at in gaps if np.isnan(self.numbers(at)).all()}
        return [at for at in range(self.width) if at not in empty]

    @cached_property
    def saved_index(self) -> list[int]:
        """The first columns, where pandas and R save the labels of the rows."""
        first = self.filled[:-1][:3] if self.names else []
        found = [at for at in first if re.fullmatch(r"|Unnamed: 0(\.\d+)?", self.name(at))]
        return found if found == first[: len(found)] else []

    @cached_property
    def whole(self) -> set[int]:
        """The columns of integers."""
        whole = np.ones(self.values.shape[1], bool)
        for start, end in slices("columns", self.rows, self.values.size):
            whole &= ~(self.values[start:end] > np.floor(self.values[start:end])).any(axis=0)
        return {at for at, k in self.numeric.items() if whole[k]}

    def is_distinct(self, at: int) -> bool:
        return are_distinct(self.cells(at)[0].tolist())

    def find(self, wanted: str | int, key: str) -> int:
        """The column that the option `key` gives, by its name or from 1."""
        text, names = str(wanted).strip(), list(map(str, self.names))
        if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= self.width:
            return int(text) - 1
        found = [at for at, name in enumerate(names) if name == text]
        found = found or [at for at, name in enumerate(names) if name.lower() == text.lower()]
        if len(found) == 1 and (text != "0" or key == "drop_columns"):
            return found[0]
        known = f"they are 1 to {self.width}" + f", or {listed(names)}" * bool(names)
        count = "several columns" if found[1:] else "no column"
        raise self.source.error(f"{option(key)} finds {count} {text!r:.40}; {known}")

    def given(self, key: str) -> list[int]:
        """The columns of one of the options `columns`, `drop_columns` and `labels`."""
        wanted = getattr(self.source.options, key)
        wanted = [wanted] if isinstance(wanted, str | int) else wanted or ()
        return [self.find(column, key) for column in wanted]

    def dropping(self, columns: Iterable[int]) -> dict[str, Any]:
        """The option that leaves these columns out too."""
        names, chosen = list(self.names), sorted({*columns, *self.given("drop_columns")})
        plain = {at for at in chosen[:99] if self.name(at).isidentifier()}
        unique = {at for at in plain if names.count(names[at]) == 1}
        return {"drop_columns": [names[at] if at in unique else at + 1 for at in chosen]}

    def question(self, cause: str, answers: Answers, place: Place = None) -> InputError:
        rows = zip(*map(self.sample, range(min(self.width, SHOWN_COLUMNS))), strict=True)
        return self.source.question(cause, answers, [*filter(None, [self.names]), *rows], place)

    def roles(self, **used: Sequence[int | None]) -> str:
        """Such as `labels in column 1, no use of column 2`."""
        found = {role: [at for at in used[role] if at is not None] for role in used}
        others = sorted(set(self.filled).difference(*found.values()))
        parts = [f"{role} in {columns_text(found[role])}" for role in found if found[role]]
        return ", ".join(parts + [f"no use of {columns_text(c)}" for c in [others] if c])


def columns_text(columns: Sequence[int]) -> str:
    """Such as `columns 1 and 3 to 5`, counted from 1."""
    groups = groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
    runs = [[at + 1 for _, at in run] for _, run in groups]
    spans = [[f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run) for run in runs]
    *first, last = (text for span in spans for text in span)
    return f"column{'s' * (len(columns) > 1)} {', '.join(first)}{' and ' * bool(first)}{last}"


def are_distinct(labels: Sequence[Any]) -> bool:
    try:
        return len(set(labels)) == len(labels)
    except TypeError:
        return False


def only_count(labels: Sequence[Any] | None) -> bool:
    """Whether the labels merely number the rows or the columns."""
    texts = [re.sub(r"^(V|X|column_)", "", str(label)) for label in labels or ()]
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))


def row_ids(source: Source, labels: Sequence[Any] | None, count: int) -> Array:
    """The labels if they tell the rows apart, and else their positions."""
    if not labels or not are_distinct(labels):
        source.notes += ["Labels repeat, so the rows are numbered from 0."] * bool(labels)
        return np.arange(count)
    are_integers = all(isinstance(label, str) and INTEGER.fullmatch(label) for label in labels)
    return as_labels(list(map(int, labels)) if are_integers else labels)
