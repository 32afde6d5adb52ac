"""Finding how a table's lines are split into fields."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from hyperdom._errors import option
from hyperdom._formats.rows import (
    BLANKS,
    NUMBER,
    SPREADSHEET_HINT,
    TUPLE,
    Dialect,
    NumberedLine,
    Row,
    comment_marks,
    is_attributes,
    without_remark,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.evidence import overlap
from hyperdom._formats.tables.table import Excerpt, split_leniently

PUNCTUATION = ("\t", ";", ",", "|")

_ARROWS = ("<->", "-->", "->", "=>", "→", "↔", "--", " - ")
_LAST_RESORTS = ("->", "--", "::", ":")
_MOST_LINES = 2000
_MOST_FIELDS = 6
# Names have blanks in them, so blanks outdo punctuation only if this share of the ids recurs.
_CONVINCING_OVERLAP = 0.2
_QUOTED_WORD = re.compile(rf"""(?<!\S)(?:"[^"]*+"|{TUPLE})(?!\S)|\{{'.*""")
_TIGHT_COMMA = re.compile(r",(?! )")
_PRINTED_ROW = re.compile(rf"\s*+\[?(?:{TUPLE}|\[[^][]*+\]|\{{[^{{}}]*+\}})\]?,?\s*+")
_PRINTED_FIELD = re.compile(rf"""'[^']*+'|"[^"]*+"|\{{.*|(?:[^\s,()]++|{TUPLE})++""")
_LISTED_FIELD = re.compile(rf"""'[^']*+'|"[^"]*+"|\{{.*|(?=\S)(?:[^,()]++|{TUPLE})++""")
_INTERACTION = re.compile(r"(.{1,200}?) \([^()]{1,60}\) (.{1,200})")  # as Cytoscape names an edge

_Recut = Callable[[list[str]], list[str]]


class _Split(NamedTuple):
    """What a delimiter makes of the lines."""

    delimiter: str
    rows: list[list[str]]  # those with two fields or more
    short: int  # how many have fewer

    def column(self, at: int) -> list[str]:
        return [fields[at] if at < len(fields) else "" for fields in self.rows]

    def overlap(self, first: int = 0, second: int = 1) -> float:
        pairs = zip(self.column(first), self.column(second), strict=True)
        edges = [(u, v) for u, v in pairs if u and v and u != v]
        return overlap({u for u, _ in edges}, {v for _, v in edges})

    def numbers(self) -> int:
        return sum(all(map(NUMBER.fullmatch, fields[:2])) for fields in self.rows)

    def fit(self) -> tuple[float, ...]:
        """How much the fields look like ids."""
        others = re.compile("|".join(re.escape(p) for p in PUNCTUATION if p != self.delimiter))
        clean = sum(not any(map(others.search, fields[:2])) for fields in self.rows)
        anywhere = max(self.overlap(*pair) for pair in combinations(range(_MOST_FIELDS), 2))
        if self.delimiter == "\t":  # ids have commas far more often than tabs
            clean = len(self.rows)
        leads = self.overlap() > 0
        rare = -PUNCTUATION.index(self.delimiter) if anywhere else -len(PUNCTUATION)
        tidy = leads and 2 * clean > len(self.rows)
        return tidy, -self.short, rare, leads, clean, self.numbers(), self.overlap(), anywhere

    def has_ids_with(self, mark: str) -> bool:
        """Whether two columns share ids that all have the mark inside, such as 3,4 or sp|P1."""
        marked = [
            at
            for at in range(_MOST_FIELDS)
            if all(mark in field[1:-1] for field in self.column(at)[len(self.rows) > 2 :])
        ]
        return any(self.overlap(*pair) for pair in combinations(marked, 2))

    def is_even(self) -> bool:
        return len(set(map(len, self.rows[1:]))) <= 1


def given_delimiter(source: Source) -> str | None:
    if source.options.delimiter:
        return source.options.separator
    if source.options.format == "tsv":
        return "\t"
    hint = SPREADSHEET_HINT.match(source.text)
    return hint[1] if hint else None


