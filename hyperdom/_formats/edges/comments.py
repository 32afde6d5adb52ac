"""Telling comments from edges whose first id starts with # or %."""

import re
from collections.abc import Iterator

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.ids import ERROR_CELL
from hyperdom._formats.rows import BLANKS, NUMBER, Row
from hyperdom._formats.tables.columns import plain
from hyperdom._formats.tables.text import TextTable
from hyperdom._graph.csr import Ends
from hyperdom._runtime.jit import Array

_MOST_LINES = 10_000


def marks_of_ids(table: TextTable) -> str:
    """The default marks that evidently start ids, and never a comment."""
    if table.source.options.comments is not None:
        return ""
    found = ""
    for mark in table.marks:
        lines = [line.lstrip() for _, line in table.excerpt.content("")]
        marked = [line for line in lines if line.startswith(mark)]
        if not marked or any(not line[1:2].strip() for line in marked):
            continue
        rows = [table.fields_of(line) for line in marked[:1000]]
        widths = {len(row.fields) for row in table.sample} or {len(rows[0])}
        firsts = {fields[0] for fields in rows if fields and not ERROR_CELL.fullmatch(fields[0])}
        seconds = {field for fields in rows for field in fields[1:3]}
        seconds |= {field for row in table.sample for field in row.fields[1:3]}
        if firsts & seconds and all(len(fields) in widths for fields in rows):
            found += mark
    return found


def expect_only_comments(
    table: TextTable, ends: Ends, columns: tuple[int, int], body: list[Row]
) -> None:
    """Refuse or note a comment that could be an edge."""
    source = table.source
    widths = {len(row.fields) for row in body}
    rows = [row for row in _marked_rows(table) if max(columns) < len(row.fields)]
    if not rows:
        return
    are_numbers = ends.ids.dtype != object
    known = set(map(str, _mentioned(ends.ids, rows, table.marks) if are_numbers else ends.ids))
    marked_ids = {label[0] for label in known if len(label) > 1 and label[0] in table.marks}
    doubtful = []
    for line, fields in rows:
        first, pair = fields[0], [plain(fields[at]) for at in columns]
        if ERROR_CELL.fullmatch(first):
            cause = f"{first!r} stands where a value should; fill it in or drop the row"
            raise source.error(cause, line)
        if len(fields) not in widths and first not in known:
            continue
        bare = plain(first.lstrip(table.marks))
        switched_off = bare in known or (are_numbers and bool(NUMBER.fullmatch(bare)))
        joined, among_edges = not known.isdisjoint(pair), line > body[0].line
        is_edge = joined and not switched_off
        if are_numbers:  # Between blanks, it is such as `#nodes 12`.
            is_edge = is_edge and among_edges and table.dialect.delimiter != BLANKS
        else:
            is_edge = is_edge or first in known or first[0] in marked_ids
        if is_edge and (joined or among_edges):
            raise source.error(
                f"{first[:40]!r} may start a comment or be an id; choose "
                f"{option('comments', table.marks)} or "
                f"{option('comments', table.marks.replace(first[0], ''))}",
                line,
            )
        if among_edges or (joined and switched_off):
            doubtful.append(line)
    if doubtful:
        more = f" and {len(doubtful) - 1:,} more" * (len(doubtful) > 1)
        source.notes.append(
            f"Line {doubtful[0]}{more} could be an edge, but was skipped as a comment; "
            f"see {option('comments')}."
        )


def _mentioned(ids: Array, rows: list[Row], marks: str) -> list[int]:
    """Those of the integer ids that are in these rows. All could be millions."""
    words = (plain(field.lstrip(marks)) for row in rows for field in row.fields)
    numbers = [int(word) for word in words if re.fullmatch(r"-?[0-9]{1,19}", word)]
    fitting = np.array([number for number in numbers if -(2**63) <= number < 2**63], np.int64)
    return ids[np.isin(ids, fitting)].tolist()


def _marked_rows(table: TextTable) -> Iterator[Row]:
    """The comments in which something other than a blank follows the mark."""
    text, line, counted = table.source.text, 1, 0
    present = "".join(mark for mark in table.marks if mark in text)
    if not present or table.source.options.comments is not None:
        return
    end = text.find("\n", max(map(text.rfind, present)))
    blanks = r"\s" if table.dialect.delimiter == BLANKS else r" \n"
    pattern = re.compile(rf"(?m)^[ \t]*+[{re.escape(present)}](?![{blanks}]).*")
    matches = pattern.finditer(text, 0, len(text) if end < 0 else end)
    for match, _ in zip(matches, range(_MOST_LINES), strict=False):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        yield Row(line, table.fields_of(match[0]))
