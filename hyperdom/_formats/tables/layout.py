"""Which columns of a text hold numbers, text or vectors, and how it spells its numbers."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hyperdom._formats.ids import ERROR_CELL
from hyperdom._formats.number_syntax import Syntax, syntax_of
from hyperdom._formats.rows import (
    NumberedLine,
    Row,
    comment_marks,
    comment_starts,
    split_lines,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.cells import is_number, is_word
from hyperdom._formats.tables.heading import Heading
from hyperdom._formats.tables.request import is_integer
from hyperdom._formats.tables.text import TextTable
from hyperdom._formats.tables.vector_cells import holds_vectors, with_whole_vectors


class NumbersLayout(NamedTuple):
    table: TextTable
    syntax: Syntax
    header: Row | None
    body: list[Row]  # the first rows below it
    width: int
    texts: list[int]  # the columns that hold neither numbers nor vectors
    vectors: list[int]

    @property
    def source(self) -> Source:
        return self.table.source

    @property
    def delimiter(self) -> str:
        return self.table.dialect.delimiter

    def described(self) -> str:
        parts = ["table", self.table.split_at(), *self.syntax.described()]
        return ", ".join(parts + ([f"header in line {self.header.line}"] if self.header else []))

    def rows(self, lines: Iterable[NumberedLine]) -> Iterator[Row]:
        starts = comment_starts(comment_marks(self.source))
        kept = (
            (number, line)
            for number, line in lines
            if number >= self.body[0].line
            and (not line.lstrip().startswith(starts) or self.is_marked_row(line))
        )
        whole = with_whole_vectors(kept, self.source) if self.vectors else kept
        return split_lines(self.source, whole, self.table.dialect)

    def is_marked_row(self, line: str) -> bool:
        """Whether what starts like a comment is a row, as that of the label #ff0000 is."""
        fields = self.table.fields_of(line) or [""]
        if ERROR_CELL.fullmatch(fields[0]) or self.source.options.comments is not None:
            return self.source.options.comments is None
        numbers = (cell for at, cell in enumerate(fields) if at not in self.texts)
        return 0 in self.texts and len(fields) == self.width and all(map(is_number, numbers))


def layout_of(table: TextTable, heading: Heading) -> NumbersLayout:
    header, body = heading.header, table.sample[len(heading.above) :]
    if not body:
        raise table.source.error("there are no rows below the header")
    rows = [row.fields for row in body]
    width = Counter(map(len, rows[1:] or rows)).most_common(1)[0][0]
    texts = [at for at in range(width) if _holds_text(_column(rows, at), at)]
    if width > 1 and not texts and _has_odd_words(rows):
        texts = [0]
    numbers = len(set(range(1, width)) - set(texts))  # The first column may have ids.
    vectors = [at for at in texts if holds_vectors(_column(rows, at), numbers)]
    others, glance = set(texts), rows[: max(50, 5000 // width)]
    cells = (cell for row in glance for at, cell in enumerate(row) if at not in others)
    syntax = syntax_of(cells, table.dialect.delimiter)
    texts = [at for at in texts if at not in vectors]
    layout = NumbersLayout(table, syntax, header, body, width, texts, vectors)
    for number, line in table.excerpt.first:
        is_above = (header.line if header else 0) < number < body[0].line
        if is_above and line.lstrip().startswith(tuple(table.marks)) and layout.is_marked_row(line):
            return layout._replace(body=[Row(number, table.fields_of(line)), *body])
    return layout


def _column(rows: list[list[str]], at: int) -> list[str]:
    return [row[at] for row in rows if at < len(row)]


def _holds_text(cells: list[str], at: int) -> bool:
    if all(map(is_number, cells[:3] + cells[-3:])) and at:
        return False
    words = sum(map(is_word, cells))
    return not any(cells) or (words > 0 and words >= sum(map(is_number, cells)))


def _has_odd_words(rows: list[list[str]]) -> bool:
    """Whether the first column has distinct labels, of which most are integers, beside decimals."""
    cells = _column(rows, 0)
    numbers = [cell for cell in cells if not is_word(cell)]
    are_labels = len(set(cells)) == len(cells) > len(numbers) and all(map(str.isdecimal, numbers))
    return are_labels and not all(map(is_integer, _column(rows, 1)))
