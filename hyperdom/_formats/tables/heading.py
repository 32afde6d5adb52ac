"""What stands above a table's edges: titles, counts and a header."""

import re
from collections import Counter
from itertools import takewhile
from typing import NamedTuple

from hyperdom._errors import option
from hyperdom._formats.ids import MISSING
from hyperdom._formats.rows import BLANKS, NUMBER, Row, comment_starts
from hyperdom._formats.tables.names import is_generic, named_pairs, names_an_attribute
from hyperdom._formats.tables.table import TextTable

_MOST_ABOVE = 20  # rows
_OFTEN = 4  # times
_CAPTION = re.compile(
    r"(?i).*[:=]|n|m|nodes?|vertices|edges|links|arcs|table|graph|network|version|figure|year"
)
_RULE = re.compile(r"[-=:+_*]{3,}+")


class Heading(NamedTuple):
    above: list[Row]  # the rows that are not edges
    header: Row | None = None  # one of those, or a comment

    @property
    def in_comment(self) -> bool:
        return self.header is not None and self.header not in self.above

    def names(self, body: list[Row]) -> list[str]:
        """One for each column, as far as they can be matched."""
        names = self.header.fields if self.header else []
        if not (body and all(len(row.fields) == len(names) + 1 for row in body)):
            return names
        # R writes row names, and no header field for them.
        firsts = [row.fields[0] for row in body]
        if len(set(firsts)) < len(firsts) or not all(map(str.isdecimal, firsts)):
            return names
        counts = firsts[:100] == [str(number) for number in range(1, len(firsts[:100]) + 1)]
        return ["", *names] if counts else []


def find_heading(table: TextTable) -> Heading:
    rows, options = table.sample, table.source.options
    wanted = {str(column).strip() for column in options.columns or ()}
    if not all(map(str.isdecimal, wanted)):
        return _with_names(table, wanted)
    if options.header is False:
        return Heading([])
    heading = _evident_heading(table)
    if heading.header:
        return heading
    body = rows[len(heading.above) :]
    commented = [row for row in _comments_above(table, body) if _may_be_names(row, body)]
    if options.header and body:
        first = body[0].fields
        counts = first[-1].isdecimal() and len(first[-1]) < 19 and int(first[-1]) == len(body) - 1
        if counts or not any(named_pairs(row.fields) for row in commented[-1:]):
            return Heading([*heading.above, body[0]], body[0])
    return Heading(heading.above, commented[-1] if commented else None)


def _with_names(table: TextTable, wanted: set[str]) -> Heading:
    rows = table.sample
    for at, row in enumerate(rows[:_MOST_ABOVE]):
        if wanted <= set(row.fields):
            return Heading(rows[: at + 1], row)
    for row in _comments_above(table, rows):
        for mark in ("", *table.marks):  # the name may be given with its mark
            fields = [mark + row.fields[0], *row.fields[1:]]
            if wanted <= set(fields):
                return Heading([], Row(row.line, fields))
    return Heading([])


def _comments_above(table: TextTable, body: list[Row]) -> list[Row]:
    """The last comments before the first edge, split like the rows, without their marks."""
    lines = takewhile(lambda line: not body or line[0] < body[0].line, table.excerpt.first)
    starts = comment_starts(table.marks)
    comments = [(number, line) for number, line in lines if line.lstrip().startswith(starts)]
    rows = (
        Row(number, table.fields_of(line.lstrip().lstrip(table.marks).lstrip(" ")))
        for number, line in comments[-_MOST_ABOVE:]
    )
    return [row for row in rows if row.fields]


def _may_be_names(comment: Row, body: list[Row]) -> bool:
    names = comment.fields
    if not body or len(names) != max(len(row.fields) for row in body[:100]):
        return False
    if any(NUMBER.fullmatch(name) or name.endswith(":") for name in names):
        return False
    seen = {field for row in body for field in row.fields[:3]}
    return seen.isdisjoint(names) and (
        bool(named_pairs(names))
        or all(map(is_generic, names[:2]))
        or any(map(names_an_attribute, names))
    )


