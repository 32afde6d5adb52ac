"""How a text table holds its numbers: delimiter, comments, header and columns of labels."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from hyperdom._errors import option
from hyperdom._formats.ids import ERROR_CELL
from hyperdom._formats.number_syntax import Syntax, syntax_of
from hyperdom._formats.numbers.cells import is_number, is_word
from hyperdom._formats.numbers.delimiter import find_delimiter
from hyperdom._formats.numbers.found import Request, is_integer
from hyperdom._formats.numbers.vector_cells import holds_vectors, is_vector, with_whole_vectors
from hyperdom._formats.rows import (
    BLANKS,
    SPREADSHEET_HINT,
    Dialect,
    NumberedLine,
    Row,
    comment_marks,
    comment_starts,
    split_lines,
    without_remark,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.names import is_generic
from hyperdom._formats.tables.table import split_leniently

_WEIGHED_LINES = 20
_FEW_COLUMNS = 3  # whose values may be 0, 1, 2 by chance
_MOST_TITLES = 10


class NumbersLayout(NamedTuple):
    source: Source
    delimiter: str
    syntax: Syntax
    header: Row | None
    body: list[Row]  # the first rows below it
    width: int
    texts: list[int]  # the columns that hold neither numbers nor vectors
    vectors: list[int]

    def rows(self, lines: Iterable[NumberedLine]) -> Iterator[Row]:
        starts = comment_starts(comment_marks(self.source))
        kept = (
            (number, line)
            for number, line in lines
            if number >= self.body[0].line
            and (not line.lstrip().startswith(starts) or self.is_marked_row(line))
        )
        whole = with_whole_vectors(kept, self.source) if self.vectors else kept
        return split_lines(self.source, whole, _dialect(self.delimiter))

    def is_marked_row(self, line: str) -> bool:
        """Whether what starts like a comment is a row, as that of the label #ff0000 is."""
        rows = split_leniently(self.source, [(0, line)], Dialect(self.delimiter))
        fields = rows[0].fields if rows else [""]
        if ERROR_CELL.fullmatch(fields[0]) or self.source.options.comments is not None:
            return self.source.options.comments is None
        numbers = (cell for at, cell in enumerate(fields) if at not in self.texts)
        return 0 in self.texts and len(fields) == self.width and all(map(is_number, numbers))


