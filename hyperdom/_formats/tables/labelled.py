"""The labels beside and above a matrix, whether it holds distances or edges."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from hyperdom._formats.tables.columns import plain
from hyperdom._formats.tables.request import Request, are_distinct
from hyperdom._formats.tables.roles import chosen_labels, is_named_as_id
from hyperdom._formats.tables.table import SPELLED_COLUMNS, Table


class Labelled(NamedTuple):
    columns: list[int]  # those of the table that hold the entries
    label: int | None  # the column with the labels of the rows
    beside: Sequence[Any] | None
    above: Sequence[Any] | None

    def agrees(self) -> bool:
        """Whether its rows and columns have the same labels."""
        return bool(self.beside and self.above and _order_of(self.beside, self.above))

    def aligned(self, request: Request) -> "Labelled":
        """A square one with its columns in the order of its rows, and one name for both."""
        beside, above, columns = self.beside, self.above, self.columns
        if beside is None or not above:
            beside = above if beside is None else beside
        elif order := _order_of(beside, above):
            columns = [columns[at] for at in order]
            if columns != self.columns:
                request.notes.append(
                    "The columns were put in the order of the rows, by their labels."
                )
        elif only_count(beside):
            beside = beside if only_count(above) else above
        elif not only_count(above) and are_distinct(beside):  # pandas renames repeated columns.
            _doubt_other_labels(beside, above, request)
        return Labelled(columns, self.label, beside, beside)


def labelled_of(table: Table, ids: Sequence[int], request: Request) -> Labelled:
    """`ids` are the first columns of numbers, which are no entries."""
    label, beside = chosen_labels(table, ids, request)
    columns = list(table.numeric[len(ids) :])
    return Labelled(
        columns, label, beside, [table.names[at] for at in columns] if table.names else None
    )


def leading_ids(table: Table) -> list[int]:
    """The first columns of numbers that label the rows: by name, or as the rest is square."""
    ids: list[int] = []
    extra = len(table.numeric) - table.rows
    for at in table.numeric[: min(SPELLED_COLUMNS, len(table.numeric) - 1)]:
        is_corner = at == 0 and bool(table.names) and not table.name(0)
        is_named = len(ids) != extra and is_named_as_id(table, at)
        is_extra = (
            table.is_untyped and extra == 1 and at == 0 < table.rows - 1 and at in table.cells
        )
        if not (is_corner or is_named or (is_extra and are_distinct(table.cells[at]))):
            break
        ids.append(at)
    return ids


def _order_of(beside: Sequence[Any], above: Sequence[Any]) -> Sequence[int]:
    """For each row its column, or nothing if their labels differ."""
    for spelled in (str, lambda label: plain(str(label)), _as_in_r):
        rows, columns = list(map(spelled, beside)), list(map(spelled, above))
        if rows == columns:
            return range(len(rows))
        if are_distinct(rows) and sorted(rows) == sorted(columns):
            position = {name: at for at, name in enumerate(columns)}
            return [position[label] for label in rows]
    return []


def _doubt_other_labels(beside: Sequence[Any], above: Sequence[Any], request: Request) -> None:
    known = set(map(str, above))
    stray = next((label for label in beside if str(label) not in known), beside[0])
    if not known.isdisjoint(map(str, beside)):
        raise request.fault(f"rows and columns have different labels: no column is {stray!r:.40}")
    request.notes.append(
        f"Rows and columns have different labels, such as {stray!r:.40} and {above[0]!r:.40}. They "
        "were taken to be in the same order."
    )


def _as_in_r(label: object) -> str:
    """R makes `X10.a` of a column's name `10-a`."""
    return re.sub(r"\W", ".", unicodedata.normalize("NFC", str(label))).lstrip("X")


def only_count(labels: Sequence[Any]) -> bool:
    texts = [str(label).removeprefix("V").removeprefix("column_") for label in labels]
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))
