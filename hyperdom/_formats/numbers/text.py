"""CSV, TSV and numbers between blanks, with or without a header and labels."""

from itertools import pairwise

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.ids import MISSING
from hyperdom._formats.number_syntax import PLAIN_SYNTAX
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.numbers.triangles import Part, numbers_of_cells, part_of_rows
from hyperdom._formats.numbers.vectors import read_vectors
from hyperdom._formats.rows import BLANKS, NumberedLine, comment_marks, without_remark
from hyperdom._formats.source import Source
from hyperdom._formats.tables.cells import Cells, is_number, is_word
from hyperdom._formats.tables.dialects import find_dialect
from hyperdom._formats.tables.excerpt import Excerpt
from hyperdom._formats.tables.from_text import table_of_text
from hyperdom._formats.tables.heading import doubtful_row_note, find_heading, skipped_note
from hyperdom._formats.tables.layout import NumbersLayout, layout_of
from hyperdom._formats.tables.request import Holds, Request
from hyperdom._formats.tables.table import Table
from hyperdom._formats.tables.text import table_of
from hyperdom._formats.tables.vector_cells import is_vector, with_whole_vectors


def read_table(stream: Stream, first: list[NumberedLine], request: Request) -> Table | Numbers:
    layout = _find_layout(stream.source, first, request)
    if request.matrix and _is_triangle(layout):
        return _read_triangle(stream, layout, request)
    if _has_words_first(layout, first):
        lines = (line for line in stream.lines() if line[0] >= layout.body[0].line)
        return read_vectors(stream.source, lines, layout.width - 1, request)
    return table_of_text(layout, stream.lines(), request)


def _find_layout(source: Source, first: list[NumberedLine], request: Request) -> NumbersLayout:
    holds = Holds.MATRIX if request.matrix else Holds.POINTS
    excerpt, comments = Excerpt(list(with_whole_vectors(first)), [], whole=False), None
    if len(excerpt.content(comment_marks(source))) < 2 and source.options.comments is None:
        # All labels may start with a mark.
        kept = [line for line in excerpt.first if line[1].lstrip()[1:2] != " "]
        excerpt, comments = excerpt._replace(first=kept), ""
    dialect = find_dialect(source, excerpt, holds, comments)
    if dialect.delimiter == BLANKS:
        dialect = dialect._replace(recut=lambda row: without_remark(row) if "#" in row else row)
    table = table_of(source, excerpt, dialect)
    if not any(is_number(cell) or is_vector(cell) for row in table.sample for cell in row.fields):
        raise source.error(f"there are no numbers; see {option('delimiter')}")
    heading = find_heading(table, holds)
    layout = layout_of(table, heading)
    request.notes.extend(skipped_note(heading.titles()))
    header, is_guess = heading.header, source.options.header is None
    if heading.is_doubtful and not request.matrix:
        request.notes.append(doubtful_row_note(layout.body[0], "a point"))
    elif header and is_guess and header.fields[0] and header.fields[-1].isdecimal():
        request.notes.append(
            f"Line {header.line} was read as a header. If not, use {option('header', False)}."
        )
    return layout


def _has_words_first(layout: NumbersLayout, first: list[NumberedLine]) -> bool:
    """As GloVe has them, where a quote or a # is a word like any other."""
    is_plain = layout.delimiter == BLANKS and not (layout.header or layout.vectors)
    is_plain &= layout.syntax == PLAIN_SYNTAX
    quoted = sum(line.startswith('"') for _, line in first)
    return is_plain and layout.texts == [0] and layout.width > 1 and 2 * quoted < len(first)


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
    return numbers_of_cells(cells, part, ids, layout.described())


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
