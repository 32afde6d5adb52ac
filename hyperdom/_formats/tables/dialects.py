"""Finding how a table's lines are split into fields: each delimiter in them is tried and scored."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations

from hyperdom._errors import option
from hyperdom._formats.rows import (
    BLANKS,
    SPREADSHEET_HINT,
    TUPLE,
    Dialect,
    NumberedLine,
    Row,
    comment_marks,
    split_leniently,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.cells import is_dressed, is_number, is_unbalanced
from hyperdom._formats.tables.excerpt import Excerpt
from hyperdom._formats.tables.request import Holds
from hyperdom._formats.tables.spellings import (
    PRINTED_ROW,
    has_terminator,
    known_share,
    overlap_in,
    respelled,
    unwrapped,
    without_terminator,
)
from hyperdom._formats.tables.vector_cells import is_vector, items_of

PUNCTUATION = ("\t", ";", ",", "|")

_ARROWS = ("<->", "-->", "->", "=>", "→", "↔", "--", " - ")
_MOST_LINES, _MOST_CHARACTERS = 2000, 50_000
_LINE_END = 1000  # characters, at each end of a long line
_MOST_FIELDS = 5
_QUOTED_WORD = re.compile(rf"""(?<!\S)(?:"[^"]*+"|{TUPLE})(?!\S)|\{{'.*""")


class _Split:
    """What a dialect makes of the lines."""

    def __init__(self, dialect: Dialect, rows: list[Row], holds: Holds) -> None:
        self.dialect, self.holds, self.rows = dialect, holds, [row.fields for row in rows]
        self.body = self.rows[len(self.rows) > 2 :]  # The first may be a header.
        self.long = [row for row in self.rows if len(row) > 1]
        cells = [cell for row in self.rows for cell in row]
        values = (cell for cell in cells if _is_value(cell, holds))
        pairs = combinations(range(_MOST_FIELDS), 2) if holds.ids else ()
        overlaps = [overlap_in(self.long, *pair) for pair in pairs] or [0]
        self.shares = {
            "values": sum(len(cell) + 1 for cell in values)
            / sum((len(c) + 1 for c in cells), 1e-9),
            "first ids": overlaps[0],
            "any ids": max(overlaps),
            "own rows": known_share(rows) if holds is Holds.NEIGHBOURS else 0,
        }
        self.most = self.shares  # of each, among all that are tried

    def has_most(self, share: str, part: float = 1) -> bool:
        return self.shares[share] >= part * self.most[share] > 0

    def has_crowded_ids(self) -> bool:
        counts = [max(sum(map(is_number, cell.split())) for cell in row[:2]) for row in self.body]
        return 2 * sum(count > 1 for count in counts) > len(counts)

    def has_marked_ids(self) -> bool:
        others = set(PUNCTUATION) - {self.dialect.delimiter} if self.holds.ids else set()
        return 2 * sum(not others.isdisjoint("".join(row[:2])) for row in self.body) > len(
            self.body
        )

    def has_a_cut_cell(self) -> bool:
        return any(is_unbalanced(cell) or cell.count('"') % 2 for row in self.body for cell in row)


# The evidence for a dialect: each test, and its weight. docs/scores.md has examples.
_EVIDENCE: list[tuple[Callable[[_Split], bool], int]] = [
    (lambda split: split.dialect.delimiter == "\t", 8),
    (lambda split: split.dialect.delimiter in (*PUNCTUATION, *_ARROWS), 4),
    (lambda split: 2 * len(split.long) >= len(split.rows), 9),
    (lambda split: len(split.rows[0]) == len(split.rows[-1]) > 1, 5),
    (lambda split: split.has_most("values"), 3),
    (lambda split: split.has_most("values", 0.9), 3),
    (lambda split: split.shares["first ids"] >= 0.2, 4),
    (lambda split: split.has_most("first ids"), 1),
    (lambda split: split.has_most("any ids", 0.9), 4),
    (lambda split: split.has_most("own rows"), 9),
    (_Split.has_crowded_ids, -7),
    (_Split.has_marked_ids, -2),
    (_Split.has_a_cut_cell, -6),
    (lambda split: len(split.body) > 2 and len({row[0] for row in split.body}) == 1, -8),
]


def _is_value(cell: str, holds: Holds) -> bool:
    """Two numbers are as likely an id and a value, and decimal commas belong to a table."""
    items = items_of(cell) if not holds.ids and is_vector(cell) else []
    return is_number(cell) or is_dressed(cell) or (len(items) > 2 and "," not in "".join(items))


