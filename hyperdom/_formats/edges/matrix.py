"""A table as an adjacency matrix."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.matrices import from_dense, is_adjacency, not_square
from hyperdom._formats.rows import BLANKS, Row, numbered_lines
from hyperdom._formats.tables.cells import is_number
from hyperdom._formats.tables.columns import plain
from hyperdom._formats.tables.frames import Frame
from hyperdom._formats.tables.from_frames import table_of_frame
from hyperdom._formats.tables.from_text import table_of_text
from hyperdom._formats.tables.heading import Heading, find_heading, skipped_note
from hyperdom._formats.tables.labelled import Labelled, labelled_of, leading_ids, only_count
from hyperdom._formats.tables.layout import layout_of
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.request import Holds, Request, are_distinct, is_integer
from hyperdom._formats.tables.roles import id_columns
from hyperdom._formats.tables.table import Table
from hyperdom._formats.tables.text import TextTable
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions

_GAPS = {"": "0", "-": "0", "NA": "nan", "na": "nan"}
_GLANCE = 50  # rows and columns


def matrix_in_text(table: TextTable, heading: Heading) -> LabelledGraph | None:
    """The graph if the table is a matrix, evidently or by an option. If it may be, a refusal."""
    source, rows = table.source, table.sample
    request = Request(True, source.options, source.error, [])
    if source.options.format == "matrix":
        return _as_graph(_typed(table, request), request, table.split_at())
    width = max((len(row.fields) for row in rows), default=0)
    rows = rows[len(heading.titles()) :]
    glance = [row.fields[1:_GLANCE] for row in rows[1:_GLANCE]]
    if len(rows) < 3 or not all(cell in _GAPS or is_number(cell) for row in glance for cell in row):
        return None
    if width > 2 and not any(islice(table.rows(len(table.sample) - len(rows)), width + 1, None)):
        try:
            typed = _typed(table, request)
        except InputError:
            return None  # The reader of edges has the better message.
        if labelled := _as_graph(typed, request, table.split_at()):
            return labelled
    _expect_no_oblong(table, glance)
    return None


def matrix_in_frame(frame: Frame, fault: Fault, options: ReadOptions) -> LabelledGraph | None:
    request = Request(True, options, fault, [])
    if options.format == "matrix":
        return _as_graph(table_of_frame(frame, request), request)
    if not 0 < len(frame.columns[0]) <= len(frame.columns):
        return None
    try:
        table = table_of_frame(frame, request)
    except InputError:
        return None
    return _as_graph(table, request)


def _typed(table: TextTable, request: Request) -> Table:
    """With 0 in the gaps, also in those at the end of a row, which are no fields."""
    rows, delimiter = table.sample, table.dialect.delimiter
    width = max((len(row.fields) for row in rows), default=0)
    top = next((at for at, row in enumerate(rows) if len(row.fields) > 1), 0)
    marks = table.source.text.count(delimiter) * (delimiter != BLANKS)
    has_gaps = marks >= (len(rows) - top - 1) * (width - 1)

    def filled(fields: list[str]) -> list[str]:
        return [_GAPS.get(cell, cell) for cell in fields] + ["0"] * (width - len(fields)) * has_gaps

    sample = [Row(line, filled(fields)) for line, fields in rows]
    heading = find_heading(table._replace(sample=rows[: top + 1] + sample[top + 1 :]), Holds.MATRIX)
    if (
        not heading.header
        and table.source.options.header is None
        and _has_a_numbered_corner(sample)
    ):
        heading = Heading(sample[:1], sample[0])
    table = table._replace(dialect=table.dialect._replace(recut=filled), sample=sample)
    request.notes.extend(skipped_note(heading.titles()))
    return table_of_text(layout_of(table, heading), numbered_lines(table.source), request)


def _has_a_numbered_corner(rows: list[Row]) -> bool:
    """Whether the first row and column list the same integers, after one more."""
    names, beside = (rows[0].fields[1:], [row.fields[0] for row in rows[1:]]) if rows else ([], [])
    are_ties = len(names) > 4 or all({"0", "1"}.issuperset(row.fields[1:]) for row in rows[1:])
    return names == beside and len(set(names)) == len(names) > 2 and are_ties


def _as_graph(table: Table, request: Request, *how: str) -> LabelledGraph | None:
    options, is_given = request.options, request.options.format == "matrix"
    is_oblong = is_given and bool(options.bipartite)
    ids = id_columns(table) or _counted(table) if is_oblong else leading_ids(table)
    found = labelled_of(table, ids, request)
    if not (is_oblong or len(found.columns) == table.rows):
        if is_given:
            raise request.fault(not_square(f"not {table.rows:,} × {len(found.columns):,}"))
        return None
    if not (is_given or _is_evident(table, found, request)):
        return None
    sides = {"above": found.above, "beside": found.beside}
    if not options.bipartite:
        found = found.aligned(request)
    rows, columns = (_ids(labels, table, request) for labels in (found.beside, found.above))
    labelled = from_dense(table.taken(found.columns), request.fault, options, rows, columns)
    if not how:
        return labelled.noted(*request.notes)
    where = " and ".join(side for side, labels in sides.items() if labels)
    layout = ", ".join(["adjacency matrix", *how, *[f"labels {where} it"] * bool(where)])
    return labelled.noted(*request.notes).read_as(layout)


def _counted(table: Table) -> list[int]:
    """The first column if it counts up, as labels do and ties do not."""
    is_open = table.is_untyped and table.rows > 2 and 0 in table.numeric
    return [0] if is_open and (np.diff(table.column(0)) == 1).all() else []


def _is_evident(table: Table, found: Labelled, request: Request) -> bool:
    names = list(map(str, table.names))
    are_edges = table.rows < 8 and any(pair.stem is None for pair in named_pairs(names))
    if are_edges or table.vectors or set(table.texts) - {found.label}:
        return False
    beside, above = found.beside, found.above
    if found.agrees():
        are_words = not all(is_number(str(label)) for label in beside or ())
        is_large = table.is_untyped and table.rows > 4
        aligned = found.aligned(request._replace(notes=[])).columns
        return are_words or is_large or is_adjacency(table.taken(aligned))
    values = table.taken(found.columns)
    if not is_adjacency(values) or (beside and not are_distinct(beside)):
        return False
    if beside and above and not (request.options.bipartite or np.array_equal(values, values.T)):
        if not table.is_untyped and (only_count(beside) or only_count(above)):
            return True
        raise request.fault(
            "the matrix has other labels beside it than above it; if they are two kinds of vertex, "
            f"use {option('bipartite', True)}, and if a row is an edge, {option('columns', [1, 2])}"
        )
    return table.rows > 3 or not ((beside or above) and values.diagonal().any())


def _ids(labels: Sequence[Any] | None, table: Table, request: Request) -> list[Any] | None:
    if labels is None:
        return None
    if table.is_untyped:
        spelled = [plain(label) for label in labels]
        labels = list(map(int, spelled)) if all(map(is_integer, spelled)) else labels
    if not are_distinct(labels):
        raise request.fault("two rows or columns of the matrix have the same label")
    return list(labels)


def _expect_no_oblong(table: TextTable, glance: list[list[str]]) -> None:
    width = max(len(row.fields) for row in table.sample)
    cells = {plain(cell) for row in glance for cell in row}
    seconds = {plain(row[0]) for row in glance if row}
    is_even = len(set(map(len, glance))) == 1 and len(table.sample[-1].fields) >= width - 1
    is_wide = width > 6 or (width > 3 and len(seconds) > 1)
    if is_even and is_wide and cells <= {"0", "1", ""}:
        raise table.source.error(
            "this looks like a matrix, but not like an adjacency matrix; if its rows and columns "
            f"are two kinds of vertex, use {option('format', 'matrix')} "
            f"{option('bipartite', True)}, and if a row is an edge, {option('columns', [1, 2])}",
            table.sample[0].line,
        )
