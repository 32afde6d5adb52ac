"""Text as rows of fields: lines, comments, delimiters, quotes and brackets."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from hyperdom._errors import InputError
from hyperdom._formats.pieces import pieces_of
from hyperdom._formats.source import Source

# Patterns that meet a whole line are possessive, here and elsewhere, so that they take linear time.
NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]{1,3})?")
BLANKS = " "  # as a delimiter: any run of white space
LONGEST_LINE = 10_000_000
SPREADSHEET_HINT = re.compile(r'"?sep=(.)"?$', re.MULTILINE)
TUPLE = r"\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\)"  # nested up to three deep

_QUOTED = r'"((?:[^"]++|"")*+)"'
_WORD = re.compile(rf"{_QUOTED}(?!\S)|(\S+)")
_WORD_OR_TUPLE = re.compile(rf"{_QUOTED}(?!\S)|((?:(?=\([^()]*+\(|\([^(),]*+,){TUPLE}(?!\S))|\S+)")
_FIELD_OR_TUPLE = re.compile(rf"(\s*+{TUPLE}\s*+|[^,]*+),")

NumberedLine = tuple[int, str]


class Row(NamedTuple):
    line: int
    fields: list[str]


class Dialect(NamedTuple):
    """How lines become rows."""

    delimiter: str = BLANKS
    comments: str | None = None  # as the options have them, unless given
    python: bool = False  # a printed tuple is one field, and so is a last dictionary
    recut: Callable[[list[str]], list[str]] | None = None  # what is then done to a row's fields


PLAIN = Dialect()


def comment_marks(source: Source, dialect: Dialect = PLAIN) -> str:
    given = source.options.comments if dialect.comments is None else dialect.comments
    return "#%" if given is None else given


def rows_of(source: Source, dialect: Dialect = PLAIN) -> Iterator[Row]:
    """The rows that are neither empty nor comments, without empty fields at their ends."""
    lines = without_comments(numbered_lines(source), comment_marks(source, dialect))
    return split_lines(source, lines, dialect)


def numbered_lines(source: Source) -> Iterator[NumberedLine]:
    first = 1
    for piece in tidy_pieces(source):
        lines = piece.split("\n")
        yield from enumerate(lines, first)
        first += len(lines)


def tidy_pieces(source: Source) -> Iterator[str]:
    start = 0
    for piece in pieces_of(source.text):
        last = piece.rfind("\n", 0, -1) + 1  # only that line can be longer than a usual piece
        if len(piece.removesuffix("\n")) - last > LONGEST_LINE:
            cause = f"the line is longer than the limit of {LONGEST_LINE:,} characters"
            raise source.error(cause, source.line_at(start + last))
        start += len(piece) + 1
        # Joined files have marks inside.
        yield re.sub("(?m)^\ufeff+", "", piece) if "\ufeff" in piece else piece


def comment_starts(marks: str) -> tuple[str, ...]:
    # Spreadsheets put quotes round a comment that has a delimiter in it.
    return (*marks, *(f'"{mark} ' for mark in marks))


def without_comments(lines: Iterable[NumberedLine], marks: str) -> Iterator[NumberedLine]:
    starts = comment_starts(marks)
    for number, line in lines:
        content = line.lstrip()
        is_hint = number == 1 and SPREADSHEET_HINT.match(line)
        if content and not content.startswith(starts) and not is_hint:
            yield number, line


def split_lines(source: Source, lines: Iterable[NumberedLine], dialect: Dialect) -> Iterator[Row]:
    remaining, (delimiter, _, python, recut) = iter(lines), dialect
    for number, line in remaining:
        attributes = ""
        if python and "{" in line:
            line, attributes = _without_attributes(line, delimiter)
        has_tuple = python and "(" in line
        if delimiter == BLANKS and '"' not in line and not has_tuple:
            fields = line.split()
        else:
            if delimiter == BLANKS:
                words = (_WORD_OR_TUPLE if has_tuple else _WORD).findall(line)
                fields = [quoted.replace('""', '"') or bare for quoted, bare in words]
            elif '"' in line and len(delimiter) == 1:
                fields = _quoted_fields(source, number, line, remaining, delimiter)
            elif has_tuple and delimiter == ",":
                fields = _FIELD_OR_TUPLE.findall(line + ",")
            else:
                fields = line.split(delimiter)
            fields = _trimmed(fields)
        if attributes:
            fields.append(attributes)
        if recut and fields:
            fields = recut(fields)
        if fields:
            yield Row(number, fields)


def split_leniently(source: Source, lines: list[NumberedLine], dialect: Dialect) -> list[Row]:
    """For lines that are only weighed, in which a quote may be left open."""
    rows: list[Row] = []
    try:
        rows.extend(split_lines(source, lines, dialect))
    except InputError:
        rest = [(n, text.replace('"', "")) for n, text in lines if not rows or n > rows[-1].line]
        rows.extend(split_lines(source, rest, dialect))
    return rows


def _trimmed(fields: list[str]) -> list[str]:
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def is_attributes(field: str) -> bool:
    """Whether this is a dictionary as networkx writes it after an edge."""
    return field.startswith(("{}", "{'", '{"')) and field.endswith("}")


def without_remark(fields: list[str]) -> list[str]:
    """The fields before one that starts with #."""
    return fields[: next((i for i, text in enumerate(fields) if i and text[:1] == "#"), None)]


def _without_attributes(line: str, delimiter: str) -> tuple[str, str]:
    before, _, rest = line.partition(delimiter + "{")
    attributes = "{" + rest.rstrip()
    return (before, attributes) if is_attributes(attributes) else (line, "")


def _quoted_fields(
    source: Source, number: int, line: str, later: Iterator[NumberedLine], delimiter: str
) -> list[str]:
    """A quoted field may go on in later lines."""

    def lines() -> Iterator[str]:
        yield line + "\n"
        for _, text in later:  # `yield from` would close `later` along with this generator
            yield text + "\n"
        raise csv.Error

    try:
        return next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise source.error("a quote is not closed, or its field is too long", number) from None
