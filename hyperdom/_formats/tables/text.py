"""A text file as a table: its dialect, and the sample of its rows that is weighed."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hyperdom._formats.rows import (
    BLANKS,
    Dialect,
    Row,
    comment_marks,
    rows_of,
    split_leniently,
    without_comments,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.excerpt import Excerpt

_DELIMITER_NAMES = {BLANKS: "blanks", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}


class TextTable(NamedTuple):
    source: Source
    dialect: Dialect
    excerpt: Excerpt
    sample: list[Row]  # the excerpt's rows

    @property
    def marks(self) -> str:
        return comment_marks(self.source, self.dialect)

    def rows(self, skipped: int = 0) -> Iterator[Row]:
        return islice(rows_of(self.source, self.dialect), skipped, None)

    def fields_of(self, line: str) -> list[str]:
        rows = split_leniently(self.source, [(0, line)], self.dialect)
        return rows[0].fields if rows else []

    def split_at(self) -> str:
        delimiter = self.dialect.delimiter
        return f"split at {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}"


def table_of(source: Source, excerpt: Excerpt, dialect: Dialect) -> TextTable:
    marks = comment_marks(source, dialect)
    sample = split_leniently(source, list(without_comments(excerpt.first, marks)), dialect)
    if dialect.delimiter == BLANKS and len(sample) > 1:
        # pandas starts with a blank for the empty name of its index.
        top, below = map(dict(excerpt.first).__getitem__, (sample[0].line, sample[1].line))
        narrower = len(sample[0].fields) + 1 == len(sample[1].fields)
        if narrower and top.startswith(" ") and not below.startswith(" "):
            sample[0].fields.insert(0, "")
    # Where quoted fields span lines, a line from the middle may be part of one.
    if not any("\n" in field for row in sample for field in row.fields):
        lines = without_comments(excerpt.spread, marks)
        sample += split_leniently(source, list(lines), dialect)
    return TextTable(source, dialect, excerpt, sample)
