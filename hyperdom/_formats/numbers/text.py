"""CSV, TSV and numbers between blanks, with or without a header and labels."""

import re
from itertools import pairwise
from sys import intern

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.ids import MISSING
from hyperdom._formats.number_syntax import PLAIN_SYNTAX
from hyperdom._formats.numbers.cells import Cells, is_number, is_word
from hyperdom._formats.numbers.found import Numbers, Request, are_distinct
from hyperdom._formats.numbers.layout import NumbersLayout, find_layout
from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.numbers.table import SPELLED_COLUMNS, Table
from hyperdom._formats.numbers.triangles import Part, numbers_of_cells, part_of_rows
from hyperdom._formats.numbers.vector_cells import items_of
from hyperdom._formats.numbers.vectors import read_vectors
from hyperdom._formats.rows import BLANKS, NumberedLine
from hyperdom._formats.tables.table import split_at

# A decimal that stands apart, or nothing but integers between blanks.
_NUMBER_IN_TEXT = re.compile(
    r"(?:^|[\s\[({:=,;|])[-+]?\d*+\.\d++(?:[eE][-+]?\d++)?(?:$|[\s\])},;|])|^\d++(?:\s++\d++)++$"
)


def read_table(stream: Stream, first: list[NumberedLine], request: Request) -> Table | Numbers:
    layout = find_layout(stream.source, first, request)
    if request.matrix and _is_triangle(layout):
        return _read_triangle(stream, layout, request)
    if _has_words_first(layout, first):
        lines = (line for line in stream.lines() if line[0] >= layout.body[0].line)
        return read_vectors(stream.source, lines, layout.width - 1, request)
    return _read_rectangle(stream, layout, request)


def _described(layout: NumbersLayout) -> str:
    parts = ["table", split_at(layout.delimiter), *layout.syntax.described()]
    return ", ".join(parts + ([f"header in line {layout.header.line}"] if layout.header else []))


def _has_words_first(layout: NumbersLayout, first: list[NumberedLine]) -> bool:
    """As GloVe has them, where a quote or a # is a word like any other."""
    is_plain = layout.delimiter == BLANKS and not (layout.header or layout.vectors)
    is_plain &= layout.syntax == PLAIN_SYNTAX
    quoted = sum(line.startswith('"') for _, line in first)
    return is_plain and layout.texts == [0] and layout.width > 1 and 2 * quoted < len(first)


def _names(layout: NumbersLayout) -> list[str]:
    """One for each column."""
    if not layout.header:
        return []
    line, names = layout.header
    firsts = [row.fields[0] for row in layout.body]
    has_labels = 0 in layout.texts or (all(map(str.isdecimal, firsts)) and are_distinct(firsts))
    if len(names) == layout.width - 1 and has_labels:
        return ["", *names]
    if len(names) < layout.width:
        cause = f"the header has {len(names):,} names, but the rows have {layout.width:,} fields"
        raise layout.source.error(cause, line)
    return names


def _read_rectangle(stream: Stream, layout: NumbersLayout, request: Request) -> Table:
    source, names = layout.source, _names(layout)
    width = max(len(names), layout.width)
    kept = sorted(set(range(width)) - request.dropped(names, width))
    numeric = [at for at in kept if at not in layout.texts and at not in layout.vectors]
    texts = {at: list[str]() for at in kept if at in layout.texts or _may_be_ids(layout, at)}
    vectors = {at: Cells(source) for at in kept if at in layout.vectors}
    cells, rows = Cells(source, layout.syntax), 0
    for line, fields in layout.rows(stream.lines()):
        if len(fields) != width:
            fields = _padded(layout, line, fields, width)
        cells.add(line, [fields[at] for at in numeric], numeric)
        for at, column in texts.items():
            column.append(intern(fields[at]))  # A list of pairs repeats each id many times.
        for at, own in vectors.items():
            items = items_of(fields[at])
            own.add(line, items, [at] * len(items))
            if len(own) != (rows + 1) * len(items):
                cause = f"the vector has {len(items):,} numbers, unlike those above it"
                raise InputError(cause, source.name, f"line {line}, column {at + 1}")
        rows += 1

    def place(row: int, column: int | None) -> str:
        line = f"line {cells.line_of_row(row)}"
        return line if column is None else f"{line}, column {column + 1}"

    blocks = {at: own.values().reshape(rows, -1) for at, own in vectors.items()}
    values, described = cells.values().reshape(rows, len(numeric)), _described(layout)
    table = Table(values, numeric, width, described, names, texts, blocks, None, place, True)
    _expect_only_text(table, layout)
    return _without_numbered_header(table, layout) if request.matrix and not names else table


def _may_be_ids(layout: NumbersLayout, at: int) -> bool:
    cells = (cell for row in layout.body for cell in row.fields[at : at + 1])
    return at < SPELLED_COLUMNS and layout.width > 1 and all(map(str.isdecimal, cells))