def given_delimiter(source: Source, excerpt: Excerpt) -> str | None:
    if source.options.delimiter:
        return source.options.separator
    if source.options.format == "tsv":
        return "\t"
    hint = SPREADSHEET_HINT.match(excerpt.first[0][1]) if excerpt.first else None
    return hint[1] if hint else None


def find_dialect(
    source: Source,
    excerpt: Excerpt,
    holds: Holds,
    comments: str | None = None,
    others: Sequence[Dialect] = (),
) -> Dialect:
    """`others` are the dialects that the reader knows besides those with a plain delimiter."""
    plain = Dialect(comments=comments, python=holds.ids)
    lines = _weighed(excerpt.content(comment_marks(source, plain)))
    given = given_delimiter(source, excerpt)
    is_open = holds is Holds.EDGES and not given and bool(lines)
    if is_open and all(PRINTED_ROW.fullmatch(line) for _, line in lines):
        return Dialect("\n", comments, recut=unwrapped)
    is_ended = is_open and len(lines) > 1 and all(has_terminator(line) for _, line in lines)
    if is_ended:
        lines = [(number, line.rstrip()[:-1]) for number, line in lines]
    tried = [
        plain._replace(delimiter=mark) for mark in ([given] if given else _marks(lines, holds))
    ]
    if holds is Holds.EDGES and not (source.options.columns or is_ended):
        tried = [respelled(each, lines, split_leniently(source, lines, each)) for each in tried]
    best = _best(source, lines, holds, tried if given else [*tried, *others])
    return best._replace(recut=without_terminator) if is_ended else best


def _weighed(lines: list[NumberedLine]) -> list[NumberedLine]:
    """The first lines and some later ones, as far as they stay within the limits."""
    lines = [(number, _shortened(line)) for number, line in lines]
    size = sum(len(line) for _, line in lines)
    count = min(_MOST_LINES, _MOST_CHARACTERS * len(lines) // (size + 1)) // 2 + 1
    return lines[:count] + lines[count :: 1 + len(lines) // (2 * count)]


def _shortened(line: str) -> str:
    """Without the middle of a long line, which is cut at two of its commonest marks."""
    if len(line) <= 2 * _LINE_END:
        return line
    start, end = line[:_LINE_END], line[-_LINE_END:]
    mark = max((*PUNCTUATION, BLANKS), key=end.count)
    return start.rpartition(mark)[0] + mark + end.partition(mark)[2]


def _marks(lines: list[NumberedLine], holds: Holds) -> list[str]:
    """Blanks, and the marks that half of the lines have. Titles and bad lines may lack them."""
    bare = [_QUOTED_WORD.sub("x", line).replace("://", "") for _, line in lines]
    # A vertex without neighbours needs no delimiter.
    least = 1 if holds is Holds.NEIGHBOURS else max(1, len(bare) / 2)

    def present(marks: Sequence[str]) -> list[str]:
        return [mark for mark in marks if sum(mark in line for line in bare) >= least]

    colons = ["::"] if present([BLANKS, "\t"]) else ["::", ":"]  # Ids often have one.
    rare = present(_ARROWS)[:1] + present(colons)[:1] if holds is Holds.EDGES else []
    return [*present(PUNCTUATION), BLANKS, *rare]


def _best(source: Source, lines: list[NumberedLine], holds: Holds, tried: list[Dialect]) -> Dialect:
    """The first with the highest score. Between two marks of punctuation, the user must choose."""
    if len(tried) == 1:
        return tried[0]
    splits = [_Split(each, split_leniently(source, lines, each), holds) for each in tried]
    most = {name: max(split.shares[name] for split in splits) for name in splits[0].shares}
    score = {}
    for split in (split for split in splits if split.rows):
        split.most = most
        score[split] = sum(weight for test, weight in _EVIDENCE if test(split))
    best, *tied = [split for split in score if score[split] == max(score.values())] or splits[:1]
    for rival in tied:
        first, second = best.dialect.delimiter, rival.dialect.delimiter
        if {first, second} <= set(PUNCTUATION) and not rival.dialect.recut and rival.long:
            raise source.error(
                f"the fields may be split at {first!r} or at {second!r}; choose "
                f"{option('delimiter', first)} or {option('delimiter', second)}",
                lines[-1][0],
            )
    return best.dialect
