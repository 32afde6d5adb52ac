"""From text to rows of fields, and what one field says: a number, a vector or a name."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from hyperdom._errors import InputError, option
from hyperdom._formats.source import LONGEST_LINE, Answers, Pieces, Row, Source

MISSING = re.compile(r"(?i)n/?a|nan|null|none|<na>|\\n|[-?.]")
_SPELLED = {"true": 1.0, "false": 0.0, "": math.nan, "na": math.nan}
_GROUP_MARKS = "'’\xa0\u202f"
_MARKED = re.compile(rf"[-+−]?\d++[.,{_GROUP_MARKS}]\d[-+\deE.,{_GROUP_MARKS}]*+")
_GROUPED = r"[-+−]?[1-9]\d?\d?(?:[{1}]\d\d\d)++(?:[{0}]\d++)?"  # with a syntax's two marks
_BETWEEN_ITEMS = re.compile(r"np\.\w++|array|tensor|dtype=[\w.]++|[\[\](){};|\s]")

# The words in which the names of an edge's two ends differ.
_END_WORDS = (
    "source target, src dst, src tgt, src trg, src dest, source destination, source dest, from to, "
    "origin destination, origin dest, sender receiver, sender recipient, parent child, head tail, "
    "citing cited, init term, start end, u v, i j, a b, 1 2, 0 1"
)
_COUNTERPARTS = [tuple(pair.split()) for pair in _END_WORDS.split(",")]
_THIRD = {"b": "c", "1": "2", "2": "3"}  # A third such name makes a series, as in PC1, PC2, PC3.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
_NAME = re.compile(r"[#:_]?[^\W\d].{0,80}")
_GLUED_NOUN = re.compile(r"(node|vertex|id$)")
_QUANTITY = re.compile(r"[xyzt]|(lat|lon|time|date|pos)\w*|lng|year|day|port|type|class|weight")
BLANKS = " "  # As a delimiter, this is any run of blanks.
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", BLANKS: "blanks"}
_HEAD_ROWS, _HEAD_FIELDS, _FEWEST_ROWS = 1000, 100_000, 25
_SPECIAL = [*'"([{#\xa0\u202f', ";\n"]  # Without these, `str.split` is enough.
# A printed tuple or list is one field, and so is the dict with which networkx ends a line.
_GROUP = re.compile(r"""\[[^\[\]"\t]*+\]|\([^()"\t]*+\)|(?<=[\s,;|])\{['}].*+""")
_MASK, _QUOTE = "\ue000", "\ue001"  # In a group, they stand in for what would split it.
_DECIMAL_COMMA = re.compile(r"[-+−]?[\d.]++,\d++(?:[eE][-+]?\d++)?")
_TWO_NUMBERS = re.compile(r"\d++ [-+.\d eE]++")
_LINE_END = re.compile(r'(?: #(?: [^"]*+)?|;)$')  # between blanks: a remark, or a semicolon


class Syntax(NamedTuple):
    decimal: str = "."
    thousands: str = ""

    def number(self, cell: str) -> float | None:
        """NaN for an empty cell, and None for a word."""
        if self.thousands and re.fullmatch(_GROUPED.format(*self), cell):
            cell = cell.replace(self.thousands, "")
        if "_" in cell or (self.decimal == "," and "." in cell):  # Python reads 20_03 as 2003.
            return None
        try:
            return float(cell.replace(self.decimal, ".").replace("−", "-"))
        except ValueError:
            return _SPELLED.get(cell.lower())

    def is_word(self, cell: str) -> bool:
        return self.number(cell) is None

    def is_number(self, cell: str) -> bool:
        return (value := self.number(cell)) is not None and not math.isnan(value)


PLAIN = Syntax()
_SYNTAXES = [Syntax(d, t) for t in ("", *",.", *_GROUP_MARKS) for d in ".," if d != t]


def vector_in(cell: str) -> list[float] | None:
    """The numbers of a cell such as `[0.1, 0.2]` or `0,1;0,2`."""
    items = [item.strip(",") for item in _BETWEEN_ITEMS.split(cell) if item.strip(",")]
    items = items[0].split(",") if len(items) == 1 else items
    values = [PLAIN.number(item.replace(",", ".")) for item in items]
    numbers = [value for value in values if value is not None]
    return numbers if 1 < len(numbers) == len(values) else None


def named_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    """The pairs of columns whose names differ in just a pair of words, such as from and to."""
    # By the other words of a name, the column that has each word in their gap.
    columns: dict[tuple[str, ...], dict[str, int]] = {}
    for at, name in enumerate(names):
        found = _WORD.findall(name) if isinstance(name, str) and _NAME.fullmatch(name) else []
        words = [part for word in found for part in _GLUED_NOUN.split(word.lower()) if part]
        for k, word in enumerate(words):
            others = (*words[:k], "", *words[k + 1 :])
            # Alone, start and end are mostly times.
            if words != ["start"] and not any(map(_QUANTITY.fullmatch, others)):
                columns.setdefault(others, {}).setdefault(word, at)
    return [
        (column[tail], column[head])
        for column in columns.values()
        for tail, head in _COUNTERPARTS
        if tail in column and head in column and _THIRD.get(head) not in column
    ]


class Dialect(NamedTuple):
    source: Source
    delimiter: str = BLANKS
    comments: str = "#%"

    def described(self) -> str:
        return f"split at {DELIMITERS.get(self.delimiter, repr(self.delimiter))}"

    def rows(self, pieces: Pieces = (), is_row: Callable[..., Any] | None = None) -> Iterator[Row]:
        """Those that are not empty. A comment counts only if `is_row` says so."""
        delimiter, marks = self.delimiter.strip(BLANKS) or None, tuple(self.comments)
        for first, piece in pieces or self.source.pieces():
            lines = enumerate(piece.split("\n"), first)
            is_plain = not any(special in piece for special in _SPECIAL)
            for number, line in lines:
                is_comment = line.lstrip().startswith(marks)
                try:
                    cut = line.split(delimiter) if is_plain else self._cut(line, lines, is_comment)
                except csv.Error:
                    raise self.source.error("a quote is not closed", number) from None
                row = number, list(map(str.strip, cut))
                if any(row[1]) and (not is_comment or (is_row and is_row(row))):
                    yield row

    def _cut(self, line: str, further: Iterator[tuple[int, str]], is_comment: bool) -> list[str]:
        mark = self.delimiter
        if mark == BLANKS:
            line = _LINE_END.sub("", line.replace("\t", " ").strip(" "))
        line = _GROUP.sub(lambda group: group[0].replace(mark, _MASK).replace('"', _QUOTE), line)
        is_open = line.count('"') % 2 == 1
        if '"' not in line or (is_open and (mark == BLANKS or is_comment)):
            fields = [field for field in line.split(mark) if field or mark != BLANKS]
        else:
            csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
            lines = chain([line + "\n"], (more + "\n" for _, more in further))
            fields = next(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=is_open))
        return [field.replace(_MASK, mark).replace(_QUOTE, '"') for field in fields]


class Head:
    """The first rows of a text, as one dialect splits them."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect, self.rows, self.comments, size = dialect, list[Row](), list[Row](), 0
        self.answers: Answers = {}  # the other delimiters that give all rows one width
        # A wrong delimiter can leave a quote open. Under the right one, the fault comes again.
        with suppress(InputError):
            for row in dialect.rows((), self.comments.append):
                self.rows.append(row)
                size, count = size + len(row[1]), len(self.rows)
                if count == _HEAD_ROWS or (size > _HEAD_FIELDS and count >= _FEWEST_ROWS):
                    break
        rows = [fields for _, fields in reversed(self.rows)] or [["empty"]]
        ends = (next(at for at in range(len(row), 0, -1) if row[at - 1]) for row in rows)
        widths = Counter(map(len, rows))
        self.width = min(max(widths, key=lambda width: (widths[width], width > 1)), max(ends))
        odd = [at for at, (_, fields) in enumerate(self.rows) if not self.fits(fields)]
        self.above = len(odd)  # rows of another width
        self.is_even = odd == list(range(len(odd))) and self.width > 1  # They all come first.
        # A field with an odd number of quotes was cut inside a quotation.
        split = [filled(row) > 1 and not any(f.count('"') % 2 for f in row[:50]) for row in rows]
        self.splits_most = 2 * sum(split) >= len(split)

    def fits(self, fields: list[str]) -> bool:
        return len(fields) >= self.width and not any(fields[self.width :])

    def syntax(self) -> Syntax:
        """The one that reads the most cells. Alone, 1,200 is open, except between semicolons."""
        cells = dict.fromkeys(cell for _, fields in self.rows for cell in fields)
        marked = list(filter(_MARKED.fullmatch, cells))[:1000]
        read = {syntax: set(filter(syntax.is_number, marked)) for syntax in _SYNTAXES}
        best = max((s for s in _SYNTAXES if read[s] >= read[PLAIN]), key=lambda s: len(read[s]))
        is_open = best == Syntax(",") and read[best] == read[Syntax(".", ",")]
        return PLAIN if is_open and self.dialect.delimiter != ";" else best

    def has_only_decimal_commas(self) -> bool:
        cells = (field for _, fields in self.rows[self.above :] for field in fields if "," in field)
        return self.is_even and all(map(_DECIMAL_COMMA.fullmatch, cells))


def filled(fields: list[str]) -> int:
    return len(fields) - fields.count("")


def find_head(source: Source) -> Head:
    """Under the first delimiter that gives all rows one width, or else that splits most."""
    comments = "#%" if source.options.comments is None else source.options.comments
    if "\0" in next(source.pieces(), (1, ""))[1]:
        raise source.error(f"this is no text, nor a known binary format; see {option('metric')}")
    marks = [source.options.separator] if source.options.delimiter else DELIMITERS
    heads = {mark: Head(Dialect(source, mark, comments)) for mark in marks}
    head = heads[source.options.separator or _delimiter(source, heads)]
    if not head.rows and not any(head.dialect.rows()):
        raise source.error(f"the file has no rows, only comments; see {option('comments')}")
    for mark, other in heads.items():
        if other.is_even and other.rows != head.rows:
            given = {"\t": "tab", BLANKS: "space"}.get(mark, mark)
            head.answers[other.dialect.described()] = {"delimiter": given}
    return head


def _delimiter(source: Source, heads: dict[str, Head]) -> str:
    marks = [mark for mark, head in heads.items() if head.splits_most]
    decimal = [mark for mark in marks if mark != "," and heads[mark].has_only_decimal_commas()]
    if "," in marks and decimal:
        # `Sample 1,5` may be a name and a number, and `a b 0,5` is an edge and its weight.
        rows = [fields for _, fields in heads[BLANKS].rows[heads[BLANKS].above :]]
        if decimal == [BLANKS] and len({fields[0] for fields in rows}) == 1:
            answers: Answers = {"fields": {"delimiter": ","}, "decimals": {"delimiter": "space"}}
            raise source.question("what do the commas part?", answers, rows)
        marks.remove(",")
    cells = (cell for _, row in heads["\t"].rows[1:] for cell in row if source.holds == "graph")
    if "\t" in marks and any(map(_TWO_NUMBERS.fullmatch, cells)) and heads[BLANKS].is_even:
        return BLANKS  # KONECT's files have a tab in one place, and blanks in the next.
    if even := [mark for mark in marks if heads[mark].is_even and mark != BLANKS]:
        return min(even, key=lambda mark: heads[mark].above)  # A header is no title.
    # Names with blanks give one width only by chance, but rows may mix tabs with blanks.
    return BLANKS if not marks or (marks == ["\t", BLANKS] and heads[BLANKS].is_even) else marks[0]
