"""CSV, TSV and numbers between blanks, with or without a header and labels."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.ids import MISSING
from hyperdom._formats.numbers.cells import Cells, is_number, is_word
from hyperdom._formats.numbers.found import Numbers, Request, are_distinct
from hyperdom._formats.numbers.layout import NumbersLayout, find_layout
from hyperdom._formats.numbers.sheet import Sheet, choose_labels, is_index
from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.numbers.triangles import Part, numbers_of_cells, part_of_rows
from hyperdom._formats.numbers.vectors import read_vectors
from hyperdom._formats.rows import BLANKS, NumberedLine
from hyperdom._formats.tables.table import split_at


def read_table(stream: Stream, first: list[NumberedLine], request: Request) -> Sheet | Numbers:
    layout = find_layout(stream.source, first, request)
    if request.matrix and _is_triangle(layout):
        return _read_triangle(stream, layout, request)
    if _has_words_first(layout, first):
        lines = (line for line in stream.lines() if line[0] >= layout.body[0].line)
        return read_vectors(stream.source, lines, layout.width - 1, request)
    return _read_rectangle(stream, layout, request)


def _described(layout: NumbersLayout) -> str:
    parts = ["table", split_at(layout.delimiter)] + ["decimal commas"] * layout.commas
    return ", ".join(parts + ([f"header in line {layout.header.line}"] if layout.header else []))


def _has_words_first(layout: NumbersLayout, first: list[NumberedLine]) -> bool:
    """As GloVe has them, where a quote or a # is a word like any other."""
    is_plain = layout.delimiter == BLANKS and not (layout.header or layout.commas)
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


def _read_rectangle(stream: Stream, layout: NumbersLayout, request: Request) -> Sheet:
    source, names = layout.source, _names(layout)
    width = max(len(names), layout.width)
    dropped = request.dropped(names, width)
    texts = {at: list[str]() for at in layout.texts if at not in dropped}
    features = [at for at in range(width) if at not in dropped and at not in texts]
    cells, firsts = Cells(source, layout.commas), list[str]()
    for line, fields in layout.rows(stream.lines()):
        if len(fields) != width:
            fields = _padded(layout, line, fields, width)
        cells.add(line, [fields[at] for at in features], features)
        firsts.append(fields[0])
        for at, column in texts.items():
            column.append(fields[at])

    def place(row: int, column: int | None) -> str:
        line = f"line {cells.line_of(row * len(features))}"
        return line if column is None else f"{line}, column {column + 1}"

    values = cells.values().reshape(len(firsts), len(features))
    kept_names = [names[at] for at in features] if names else None
    sheet = Sheet(values, _described(layout), features, kept_names, None, place)
    labels: dict[int, Sequence[str]] = {at: column for at, column in texts.items() if any(column)}
    _expect_only_text(sheet, texts, layout)
    if request.matrix and not names:
        sheet, cut = _without_numbered_header(sheet, layout)
        firsts, labels = firsts[cut:], {at: column[cut:] for at, column in labels.items()}
    if len(features) > 1 and features[0] == 0 and _numbers_the_rows(sheet, firsts, request):
        sheet, labels = sheet.without({0}), {0: firsts} | labels
    chosen: Sequence[str] | None
    if request.matrix and len(labels) == 1:
        chosen = next(iter(labels.values()))
    else:
        called = {f"{names[at]!r:.40}" if names else str(at + 1): c for at, c in labels.items()}
        chosen = choose_labels(called, request)
    where = [f", labels in column {at + 1}" for at, column in labels.items() if column is chosen]
    return sheet._replace(labels=chosen, layout=sheet.layout + "".join(where))


def _expect_only_text(sheet: Sheet, texts: dict[int, list[str]], layout: NumbersLayout) -> None:
    """A column that starts with words or empty cells may turn out to hold numbers."""
    for at, column in texts.items():
        numbers = sum(map(is_number, column))
        if numbers > sum(map(is_word, column)) and (at or not all(column)):
            row = next(row for row, cell in enumerate(column) if not is_number(cell))
            cause = f"expected a number as in most of this column, found {column[row][:40]!r}"
            raise InputError(cause, layout.source.name, sheet.place(row, at))


def _padded(layout: NumbersLayout, line: int, fields: list[str], width: int) -> list[str]:
    """Empty cells at the end of a row are no fields, and matter only if they are read."""
    lacks_text = all(at in layout.texts for at in range(len(fields), width))
    if len(fields) < width and layout.delimiter != BLANKS and lacks_text:
        return fields + [""] * (width - len(fields))
    cause = f"the row has {len(fields):,} values, but the table has {width:,} columns"
    place = f"line {line}, column {min(len(fields), width) + 1}"
    raise InputError(cause, layout.source.name, place)


def _without_numbered_header(sheet: Sheet, layout: NumbersLayout) -> tuple[Sheet, int]:
    """A matrix with a row too many may have integers for names. And how many rows were cut."""
    (rows, width), (line, top) = sheet.values.shape, layout.body[0]
    names = [top[at] for at in sheet.columns]
    fits = rows == width + 1 > 2 and layout.source.options.header is None
    if not (fits and all(map(str.isdecimal, names)) and are_distinct(names)):
        return sheet, 0
    place = sheet.place
    below = sheet._replace(
        values=sheet.values[1:],
        names=names,
        layout=f"{sheet.layout}, header in line {line}",
        place=lambda row, column: place(row + 1, column),
    )
    return below, 1


def _numbers_the_rows(sheet: Sheet, firsts: list[str], request: Request) -> bool:
    """Whether the first column, though it has numbers, holds labels."""
    rows, width = sheet.values.shape
    if sheet.names and sheet.names[0] == "":
        return True
    if not (all(map(str.isdecimal, firsts)) and are_distinct(firsts)):
        return False
    if request.matrix:
        return width == rows + 1
    counts = [start for start in (0, 1) if firsts == list(map(str, range(start, start + rows)))]
    others = sheet.values[:100, 1:]
    if sheet.names and not sheet.names[0].isdecimal():
        is_label = is_index(sheet.names[0])
    else:
        beside_decimals = bool(counts) and not (others == np.round(others)).all()
        is_label = not sheet.names and rows > 2 and (counts == [0] or beside_decimals)
    if is_label:
        request.notes.append(
            "Column 1 numbers the rows, and was read as their labels. If it is a coordinate, "
            "name it in a header."
        )
    elif counts and rows > 3:
        request.notes.append(
            "Column 1 counts up, but was read as a coordinate. If it numbers the rows, use "
            f"{option('drop_columns', [1])}."
        )
    return is_label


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
    cells, labels, starts, lines = Cells(source, layout.commas), list[str](), [0], []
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
