"""What stands above a table's body: titles, counts and a header."""

import re
from itertools import takewhile
from typing import NamedTuple

from hyperdom._errors import option
from hyperdom._formats.rows import BLANKS, Row, comment_starts
from hyperdom._formats.tables.cells import is_number, is_word
from hyperdom._formats.tables.header_score import HEADER_SCORE, Top
from hyperdom._formats.tables.names import is_generic, named_pairs, names_an_attribute
from hyperdom._formats.tables.request import Holds
from hyperdom._formats.tables.text import TextTable

_MOST_ABOVE = 20  # rows
_CAPTION = re.compile(
    r"(?i).*[:=]|n|m|nodes?|vertices|edges|links|arcs|table|graph|network|version|figure|year"
)
_RULE = re.compile(r"[-=:+_*]{3,}+")


class Heading(NamedTuple):
    above: list[Row]  # the rows that are not part of the body
    header: Row | None = None  # one of those, or a comment
    is_doubtful: bool = False  # The first row of the body may be a header after all.

    @property
    def in_comment(self) -> bool:
        return self.header is not None and self.header not in self.above

    def titles(self) -> list[Row]:
        return [row for row in self.above if row is not self.header]


def find_heading(table: TextTable, holds: Holds) -> Heading:
    rows, options = table.sample, table.source.options
    wanted = {str(column).strip() for column in options.columns or ()}
    if not all(map(str.isdecimal, wanted)):
        return _with_names(table, wanted)
    if options.header is False or not rows:
        return Heading([])
    heading = _evident_heading(table, holds)
    body = rows[len(heading.above) :]
    if heading.header or not body:
        return heading
    commented = [row for row in _comments_above(table, body) if _may_be_names(row, body, holds)]
    if options.header:
        last = body[0].fields[-1]
        counts = last.isdecimal() and len(last) < 19 and int(last) == len(body) - 1
        if counts or not any(named_pairs(row.fields) for row in commented[-1:]):
            return Heading([*heading.above, body[0]], body[0])
    return heading._replace(header=commented[-1] if commented else None)


def skipped_note(rows: list[Row], role: str = "a title") -> list[str]:
    more = f" and {len(rows) - 1} more" * (len(rows) > 1)
    return [f"Line {row.line}{more} was skipped as {role}." for row in rows[:1]]


def doubtful_row_note(row: Row, role: str) -> str:
    return f"Line {row.line} was read as {role}. If it is a header, use {option('header', True)}."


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
    """The last comments before the body, split like the rows, without their marks."""
    lines = takewhile(lambda line: not body or line[0] < body[0].line, table.excerpt.first)
    starts = comment_starts(table.marks)
    comments = [(number, line) for number, line in lines if line.lstrip().startswith(starts)]
    rows = (
        Row(number, table.fields_of(line.lstrip().lstrip(table.marks).lstrip(" ")))
        for number, line in comments[-_MOST_ABOVE:]
    )
    return [row for row in rows if row.fields]


def _may_be_names(comment: Row, body: list[Row], holds: Holds) -> bool:
    names, top = comment.fields, Top(comment.fields, [row.fields for row in body], holds)
    if len(names) != max(len(row.fields) for row in body[:100]):
        return False
    if not holds.ids:
        return top.score >= HEADER_SCORE or not any(map(is_number, names))
    # Two words of a remark fit over two ids by chance.
    is_known = top.pairs or all(map(is_generic, names[:2])) or any(map(names_an_attribute, names))
    is_caption = any(is_number(name) or name.endswith(":") for name in names)
    return bool(is_known) and not (is_caption or top.has_an_id())


def _evident_heading(table: TextTable, holds: Holds) -> Heading:
    """The best header above the first row that is evidently data, or else the titles."""
    rows, tops = table.sample, list[Top]()
    for at, (_, fields) in enumerate(rows[:_MOST_ABOVE]):
        below = [row.fields for row in rows[at + 1 :] if row.fields != fields or not holds.ids]
        tops.append(Top(fields, below, holds, is_csv=table.dialect.delimiter != BLANKS))
        if tops[-1].is_data() and not _is_title(tops[-1]):
            break
    titles = len(list(takewhile(_is_title, tops)))
    headers = [at for at, top in enumerate(tops) if _is_header(top, tops[:at])]
    if not headers:
        is_doubtful = titles < len(tops) and tops[titles].score == HEADER_SCORE - 1
        if is_doubtful and holds.ids and not table.source.options.header:
            _expect_no_caption(table, rows[titles], tops[titles])
        return Heading(rows[:titles], None, is_doubtful)
    best = max(headers, key=lambda at: (len(tops[at].cells) > 1, tops[at].fits(), tops[at].score))
    # A rule or a row of units may follow.
    after = takewhile(lambda top: _is_rule(top) or top.has_only_words(), tops[best + 1 :])
    return Heading(rows[: best + 1 + len(list(after))], rows[best])


def _is_header(top: Top, above: list[Top]) -> bool:
    is_lone, is_prose = len(top.cells) == 1 and top.width > 2, len(top.cells) > top.widest
    if top.score < HEADER_SCORE or is_lone or (is_prose and not top.is_csv and _is_title(top)):
        return False
    # Below rows that could be data, it takes more.
    is_first = all(_is_title(other) or other.score > 0 or not other.fits() for other in above)
    return is_first or top.names_ends() or top.has_only_words()


def _is_rule(top: Top) -> bool:
    return all(map(_RULE.fullmatch, top.cells))


def _is_title(top: Top) -> bool:
    cells = top.cells
    if _is_rule(top):
        return True
    if not top.below or top.has_an_id():
        return False
    if len(cells) == 1:
        starts_triangle = top.holds is Holds.MATRIX and len(top.below[0]) == 2
        starts_triangle = starts_triangle and any(map(is_number, top.below[0]))
        return (top.holds.ids or (is_word(cells[0]) and top.width > 1)) and not starts_triangle
    if _has_a_caption(top):
        is_joined = top.fits() and not top.ends.isdisjoint(cells[:2])
        return not is_joined or (len(cells[0]) < 100 and bool(_CAPTION.fullmatch(cells[0])))
    is_wide = len(cells) > top.widest if top.holds.ids else len(cells) != top.width
    is_prose = is_word(cells[0]) and not any(map(is_number, cells[2 if top.holds.ids else 1 :]))
    return is_prose and is_wide and not (top.is_csv and top.holds.ids)


def _has_a_caption(top: Top) -> bool:
    """Whether an edge list starts with such as `nodes 12`."""
    is_weighted = top.fits() and any(at > 1 for at in top.numbers_over_numbers)
    return top.holds.ids and not is_weighted and any(at < 2 for at in top.words_over_numbers)


def _expect_no_caption(table: TextTable, row: Row, top: Top) -> None:
    """A word and a number above numbers are a title, or the edge of a vertex such as `root`."""
    if _has_a_caption(top) and not top.has_an_id() and len(top.below) > 1:
        first, second = row.fields[:2]
        raise table.source.error(
            f"{first[:40]!r} and {second[:40]!r} may be a title or an edge; choose "
            f"{option('header', True)} or {option('header', False)}",
            row.line,
        )