def _expect_only_text(table: Table, layout: NumbersLayout) -> None:
    """No number may be lost with a column of text."""
    for at in table.texts:
        column = table.cells[at]
        if sum(map(is_number, column)) > sum(map(is_word, column)) and (at or not all(column)):
            row = next(row for row, cell in enumerate(column) if not is_number(cell))
            cause = f"expected a number as in most of this column, found {column[row][:40]!r}"
            raise InputError(cause, layout.source.name, table.place(row, at))
        # A header shows that the rows were split as their writer meant.
        cut = [row for row, cell in enumerate(column[:100]) if _NUMBER_IN_TEXT.search(cell[:200])]
        if 2 * len(cut) > len(column[:100]) and not (layout.header or table.vectors):
            raise InputError(
                f"{column[cut[0]][:40]!r} has a number inside its text; split it off with "
                f"{option('delimiter')}, or drop a label with {option('drop_columns', [at + 1])}",
                layout.source.name,
                table.place(cut[0], at),
            )


def _padded(layout: NumbersLayout, line: int, fields: list[str], width: int) -> list[str]:
    """Empty cells at the end of a row are no fields, and matter only if they are read."""
    lacks_text = all(at in layout.texts for at in range(len(fields), width))
    if len(fields) < width and layout.delimiter != BLANKS and lacks_text:
        return fields + [""] * (width - len(fields))
    cause = f"the row has {len(fields):,} values, but the table has {width:,} columns"
    place = f"line {line}, column {min(len(fields), width) + 1}"
    raise InputError(cause, layout.source.name, place)


def _without_numbered_header(table: Table, layout: NumbersLayout) -> Table:
    """A matrix with a row too many may have integers for names."""
    (line, top), place = layout.body[0], table.place
    names = [top[at] for at in table.numeric]
    fits = table.rows == len(names) + 1 > 2 and layout.source.options.header is None
    if not (fits and all(map(str.isdecimal, names)) and are_distinct(names)):
        return table
    return table._replace(
        numbers=table.numbers[1:],
        cells={at: column[1:] for at, column in table.cells.items()},
        names=top + [""] * (table.width - len(top)),
        layout=f"{table.layout}, header in line {line}",
        place=lambda row, column: place(row + 1, column),
    )


def _has_labels(layout: NumbersLayout) -> bool:
    if layout.header and not layout.header.fields[0]:
        return True
    return 2 * sum(is_word(row.fields[0]) for row in layout.body) > len(layout.body)


def _filled(fields: list[str], labelled: bool) -> list[int]:
    """The columns of a triangle's row, without the gaps before and after them."""
    full = [at for at, cell in enumerate(fields) if cell and not MISSING.fullmatch(cell)]
    full = [at for at in full if at >= labelled]
    return list(range(full[0], full[-1] + 1)) if full else []


def _is_triangle(layout: NumbersLayout) -> bool:
    labelled = _has_labels(layout)
    lengths = [len(_filled(row.fields, labelled)) for row in layout.body[:4]]
    steps = {later - earlier for earlier, later in pairwise(lengths)}
    return len(lengths) > 2 and steps in ({1}, {-1})


def _read_triangle(stream: Stream, layout: NumbersLayout, request: Request) -> Numbers:
    request.expect_matrix("a triangle")
    source, labelled = layout.source, _has_labels(layout)
    cells, labels, starts, lines = Cells(source, layout.syntax), list[str](), [0], []
    for line, fields in layout.rows(stream.lines()):
        columns = _filled(fields, labelled)
        cells.add(line, [fields[at] for at in columns], columns)
        labels.append(fields[0])
        starts.append(len(cells))
        lines.append(line)
    rows = np.split(cells.values(), starts[1:-1])
    if not (triangle := part_of_rows(rows)):
        steps = np.diff(starts, 2)
        odd = np.append(np.flatnonzero(steps != steps[0]) + 1, -1 if steps[0] < 0 else 0)[0]
        raise source.error("the rows form a triangle, but this one does not fit it", lines[odd])
    part, size = triangle
    ids = request.ids(_labels_of_triangle(layout, labels * labelled, part, size), size)
    return numbers_of_cells(cells, part, ids, _described(layout))


def _labels_of_triangle(
    layout: NumbersLayout, beside: list[str], part: Part, size: int
) -> list[str] | None:
    """Without its diagonal, a triangle may lack a row at one end and a column at the other."""
    above = layout.header.fields if layout.header else []
    above = above[-size:] if above[:1] != [""] else above[1:]
    if len(beside) < size and above and beside:
        beside = [above[0], *beside] if part is Part.LOWER else [*beside, above[-1]]
    if len(beside) < size:
        return above if len(above) == size else None
    shared = set(above) & set(beside)
    if [name for name in above if name in shared] != [name for name in beside if name in shared]:
        raise layout.source.error("the triangle's columns are in another order than its rows")
    return beside
