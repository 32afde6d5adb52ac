"""Rows whose fields are not simply what stands between delimiters."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from hyperdom._formats.rows import (
    BLANKS,
    NUMBER,
    TUPLE,
    Dialect,
    NumberedLine,
    Row,
    is_attributes,
    without_remark,
)
from hyperdom._formats.tables.columns import cells_in, overlap

_TIGHT_COMMA = re.compile(r",(?! )")
PRINTED_ROW = re.compile(rf"\s*+\[?(?:{TUPLE}|\[[^][]*+\]|\{{[^{{}}]*+\}})\]?,?\s*+")
_PRINTED_FIELD = re.compile(rf"""'[^']*+'|"[^"]*+"|\{{.*|(?:[^\s,()]++|{TUPLE})++""")
_LISTED_FIELD = re.compile(rf"""'[^']*+'|"[^"]*+"|\{{.*|(?=\S)(?:[^,()]++|{TUPLE})++""")
_INTERACTION = re.compile(r"(.{1,200}?) \([^()]{1,60}\) (.{1,200})")  # as Cytoscape names an edge

Recut = Callable[[list[str]], list[str]]


def overlap_in(rows: Sequence[Sequence[str]], first: int = 0, second: int = 1) -> float:
    """The share of ids that two columns have in common, apart from loops."""
    pairs = zip(cells_in(rows, first), cells_in(rows, second), strict=True)
    edges = [(u, v) for u, v in pairs if u and v and u != v]
    return overlap({u for u, _ in edges}, {v for _, v in edges})


def known_share(rows: list[Row]) -> float:
    """The share of the neighbours that have a row of their own."""
    listed = [field for row in rows for field in row.fields[1:] if field]
    keys = {row.fields[0] for row in rows}
    return sum(field in keys for field in listed) / len(listed) if listed else -1


def respelled(dialect: Dialect, lines: list[NumberedLine], rows: list[Row]) -> Dialect:
    """The dialect of an edge list, mended where its delimiter cuts ids apart or joins them."""
    if dialect.delimiter == "," and _has_loose_commas(lines, rows):
        return Dialect("\n", dialect.comments, recut=lambda fields: _TIGHT_COMMA.split(fields[0]))
    halves = _halves([row.fields for row in rows]) if dialect.delimiter == BLANKS else None
    return dialect._replace(recut=_interactions(rows) or halves)


def has_terminator(line: str) -> bool:
    """Whether it ends like a statement or an item, as in `a -> b;`."""
    text = line.rstrip()
    return text.endswith((";", ",")) and text.count(text[-1]) == 1


def without_terminator(fields: list[str]) -> list[str]:
    last = fields[-1].rstrip(";, ")
    return fields[:-1] + [last] * bool(last)


def _has_loose_commas(lines: list[NumberedLine], rows: list[Row]) -> bool:
    """Whether a comma before a blank is part of a name, as in `Lee, A.,Ray, B.`."""
    if any('"' in line or "(" in line for _, line in lines):
        return False
    tight = [_TIGHT_COMMA.split(line) for _, line in lines]
    if not any(", " in text for text in cells_in(tight, 1)) or min(map(len, tight)) < 2:
        return False
    return overlap_in(tight) > overlap_in([row.fields for row in rows])


def unwrapped(fields: list[str]) -> list[str]:
    """The items of a printed pair, such as ('a', 'b') or [0 1]."""
    line = fields[0].rstrip(",")
    if line.startswith("[[") or (line.startswith("[(") and not line.endswith("]")):
        line = line[1:]
    line = line[:-1] if line.endswith((")]", "]]")) and line[0] != "[" else line
    pattern = _LISTED_FIELD if "," in line else _PRINTED_FIELD
    items = pattern.findall(line[1:-1].removesuffix("]"))
    return [item[1:-1] if item[0] in "'\"" else item.strip() for item in items]


def _interactions(rows: list[Row]) -> Recut | None:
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


def _halves(rows: list[list[str]]) -> Recut | None:
    """Between blanks, names that all have the same number of words: `Ann Lee Bob Ray 0.5`."""
    table = list(map(without_remark, rows))
    widths = Counter(len(fields) - is_attributes(fields[-1]) for fields in table)
    if len(widths) != 1 or not 4 <= (width := min(widths)) <= 9:
        return None
    found = (_names_of_size(table, width, size) for size in range(width // 2, 1, -1))
    return next(filter(None, found), None)


def _names_of_size(table: list[list[str]], width: int, size: int) -> Recut | None:
    def recut(fields: list[str]) -> list[str]:
        if len(without_remark(fields)) - is_attributes(fields[-1]) != width:
            return [" ".join(fields)]
        return [" ".join(fields[:size]), " ".join(fields[size : 2 * size]), *fields[2 * size :]]

    if all(NUMBER.fullmatch(word) for fields in table for word in fields[:size]):
        return None
    by_word = max(overlap_in(table, at, at + size) for at in range(size))
    joined = overlap_in(list(map(recut, table)))
    return recut if joined > 2 * overlap_in(table) and 3 * joined >= by_word else None
