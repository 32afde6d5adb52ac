"""What stands between the fields of a table of numbers."""

from typing import NamedTuple

from hyperdom._formats.numbers.cells import is_dressed, is_number
from hyperdom._formats.numbers.vector_cells import is_vector, items_of
from hyperdom._formats.rows import BLANKS, Dialect, NumberedLine
from hyperdom._formats.source import Source
from hyperdom._formats.tables.dialects import PUNCTUATION
from hyperdom._formats.tables.table import split_leniently

_WEIGHED_LINES, _WEIGHED_CHARACTERS = 20, 2000  # at each end of a line


class _Split(NamedTuple):
    delimiter: str
    rows: list[list[str]]

    def in_numbers(self) -> int:
        """How many characters are in cells of one number."""
        return sum(len(c) + 1 for row in self.rows for c in row if is_number(c) or is_dressed(c))

    def in_vectors(self) -> int:
        return sum(len(cell) + 1 for row in self.rows for cell in row if is_vector(cell))

    def has_crowded_cells(self) -> bool:
        return any(sum(map(is_number, cell.split())) > 1 for row in self.rows for cell in row)

    def encloses(self, inner: "_Split") -> bool:
        """Whether each row has a vector, of which the other delimiter would lose a part."""
        rows = self.rows[len(self.rows) > 1 :]  # The first may be a header.
        vectors = [list(filter(_is_plainly_a_vector, row)) for row in rows]
        if len(set(map(len, rows))) > 1 or not all(vectors):
            return False
        if len(rows[0]) < 2 or (self.delimiter == BLANKS and len({r[0] for r in rows}) < len(rows)):
            return False  # In `Sample 1,5,7` the blank is part of a label, whose word repeats.
        has_decimals = any("." in cell and is_number(cell) for row in rows for cell in row)
        if self.delimiter == "\t" and len(vectors[0]) == 1 and not has_decimals:
            return True
        return self.in_numbers() + self.in_vectors() > inner.in_numbers() + len(rows)


def _is_plainly_a_vector(cell: str) -> bool:
    """Two numbers are as likely an id and a value, and decimal commas belong to a table."""
    items = items_of(cell) if is_vector(cell) else []
    return len(items) > 2 and not any("," in item for item in items)


def find_delimiter(source: Source, lines: list[NumberedLine]) -> str:
    """The one that leaves the most text in numbers, unless that one lies inside vectors."""
    lines = [(number, _shortened(line)) for number, line in lines[-_WEIGHED_LINES:]]

    def split(delimiter: str) -> _Split:
        rows = split_leniently(source, lines, Dialect(delimiter))
        return _Split(delimiter, [row.fields for row in rows])

    present = [mark for mark in PUNCTUATION if 2 * sum(mark in t for _, t in lines) >= len(lines)]
    if not (present and lines):
        return BLANKS
    marked, blanks = list(map(split, present)), split(BLANKS)
    best = max(marked, key=_Split.in_numbers)
    if best.has_crowded_cells() and blanks.in_numbers() >= 1.5 * best.in_numbers():
        best = blanks
    best = best if best.in_numbers() else blanks
    outer = (each for each in (*marked, blanks) if each is not best and each.rows)
    return next((each for each in outer if each.encloses(best)), best).delimiter


def _shortened(line: str) -> str:
    """Without the middle of a long line, which is cut at two of its commonest marks."""
    if len(line) <= 2 * _WEIGHED_CHARACTERS:
        return line
    start, end = line[:_WEIGHED_CHARACTERS], line[-_WEIGHED_CHARACTERS:]
    mark = max((*PUNCTUATION, BLANKS), key=end.count)
    return start.rpartition(mark)[0] + mark + end.partition(mark)[2]
