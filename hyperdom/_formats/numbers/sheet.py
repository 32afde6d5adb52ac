"""Rows of numbers with their labels, wherever they come from, as points or as a matrix."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.found import (
    Numbers,
    Place,
    Request,
    are_distinct,
    place_in_array,
)
from hyperdom._formats.numbers.triangles import Part, condensed_size, mirrored
from hyperdom._formats.tables.evidence import plain
from hyperdom._formats.tables.names import named_pairs, names_an_index
from hyperdom._formats.weights import listed
from hyperdom._runtime.jit import Array

_NO_FEATURE = re.compile(r"(?i)(.*[\W_])?(label|class|target|cluster|category|group|id)s?")
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average")
_GLANCE = 200  # rows


class Sheet(NamedTuple):
    values: Array  # float32 or float64 (rows, columns)
    layout: str
    columns: Sequence[int]  # which of the input's each is, from 0
    names: Sequence[Any] | None = None  # of those columns
    labels: Sequence[Any] | None = None  # of the rows
    place: Place = place_in_array  # by the input's columns

    def without(self, dropped: set[int]) -> "Sheet":
        """`dropped` are among the input's columns."""
        kept = [at for at, column in enumerate(self.columns) if column not in dropped]
        return self if len(kept) == len(self.columns) else self.taken(kept)

    def taken(self, kept: list[int]) -> "Sheet":
        return self._replace(
            values=self.values.take(kept, axis=1),
            columns=[self.columns[at] for at in kept],
            names=self.names and [self.names[at] for at in kept],
        )


def numbers_of_sheet(sheet: Sheet, request: Request) -> Numbers:
    rows, width = sheet.values.shape
    if not rows:
        raise request.fault("there are no rows of numbers")
    if not width:
        raise request.fault("no column of numbers is left")
    if request.matrix and rows != width and 1 in (rows, width):
        return _condensed(sheet, request)
    if request.matrix:
        sheet = _as_matrix(sheet, request)
    else:
        _note_doubts(sheet, request)
    columns, place_in_input = sheet.columns, sheet.place

    def place(row: int, column: int | None = None) -> str:
        return place_in_input(row, None if column is None else columns[column])

    return Numbers(sheet.values, request.ids(sheet.labels, rows), layout=sheet.layout, place=place)


def is_index(name: object) -> bool:
    """Whether a first column of distinct integers with this name only numbers the rows."""
    return str(name).lower() in ("", "id", "...1") or names_an_index(str(name))


def choose_labels(texts: dict[str, Sequence[Any]], request: Request) -> Sequence[Any] | None:
    """Among the columns that hold no numbers, by how messages call them."""
    chosen = next((name for name, cells in texts.items() if are_distinct(cells)), None)
    if others := [name for name in texts if name != chosen]:
        shown = ", ".join(others[:8]) + ", …" * (len(others) > 8)
        request.notes.append(f"Text is not measured, so these columns were left out: {shown}.")
    return None if chosen is None else texts[chosen]


def _condensed(sheet: Sheet, request: Request) -> Numbers:
    values, in_a_row = sheet.values.ravel(), len(sheet.values) == 1
    if not (size := condensed_size(len(values))):
        raise request.fault(
            f"a condensed matrix has n (n − 1) / 2 distances, which {len(values):,} is for no n"
        )
    columns, place_in_input = sheet.columns, sheet.place

    def place(row: int, column: int | None = None) -> str:
        at = Part.UPPER.position(row, row if column is None else column, size)
        at = min(max(at, 0), len(values) - 1)
        return place_in_input(0, columns[at]) if in_a_row else place_in_input(at, columns[0])

    square = Part.UPPER.expanded(values, size, request.fault)
    return Numbers(square, np.arange(size), layout=f"{sheet.layout}, condensed", place=place)


