"""A text file as a table: its dialect, and the sample of its rows that is weighed."""

from collections.abc import Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from hyperdom._errors import InputError
from hyperdom._formats.rows import (
    BLANKS,
    Dialect,
    NumberedLine,
    Row,
    comment_marks,
    numbered_lines,
    rows_of,
    split_lines,
    without_comments,
)
from hyperdom._formats.source import Source
from hyperdom._runtime.pacing import pace

_WHOLE_LINES, _FIRST_LINES, _SPREAD_LINES = 10_000, 1000, 4000
_MOST_CHARACTERS = 2_000_000  # in each of those parts
_DELIMITER_NAMES = {BLANKS: "blanks", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}


class Excerpt(NamedTuple):
    """All lines of a small file, or a large one's first lines and others from all over it."""

    first: list[NumberedLine]
    spread: list[NumberedLine]
    whole: bool

    def content(self, marks: str) -> list[NumberedLine]:
        return list(without_comments(self.first + self.spread, marks))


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
        return split_at(self.dialect.delimiter)


def split_at(delimiter: str) -> str:
    return f"split at {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}"


def excerpt_of(source: Source) -> Excerpt:
    text, marks = source.text, comment_marks(source)
    first, size, content = [], 0, 0
    small = len(text) <= _MOST_CHARACTERS and text.count("\n") <= _WHOLE_LINES
    for number, line in numbered_lines(source):
        first.append((number, line))
        size += len(line) + 1
        content += any(without_comments([(number, line)], marks))
        if not small and content > 3 and (content >= _FIRST_LINES or size > _MOST_CHARACTERS):
            break
    else:
        return Excerpt(first, [], whole=True)

    pace("text", size, len(text))
    spread, number, start = [], len(first) + 1, size
    count = max(1, min(_SPREAD_LINES, _MOST_CHARACTERS * len(first) // size))
    for step in range(1, count + 1):
        inside = size + (len(text) - size - 2) * step // count
        found = text.rfind("\n", start, max(start, inside)) + 1
        if found > start:
            number, start = number + text.count("\n", start, found), found
            end = text.find("\n", start)
            spread.append((number, text[start : end if end >= 0 else None].lstrip("\ufeff")))
    return Excerpt(first, spread, whole=False)


def table_of(source: Source, excerpt: Excerpt, dialect: Dialect) -> TextTable:
    last = excerpt.first[-1][0] if excerpt.first else 0
    sample = list(takewhile(lambda row: row.line <= last, rows_of(source, dialect)))
    if dialect.delimiter == BLANKS and len(sample) > 1:
        # pandas starts with a blank for the empty name of its index.
        top, below = (excerpt.first[row.line - 1][1] for row in sample[:2])
        narrower = len(sample[0].fields) + 1 == len(sample[1].fields)
        if narrower and top.startswith(" ") and not below.startswith(" "):
            sample[0].fields.insert(0, "")
    # Where quoted fields span lines, a line from the middle may be part of one.
    if not any("\n" in field for row in sample for field in row.fields):
        lines = without_comments(excerpt.spread, comment_marks(source, dialect))
        sample += split_leniently(source, list(lines), dialect)
    return TextTable(source, dialect, excerpt, sample)


def split_leniently(source: Source, lines: list[NumberedLine], dialect: Dialect) -> list[Row]:
    """For lines that are only weighed, in which a quote may be left open."""
    try:
        return list(split_lines(source, lines, dialect))
    except InputError:
        return list(split_lines(source, [(n, text.replace('"', "")) for n, text in lines], dialect))