def find_layout(source: Source, first: list[NumberedLine], request: Request) -> NumbersLayout:
    hint = SPREADSHEET_HINT.match(first[0][1])
    first, marks = first[bool(hint) :], comment_marks(source)
    lines = [line for line in first if not line[1].lstrip().startswith(comment_starts(marks))]
    if len(lines) < 2 and source.options.comments is None:  # all labels may start with a mark
        lines = [line for line in first if line[1].lstrip()[1:2] != " "]
    lines = list(with_whole_vectors(lines))
    given = source.options.separator or ("\t" if source.options.format == "tsv" else "")
    delimiter = given or (hint[1] if hint else find_delimiter(source, lines))
    rows = split_leniently(source, lines, _dialect(delimiter))
    if not any(is_number(cell) or is_vector(cell) for row in rows for cell in row.fields):
        raise source.error(f"there are no numbers; see {option('delimiter')}")
    rows = _below_titles(rows, request)
    below = rows[1:] or rows
    width = Counter(len(row.fields) for row in below).most_common(1)[0][0]
    texts = [at for at in range(width) if _holds_text(below, at)]
    if width > 1 and not texts and _has_odd_words(rows):
        texts = [0]
    numbers = len(set(range(1, width)) - set(texts))  # The first column may have ids.
    vectors = [at for at in texts if holds_vectors(_column(below, at), numbers)]
    names_vectors = vectors and not any(map(is_vector, rows[0].fields))
    is_header = (
        source.options.header is not False
        if names_vectors
        else _is_header(source, rows, width, texts, request)
    )
    header, texts = rows[0] if is_header else None, [at for at in texts if at not in vectors]
    body = rows[bool(header) :]
    if not body:
        raise source.error("there are no rows below the header")
    others = {*texts, *vectors}
    cells = (
        c
        for row in body[: max(50, 5000 // width)]
        for at, c in enumerate(row.fields)
        if at not in others
    )
    syntax = syntax_of(cells, delimiter)
    layout = NumbersLayout(source, delimiter, syntax, header, body, width, texts, vectors)
    above = [line for line in first if (header.line if header else 0) < line[0] < body[0].line]
    for number, line in above:
        if line.lstrip().startswith(tuple(marks)) and layout.is_marked_row(line):
            marked = split_leniently(source, [(number, line)], Dialect(delimiter))
            if header or not _counts_columns(marked[0].fields[1:]):
                return layout._replace(body=[*marked, *body])
    if not header and above and source.options.header is not False:
        return layout._replace(header=_commented_header(layout, above[-1]))
    return layout


def _dialect(delimiter: str) -> Dialect:
    def recut(fields: list[str]) -> list[str]:
        return without_remark(fields) if "#" in fields else fields

    return Dialect(delimiter, recut=recut if delimiter == BLANKS else None)


def _below_titles(rows: list[Row], request: Request) -> list[Row]:
    """A title has no row of numbers above it, and is far from as wide as the table."""
    width = max(len(row.fields) for row in rows[-_WEIGHED_LINES:])
    skipped = 0
    for row, below in pairwise(rows[: _MOST_TITLES + 1]):
        is_named = not any(is_number(cell) or is_vector(cell) for cell in below.fields)
        is_lone = len(row.fields) == 1 and (width > 2 or is_named) and is_word(row.fields[0])
        starts_triangle = request.matrix and len(below.fields) == 2 and not is_named
        is_prose = is_named and is_word(row.fields[0]) and len(row.fields) != len(below.fields)
        if not (is_lone or is_prose) or starts_triangle:
            break
        skipped += 1
    if skipped:
        more = f" and {skipped - 1} more" * (skipped > 1)
        request.notes.append(f"Line {rows[0].line}{more} was skipped as a title.")
    return rows[skipped:]


def _column(rows: list[Row], at: int) -> list[str]:
    return [row.fields[at] for row in rows if at < len(row.fields)]


def _holds_text(rows: list[Row], at: int) -> bool:
    cells = _column(rows, at)
    if all(map(is_number, cells[:3] + cells[-3:])) and at:
        return False
    words = sum(map(is_word, cells))
    return not any(cells) or (words > 0 and words >= sum(map(is_number, cells)))


def _has_odd_words(rows: list[Row]) -> bool:
    """Whether the first column has distinct labels, of which most are integers, beside decimals."""
    cells = _column(rows[1:], 0)
    numbers = [cell for cell in cells if not is_word(cell)]
    are_labels = len(set(cells)) == len(cells) > len(numbers) and all(map(str.isdecimal, numbers))
    return are_labels and not all(map(is_integer, _column(rows[1:], 1)))


def _counts_columns(fields: list[str], start: int = 0) -> bool:
    return fields == [str(at) for at in range(start, start + len(fields))]


def _is_header(
    source: Source, rows: list[Row], width: int, texts: list[int], request: Request
) -> bool:
    fields, below = rows[0].fields, rows[1:]
    if source.options.header is not None or not below:
        return bool(source.options.header)
    # R has no name for the column of labels.
    shift = len(fields) == width - 1 and all(len(row.fields) == width for row in below[:3])
    names = [cell for at, cell in enumerate(fields, shift) if at not in texts]
    words = sum(map(is_word, names))
    has_decimals = any("." in name for name in names if is_number(name))
    if words and not has_decimals and (2 * words >= len(names) or _counts_columns(names[1:])):
        return True
    if words == 1 and request.matrix and is_word(names[0]) and _are_codes(names[1:]):
        return True  # a corner, and then numbers for names
    firsts = _column(below, 0)
    if not fields[0] and len(fields) > 1 and any(firsts) and (0 in texts or _are_codes(firsts)):
        return True
    return _are_codes(names) and _are_numbered_names(rows, names, shift, width, texts, request)


def _are_numbered_names(
    rows: list[Row], names: list[str], shift: bool, width: int, texts: list[int], request: Request
) -> bool:
    """Whether a first row of distinct integers names the columns."""
    (line, fields), below = rows[0], rows[1:]
    numeric = [at for at in range(shift, width) if at not in texts][:50]
    over_decimals = any(not any(map(is_integer, _column(below, at))) for at in numeric)
    counts = _counts_columns(names) or (len(names) > 2 and _counts_columns(names, 1))
    if shift and (counts or over_decimals or request.matrix):
        return True
    if request.matrix and width > 1:
        return False  # its shape will tell
    is_named = bool(texts) and all(at < len(fields) and is_generic(fields[at]) for at in texts)
    is_counted = counts and (over_decimals or (len(names) > _FEW_COLUMNS and names[0] == "0"))
    if is_counted or (is_named and (counts or over_decimals)):
        request.notes.append(
            f"Line {line} was read as a header. If it is a point, use {option('header', False)}."
        )
        return True
    if (counts and len(names) > 1) or (over_decimals and len(names) > 1):
        request.notes.append(
            f"Line {line} was read as a point. If it is a header, use {option('header', True)}."
        )
    return False


def _are_codes(cells: list[str]) -> bool:
    """Whether they are distinct integers, as labels may be."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _commented_header(layout: NumbersLayout, comment: NumberedLine) -> Row | None:
    """As NumPy and QIIME write it."""
    marks = re.escape(comment_marks(layout.source))
    line = re.sub(rf"^\s*+[{marks}]++ *+", "", comment[1]) if marks else ""
    for row in split_leniently(layout.source, [(comment[0], line)], Dialect(layout.delimiter)):
        if len(row.fields) == layout.width and not all(map(is_number, row.fields)):
            return row
    return None