def _as_matrix(sheet: Sheet, request: Request) -> Sheet:
    rows, width = sheet.values.shape
    if rows != width:
        raise request.fault(
            f"a distance matrix is square, but this has {rows:,} rows of {width:,} numbers; for "
            f"points use {option('metric', 'euclidean')} or another metric, and for a list of "
            f"edges {option('weight')} without {option('metric')}"
        )
    if sheet.labels is None:
        sheet = sheet._replace(labels=sheet.names)
    elif sheet.names:
        sheet = _aligned(sheet, sheet.labels, sheet.names, request)
    if whole := mirrored(sheet.values):
        request.notes.append(f"Only the {whole[1]} triangle has distances; it was mirrored.")
        place, columns, is_lower = sheet.place, list(sheet.columns), whole[1] == "lower"

        def place_in_triangle(row: int, column: int | None) -> str:
            if column is not None and (row < columns.index(column)) == is_lower:
                return place(columns.index(column), columns[row])
            return place(row, column)

        return sheet._replace(values=whole[0], place=place_in_triangle)
    return sheet


def _aligned(sheet: Sheet, labels: Sequence[Any], names: Sequence[Any], request: Request) -> Sheet:
    """With the columns in the order of the rows."""
    for spelled in (str, lambda label: plain(str(label)), _as_in_r):
        beside, above = list(map(spelled, labels)), list(map(spelled, names))
        if beside == above:
            return sheet
        if are_distinct(beside) and set(beside) == set(above):
            request.notes.append("The columns were put in the order of the rows, by their labels.")
            position = {name: at for at, name in enumerate(above)}
            return sheet.taken([position[label] for label in beside])
    if _only_count(labels):
        return sheet._replace(labels=labels if _only_count(names) else names)
    if _only_count(names) or not are_distinct(labels):  # pandas renames repeated columns
        return sheet
    known = set(map(str, names))
    stray = next((label for label in labels if str(label) not in known), labels[0])
    if not known.isdisjoint(map(str, labels)):
        raise request.fault(f"rows and columns have different labels: no column is {stray!r:.40}")
    request.notes.append(
        f"Rows and columns have different labels, such as {stray!r:.40} and {names[0]!r:.40}. They "
        "were taken to be in the same order."
    )
    return sheet


def _as_in_r(label: object) -> str:
    """R makes `X10.a` of a column's name `10-a`."""
    return re.sub(r"\W", ".", str(label)).lstrip("X")


def _only_count(labels: Sequence[Any]) -> bool:
    texts = [str(label).removeprefix("V").removeprefix("column_") for label in labels]
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))


def _note_doubts(sheet: Sheet, request: Request) -> None:
    """What suggests that these are not all coordinates of points."""
    values, names = sheet.values[:_GLANCE], list(map(str, sheet.names or ()))
    if sheet.labels and _SUMMARY.fullmatch(last := str(sheet.labels[-1])):
        request.notes.append(f"The last row, {last!r}, was read as a point like the others.")
    corner = values[:, :_GLANCE]
    is_square = len(sheet.values) == len(sheet.columns) > 2
    if is_square and not corner.diagonal().any() and np.allclose(corner, corner.T):
        request.notes.append(
            "Each row was read as a point, but together they look like a matrix of distances; "
            f"for that, use {option('metric', 'precomputed')}."
        )
        return
    if any(pair.firm for pair in named_pairs(names)):
        request.notes.append(
            "Each row was read as a point, but the columns are named like the ends of edges; for "
            f"a graph, leave out {option('metric')}."
        )
        return
    whole = (values == np.round(values)).all(axis=0)
    doubtful = [at for at, name in enumerate(names) if whole[at] and _NO_FEATURE.fullmatch(name)]
    if not names and len(values) > 10 and len(whole) > 2 and np.count_nonzero(whole) == 1:
        doubtful = [at for at in (0, len(whole) - 1) if whole[at] and np.ptp(values[:, at])]
    if doubtful:
        shown: list[Any] = [names[at] if names else sheet.columns[at] + 1 for at in doubtful]
        request.notes.append(
            f"Column {listed(shown)} has only whole numbers, and was read as a coordinate. If it "
            f"is a label, use {option('drop_columns', shown)}."
        )
