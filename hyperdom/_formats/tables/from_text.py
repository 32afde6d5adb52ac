"""A text as typed columns. It is read line by line, and only its values are kept."""

import re
from collections.abc import Iterable
from sys import intern

from hyperdom._errors import InputError, option
from hyperdom._formats.rows import BLANKS, NumberedLine
from hyperdom._formats.tables.cells import Cells, is_number, is_word
from hyperdom._formats.tables.layout import NumbersLayout
from hyperdom._formats.tables.request import Request, are_distinct
from hyperdom._formats.tables.table import SPELLED_COLUMNS, Table
from hyperdom._formats.tables.vector_cells import items_of

# A decimal that stands apart, or nothing but integers between blanks.
_NUMBER_IN_TEXT = re.compile(
    r"(?:^|[\s\[({:=,;|])[-+]?\d*+\.\d++(?:[eE][-+]?\d++)?(?:$|[\s\])},;|])|^\d++(?:\s++\d++)++$"
)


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


def table_of_text(layout: NumbersLayout, lines: Iterable[NumberedLine], request: Request) -> Table:
    source, names = layout.source, _names(layout)
    width = max(len(names), layout.width)
    kept = sorted(set(range(width)) - request.dropped(names, width))
    numeric = [at for at in kept if at not in layout.texts and at not in layout.vectors]
    texts = {at: list[str]() for at in kept if at in layout.texts or _may_be_ids(layout, at)}
    vectors = {at: Cells(source) for at in kept if at in layout.vectors}
    cells, rows = Cells(source, layout.syntax), 0
    for line, fields in layout.rows(lines):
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
    values, described = cells.values().reshape(rows, len(numeric)), layout.described()
    table = Table(values, numeric, width, described, names, texts, blocks, None, place, True)
    _expect_only_text(table, layout)
    return _with_integer_names(table, layout) if request.matrix and not names else table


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


def _with_integer_names(table: Table, layout: NumbersLayout) -> Table:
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