def _evident_heading(table: TextTable) -> Heading:
    """The first rows, up to the last that cannot be an edge, and never past a likely edge."""
    rows = table.sample
    lower = rows[min(len(rows) // 2, _MOST_ABOVE) :]
    width = Counter(len(row.fields) for row in reversed(lower)).most_common(1)[0][0]
    end, header = 0, None
    for at, row in enumerate(rows[:_MOST_ABOVE]):
        fields = row.fields
        later = [other.fields for other in rows[at + 1 :] if other.fields != fields]
        below = _Below(later, is_csv=table.dialect.delimiter != BLANKS)
        after_edges = at > end and len(rows[at - 1].fields) == len(fields)
        if not header and len(fields) > 1 and below.is_named_by(fields, after_edges):
            end, header = at + 1, row
        elif len(fields) == 1:
            if at > end or not below.rows or (below.has_word(fields) and at == 0):
                break
            if header and not _RULE.fullmatch(fields[0]):
                break  # an edge that lacks an end
            end = at + 1
        elif all(map(_RULE.fullmatch, fields)):
            end = at + 1
        elif below.may_follow(fields, width) or (header and any(map(NUMBER.fullmatch, fields))):
            break
        elif below.has_numbers_under(fields):
            _expect_no_edge(table, row, below, width)
            end = at + 1
        elif header:
            break
        elif at == end and table.dialect.delimiter == BLANKS and below.is_titled_by(fields):
            end = at + 1
    unnamed = (
        row
        for row in reversed(rows[:end])
        if 1 < len(row.fields) >= width - 1 and not _RULE.fullmatch(row.fields[0])
    )
    return Heading(rows[:end], header or next(unnamed, None))


def _expect_no_edge(table: TextTable, row: Row, below: "_Below", width: int) -> None:
    """A word and a number above numbers are a title, or the edge of a vertex such as `root`."""
    first, second = row.fields[:2]
    joined = first in below.ends or second in below.ends
    is_caption = len(first) < 100 and _CAPTION.fullmatch(first)
    if len(row.fields) == width and joined and not (is_caption or table.source.options.header):
        raise table.source.error(
            f"{first[:40]!r} and {second[:40]!r} may be a title or an edge; choose "
            f"{option('header', True)} or {option('header', False)}",
            row.line,
        )


class _Below:
    """The rows below one that may be a title or a header."""

    def __init__(self, rows: list[list[str]], is_csv: bool) -> None:
        self.rows, self.is_csv = rows, is_csv
        self.seen = {field for fields in rows for field in fields[:10]}
        self.ends = {field for fields in rows for field in fields[:2]}

    def has_word(self, fields: list[str]) -> bool:
        return any(f and f in self.seen and not NUMBER.fullmatch(f) for f in fields)

    def is_numeric(self, column: int, start: int = 0) -> bool:
        cells = [fields[column] for fields in self.rows[start:] if column < len(fields)]
        cells = [cell for cell in cells if cell and not MISSING.fullmatch(cell)]
        if column > 1:
            cells = [cell.replace(",", ".", 1) for cell in cells]
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
        return 20 * numbers >= 19 * len(cells) > 0

    def may_follow(self, fields: list[str], width: int) -> bool:
        """Whether the row is like those below."""
        if all(NUMBER.fullmatch(f) or f in self.seen or MISSING.fullmatch(f) for f in fields[:2]):
            return True
        if len(fields) != width:
            return False
        if len(self.rows) == 1 and not self.ends.isdisjoint(fields[:2]):
            return True
        numbers = [at for at, field in enumerate(fields[:10]) if NUMBER.fullmatch(field)]
        weighted = any(at > 1 and self.is_numeric(at) for at in numbers)
        return weighted or self.has_word(fields[:3])

    def has_numbers_under(self, fields: list[str]) -> bool:
        """Whether a word of the row stands over numbers, below any further words."""
        for column, field in enumerate(fields[:10]):
            if not field or not _is_word(field):
                continue
            cells = ["".join(row[column : column + 1]) for row in self.rows[:_MOST_ABOVE]]
            start = next((at for at, cell in enumerate(cells) if NUMBER.fullmatch(cell)), 0)
            if self.is_numeric(column, start if column < 2 else 0):
                return True
        return False

    def is_titled_by(self, words: list[str]) -> bool:
        widest = max(map(len, self.rows), default=len(words))
        has_numbers = any(map(NUMBER.fullmatch, words[2:]))
        return len(words) > widest and self.seen.isdisjoint(words) and not has_numbers

    def is_named_by(self, fields: list[str], after_edges: bool) -> bool:
        """`after_edges` says that the row above could be an edge."""
        if not after_edges and self._is_numbered_by(fields):
            return True
        if any(map(NUMBER.fullmatch, fields[:2])) or len(fields) > 2 + self._widest():
            return False
        pairs = named_pairs(fields)
        # A hub with a name may stand over leaves with numbers.
        ends = (pairs[0].columns if pairs else (0, 1)) if self.has_word(fields) else ()
        over_numbers = any(
            self.is_numeric(at) and at not in ends and (pairs or names_an_attribute(name))
            for at, name in enumerate(fields[:10])
            if _is_word(name)
        )
        if over_numbers:
            return True
        if any(map(NUMBER.fullmatch, fields)) or (
            after_edges and not (pairs and pairs[0].stem is None)
        ):
            return False
        is_new = self.seen.isdisjoint(fields)
        if (pairs or is_new) and self._has_classes_under(fields):
            return True
        if not pairs and is_new and self._has_codes_under(fields):
            return True
        if not pairs:
            return all(map(is_generic, fields[:2])) and is_new and self._has_proper_ids()
        names, stem = [fields[at] for at in pairs[0].columns], pairs[0].stem
        if stem is None:
            # If they are vertices too, the user is asked. Where all ids are words, they are.
            return self.seen.isdisjoint(names) or pairs[0].firm
        if not self.seen.isdisjoint(names):
            return False
        if not self.rows:
            return len("".join(names)) > 6
        return not self._has_ids_like(names[0], stem)

    def _has_classes_under(self, fields: list[str]) -> bool:
        """Whether a word stands over a column of a few others, each of which comes often."""
        for at, name in enumerate(fields[:10] if len(fields) > 2 else ()):
            counts = Counter(row[at] for row in self.rows if at < len(row))
            if at and name not in self.seen and min(counts.values(), default=0) >= _OFTEN:
                return True
        return False

    def _has_codes_under(self, fields: list[str]) -> bool:
        """Whether plain words stand over ids that all have a digit."""
        are_words = all(name.replace("_", "").isalpha() and not name.isupper() for name in fields)
        ends = (end for end in self.ends if end)
        coded = all(any(map(str.isdigit, end)) for end in ends)
        return are_words and coded and len(self.ends) > 2 * _OFTEN

    def _widest(self) -> int:
        return max(map(len, self.rows), default=1000)

    def _has_proper_ids(self) -> bool:
        """Whether the ids below are unlike the words of a header."""
        firsts = [field for fields in self.rows[:100] for field in fields[:2]]
        return 10 * sum(map(is_generic, firsts)) < len(firsts)

    def _has_ids_like(self, name: str, stem: str) -> bool:
        """Whether a name such as node1 or BRCA1 is one more id like those below."""
        ids = [field for fields in self.rows for field in fields[:3] if len(field) < 60]
        if not stem:
            return name in ("a", "A") and all(len(text) == 1 for text in ids[:2])
        family = re.sub(r"\d+", "0", name)
        if any(re.sub(r"\d+", "0", text) == family for text in ids):
            return True
        if is_generic(stem):
            return False
        return name.isupper() or any(_shape(text) == _shape(name) for text in ids)

    def _is_numbered_by(self, fields: list[str]) -> bool:
        """pandas calls unnamed columns 0, 1, …"""
        names = fields[not fields[0] :]
        if len(names) < 2 or names != [str(at) for at in range(len(names))] or not self.rows:
            return False
        if not fields[0]:
            return True
        cells = [[row[at] for row in self.rows if at < len(row)] for at in range(len(names[:10]))]
        unlike = [bool(column) and not any(map(str.isdecimal, column)) for column in cells]
        if len(self.rows) < 2:
            return False
        if {"0", "1"} & self.ends:
            # The 2 is unlike the weights below.
            return (
                len(self.rows) > 4
                and len(cells) > 2
                and (unlike[2] or set(cells[2]) == {"1"})
                and self.is_csv
            )
        return any(unlike[:2]) or (self.is_csv and "2" not in self.ends)


def _is_word(text: str) -> bool:
    return not (NUMBER.fullmatch(text.replace(",", ".", 1)) or MISSING.fullmatch(text))


def _shape(text: str) -> str:
    return re.sub("[a-z]+", "a", re.sub("[A-Z]+", "A", re.sub(r"\d+", "0", text)))
