"""A table as a matrix of distances: square, condensed, or a list of pairs."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.found import Numbers, Request, are_distinct
from hyperdom._formats.numbers.pair_list import find_pair_list
from hyperdom._formats.numbers.roles import Roles, chosen_labels, is_named_as_id
from hyperdom._formats.numbers.table import SPELLED_COLUMNS, Table
from hyperdom._formats.numbers.triangles import Part, condensed_size, mirrored
from hyperdom._formats.tables.evidence import plain


def matrix_of(table: Table, request: Request) -> Numbers:
    table = _with_rows_of_vectors(table)
    ids = _leading_ids(table)
    measured = table.numeric[len(ids) :]
    if len(measured) == table.rows and not request.options.columns:
        return _square(table, ids, request)
    if pairs := find_pair_list(table, request):
        return pairs
    if not measured:
        raise request.fault("no column of numbers is left")
    labels = [table.row_labels or (), *(table.cells[at] for at in table.texts)]
    # Labels say that the entries have an order of their own, which need not be SciPy's.
    is_bare = not table.vectors and all(map(_only_count, labels))
    if table.rows == 1 or (len(measured) == 1 and is_bare):
        return _condensed(table, measured, request)
    raise request.fault(
        f"a distance matrix is square, and a list of distances has every pair, but this has "
        f"{table.rows:,} rows of {len(measured):,} numbers; for points use "
        f"{option('metric', 'euclidean')} or another metric, and for a list of edges "
        f"{option('weight')} without {option('metric')}"
    )


def _with_rows_of_vectors(table: Table) -> Table:
    """A lone column of vectors holds the matrix's rows."""
    if len(table.vectors) != 1:
        return table
    ((at, values),) = table.vectors.items()
    if values.shape[1] != table.rows and table.numeric:
        return table
    numeric, place = range(table.width, table.width + values.shape[1]), table.place
    return table._replace(
        numbers=values,
        numeric=numeric,
        names=(),
        vectors={},
        width=0,
        place=lambda row, _: place(row, at),
    )


def _leading_ids(table: Table) -> list[int]:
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


def _condensed(table: Table, measured: Sequence[int], request: Request) -> Numbers:
    values = table.taken(measured).ravel()
    if not (size := condensed_size(len(values))):
        raise request.fault(
            f"a condensed matrix has n (n − 1) / 2 distances, which {len(values):,} is for no n"
        )

    def place(row: int, column: int | None) -> str:
        at = Part.UPPER.position(row, row if column is None else column, size)
        at = min(max(at, 0), len(values) - 1)
        return table.place(0, measured[at]) if table.rows == 1 else table.place(at, measured[0])

    square = Part.UPPER.expanded(values, size, request.fault)
    return Numbers(square, np.arange(size), f"{table.layout}, condensed", place=place)


def _square(table: Table, ids: list[int], request: Request) -> Numbers:
    label, labels = chosen_labels(table, ids, request)
    columns = list(table.numeric[len(ids) :])
    roles = Roles(columns, label).described(table, "distances") if table.width else ""
    names = [table.names[at] for at in columns] if table.names else None
    if labels is not None and names:
        order, labels = _aligned(labels, names, request)
        columns = [columns[k] for k in order]
    values, half = mirrored(table.taken(columns))
    if half:
        request.notes.append(f"Only the {half} triangle has distances; it was mirrored.")

    def place(row: int, column: int | None) -> str:
        if half and column is not None and (row < column) == (half == "lower"):
            row, column = column, row
        return table.place(row, None if column is None else columns[column])

    labels = names if labels is None else labels
    return Numbers(values, request.ids(labels, table.rows), table.layout, roles, place)


def _aligned(
    labels: Sequence[Any], names: Sequence[Any], request: Request
) -> tuple[Sequence[int], Sequence[Any]]:
    """For each row its column, and what to call the points."""
    same_order = range(len(names))
    for spelled in (str, lambda label: plain(str(label)), _as_in_r):
        beside, above = list(map(spelled, labels)), list(map(spelled, names))
        if beside == above:
            return same_order, labels
        if are_distinct(beside) and set(beside) == set(above):
            request.notes.append("The columns were put in the order of the rows, by their labels.")
            position = {name: at for at, name in enumerate(above)}
            return [position[label] for label in beside], labels
    if _only_count(labels):
        return same_order, labels if _only_count(names) else names
    if _only_count(names) or not are_distinct(labels):  # pandas renames repeated columns
        return same_order, labels
    known = set(map(str, names))
    stray = next((label for label in labels if str(label) not in known), labels[0])
    if not known.isdisjoint(map(str, labels)):
        raise request.fault(f"rows and columns have different labels: no column is {stray!r:.40}")
    request.notes.append(
        f"Rows and columns have different labels, such as {stray!r:.40} and {names[0]!r:.40}. They "
        "were taken to be in the same order."
    )
    return same_order, labels


def _as_in_r(label: object) -> str:
    """R makes `X10.a` of a column's name `10-a`."""
    return re.sub(r"\W", ".", unicodedata.normalize("NFC", str(label))).lstrip("X")


def _only_count(labels: Sequence[Any]) -> bool:
    texts = [str(label).removeprefix("V").removeprefix("column_") for label in labels]
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))