def find_dialect(source: Source, excerpt: Excerpt, comments: str | None = None) -> Dialect:
    dialect = Dialect(comments=comments, python=True)
    lines = excerpt.content(comment_marks(source, dialect))
    lines = lines[: _MOST_LINES // 2] + lines[_MOST_LINES // 2 :: 1 + len(lines) // _MOST_LINES]
    delimiter = given_delimiter(source)
    if not delimiter and lines and all(_PRINTED_ROW.fullmatch(line) for _, line in lines):
        return Dialect("\n", comments, recut=_unwrapped)
    ended = not delimiter and len(lines) > 1 and all(_has_terminator(line) for _, line in lines)
    if ended:
        lines = [(number, line.rstrip()[:-1]) for number, line in lines]
    dialect = dialect._replace(delimiter=delimiter or _find_delimiter(source, lines))
    if ended:
        return dialect._replace(recut=_without_terminator)
    if source.options.columns:
        return dialect
    rows = split_leniently(source, lines, dialect)
    if dialect.delimiter == "," and _has_loose_commas(lines, rows):
        return Dialect("\n", comments, recut=lambda fields: _TIGHT_COMMA.split(fields[0]))
    halves = _halves([row.fields for row in rows]) if dialect.delimiter == BLANKS else None
    return dialect._replace(recut=_interactions(rows) or halves)


def _has_terminator(line: str) -> bool:
    """Whether it ends like a statement or an item, as in `a -> b;`."""
    text = line.rstrip()
    return text.endswith((";", ",")) and text.count(text[-1]) == 1


def _without_terminator(fields: list[str]) -> list[str]:
    last = fields[-1].rstrip(";, ")
    return fields[:-1] + [last] * bool(last)


def _has_loose_commas(lines: list[NumberedLine], rows: list[Row]) -> bool:
    """Whether a comma before a blank is part of a name, as in `Lee, A.,Ray, B.`."""
    if any('"' in line or "(" in line for _, line in lines):
        return False
    tight = _Split(",", [_TIGHT_COMMA.split(line) for _, line in lines], 0)
    if not any(", " in text for text in tight.column(1)) or min(map(len, tight.rows)) < 2:
        return False
    return tight.overlap() > _Split(",", [row.fields for row in rows], 0).overlap()


def _find_delimiter(source: Source, lines: list[NumberedLine]) -> str:
    def split(delimiter: str) -> _Split:
        rows = split_leniently(source, lines, Dialect(delimiter, python=True))
        long = [row.fields for row in rows if len(row.fields) > 1]
        return _Split(delimiter, long, len(rows) - len(long))

    def splits(delimiters: tuple[str, ...]) -> list[_Split]:
        # Titles and a bad line or two must not hide the delimiter.
        found = (split(d) for d in delimiters if 2 * sum(d in line for line in bare) >= len(bare))
        return [each for each in found if len(each.rows) >= max(1, each.short)]

    bare = [_QUOTED_WORD.sub("x", line) for _, line in lines]
    candidates, blanks = splits(PUNCTUATION), split(BLANKS)
    for arrow in splits(_ARROWS)[:1]:
        others = [each.overlap(0, at) for each in (blanks, *candidates) for at in (1, 2)]
        if len(blanks.rows) < len(arrow.rows) or not blanks.is_even():
            others = others[2:]  # names of several words
        if arrow.is_even() and arrow.overlap() >= max(others, default=0) and arrow.overlap():
            return arrow.delimiter
    if not candidates:
        are_links = any("://" in line for line in bare)
        resorts = (
            splits(_LAST_RESORTS) if len(blanks.rows) <= blanks.short and not are_links else []
        )
        return resorts[0].delimiter if resorts else BLANKS
    fits = [each.fit() if len(candidates) > 1 else () for each in candidates]
    best = [each for each, fit in zip(candidates, fits, strict=True) if fit == max(fits)]
    if _blanks_outdo(blanks, best[0]):
        return BLANKS
    if len(best) > 1 and best[0].delimiter != "\t":
        first, second = (each.delimiter for each in best[:2])
        raise source.error(
            f"the fields may be split at {first!r} or at {second!r}; choose "
            f"{option('delimiter', first)} or {option('delimiter', second)}",
            lines[-1][0],
        )
    return best[0].delimiter


def _blanks_outdo(blanks: _Split, marked: _Split) -> bool:
    if len(blanks.rows) < len(marked.rows):
        return False
    if all(field.endswith(marked.delimiter) for field in blanks.column(0)):
        return marked.delimiter == "," and not marked.overlap() and bool(_halves(blanks.rows))
    words = [[len(field.split()) for field in fields[:2]] for fields in marked.rows]
    if marked.delimiter == "\t" and all(max(counts) <= 1 for counts in words[1:]):
        # Both give the same ids, but for lines typed with blanks, or lined up with more tabs.
        known = {field for fields in marked.rows for field in fields[:2]}
        typed = sum(not known.isdisjoint(fields[:2]) for fields in blanks.rows) > len(marked.rows)
        typed |= blanks.numbers() > marked.numbers() and len(blanks.rows) > len(marked.rows)
        lined_up = blanks.is_even() and any(0 in counts for counts in words[1:])
        if typed or lined_up or len(words) > 1:
            return typed or lined_up
    if blanks.is_even() and blanks.has_ids_with(marked.delimiter):
        return True
    if marked.overlap() > 0 and not (marked.short and blanks.overlap() > marked.overlap()):
        return False
    if all(first == second > 1 for first, second in words[1:] or words):
        return False
    if 2 * blanks.numbers() > len(blanks.rows) and blanks.numbers() > marked.numbers():
        return True
    even = marked.delimiter != "\t" and blanks.is_even()
    return blanks.overlap() >= _CONVINCING_OVERLAP or (even and blanks.overlap() > 0)


def _unwrapped(fields: list[str]) -> list[str]:
    """The items of a printed pair, such as ('a', 'b') or [0 1]."""
    line = fields[0].rstrip(",")
    if line.startswith("[[") or (line.startswith("[(") and not line.endswith("]")):
        line = line[1:]
    line = line[:-1] if line.endswith((")]", "]]")) and line[0] != "[" else line
    pattern = _LISTED_FIELD if "," in line else _PRINTED_FIELD
    items = pattern.findall(line[1:-1].removesuffix("]"))
    return [item[1:-1] if item[0] in "'\"" else item.strip() for item in items]


def _interactions(rows: list[Row]) -> _Recut | None:
    """Cytoscape's edge tables have both ends in the column `name`, as in `A (pp) B`."""
    names = [name.lower() for name in rows[0].fields] if len(rows) > 1 else []
    at = next((names.index(name) for name in ("name", "shared name") if name in names), None)
    if at is None or "source" in names or not {"interaction", "shared interaction"} & set(names):
        return None
    if not all(len(fields) > at and _INTERACTION.fullmatch(fields[at]) for _, fields in rows[1:]):
        return None

    def recut(fields: list[str]) -> list[str]:
        if fields == rows[0].fields:
            return ["source", "target"]
        ends = _INTERACTION.fullmatch(fields[at]) if at < len(fields) else None
        return list(ends.groups()) if ends else fields[:1]

    return recut


def _halves(rows: list[list[str]]) -> _Recut | None:
    """Between blanks, names that all have the same number of words: `Ann Lee Bob Ray 0.5`."""
    table = list(map(without_remark, rows))
    widths = Counter(len(fields) - is_attributes(fields[-1]) for fields in table)
    if len(widths) != 1 or not 4 <= (width := min(widths)) <= 9:
        return None
    found = (_names_of_size(table, width, size) for size in range(width // 2, 1, -1))
    return next(filter(None, found), None)


def _names_of_size(table: list[list[str]], width: int, size: int) -> _Recut | None:
    def recut(fields: list[str]) -> list[str]:
        if len(without_remark(fields)) - is_attributes(fields[-1]) != width:
            return [" ".join(fields)]
        return [" ".join(fields[:size]), " ".join(fields[size : 2 * size]), *fields[2 * size :]]

    words, names = _Split(BLANKS, table, 0), _Split(BLANKS, list(map(recut, table)), 0)
    if all(NUMBER.fullmatch(word) for fields in table for word in fields[:size]):
        return None
    by_word = max(words.overlap(at, at + size) for at in range(size))
    joined = names.overlap()
    return recut if joined > 2 * words.overlap() and 3 * joined >= by_word else None
