"""Edge lists: SNAP's, CSV and TSV, and whatever else has an edge in each row."""

import io
import re
from itertools import islice

import numpy as np

from hyperdom._formats.ids import graph_of_texts
from hyperdom._formats.layout import Layout, find_layout
from hyperdom._formats.source import WEIGHTS_NOTE, Source
from hyperdom._formats.table import (
    BLANKS,
    NUMBER,
    Row,
    comment_marks,
    find_delimiter,
    rows_of,
    sample_rows,
)
from hyperdom._graph.csr import LabelledGraph, from_id_pairs
from hyperdom._runtime.jit import Array

_SNAP_COUNTS = re.compile(r"^# Nodes: \d+ Edges: (\d{1,18})", re.MULTILINE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1b]")


def read_edge_list(source: Source) -> LabelledGraph:
    _expect_plain_text(source)
    delimiter = find_delimiter(source)
    sample = sample_rows(source, delimiter)
    layout = find_layout(source, sample) if sample else Layout([], None, (0, 1))
    body = sample[len(layout.above) :]
    if not body:
        raise source.error("the file has no edges")
    _note_layout(source, layout, body)
    if not (layout.header or source.options.format or source.options.columns):
        _expect_edges(source, body)

    pairs = _integer_pairs(source, delimiter, layout.columns, body[0].line)
    if pairs is not None:
        return from_id_pairs(
            pairs if layout.header else _without_counts(source, pairs, body[0].line)
        )
    labelled = _read_row_by_row(source, delimiter, layout)
    if labelled.ids.dtype == object:
        _expect_no_lost_edge(source, layout, set(labelled.ids))
    return labelled


def _integer_pairs(
    source: Source, delimiter: str, columns: tuple[int, int], first_line: int
) -> Array | None:
    """The fast way, for plain integers."""
    text, marks = source.text, comment_marks(source)
    if delimiter != BLANKS and marks and (max(columns) > 1 or '"' in text):
        # NumPy cuts a line at a mark anywhere, also within an earlier field.
        text, marks = re.sub(rf"(?m)^[ \t]*[{re.escape(marks)}].*", "", text), ""
    for mark in marks[1:]:
        text = text.replace(mark, marks[0])  # NumPy is slow with several
    try:
        return np.loadtxt(
            io.StringIO(text),
            np.int64,
            comments=marks[:1] or None,
            delimiter=None if delimiter == BLANKS else delimiter,
            skiprows=first_line - 1,
            usecols=columns,
            ndmin=2,
            quotechar='"' if delimiter != BLANKS and not marks else None,
        )
    except (TypeError, ValueError):
        return None


def _read_row_by_row(source: Source, delimiter: str, layout: Layout) -> LabelledGraph:
    tail, head = layout.columns
    lines, tails, heads = [], [], []
    marks = set(comment_marks(source))
    for line, fields in islice(rows_of(source, delimiter), len(layout.above), None):
        if layout.header and fields == layout.header.fields:
            continue  # joined files repeat it
        ends = [
            fields[column] for column in (tail, head) if column < len(fields) and fields[column]
        ]
        if len(ends) < 2 or ends[1] in marks:
            raise source.error(f"an edge needs two ids, in columns {tail + 1} and {head + 1}", line)
        lines.append(line)
        tails.append(ends[0])
        heads.append(ends[1])

    def line_of(text: str) -> int:
        rows = zip(lines, tails, heads, strict=True)
        return next((line for line, *ends in rows if text in ends), lines[0])

    marked = next((text for text in heads if text[0] in marks), None)
    if marked and source.options.comments is None and _has_comment_like(source, marked[0]):
        cause = (
            f"the id {marked[:40]!r} starts like a comment, so comments may be edges; "
            "say which characters start one with --comments"
        )
        raise source.error(cause, line_of(marked))
    return graph_of_texts(source, tails, heads, line_of)


def _has_comment_like(source: Source, mark: str) -> bool:
    return bool(re.search(rf"(?m)^[ \t]*{re.escape(mark)}\w", source.text))


def _without_counts(source: Source, pairs: Array, line: int) -> Array:
    """Drop a first row that gives the numbers of vertices and edges."""
    declared = _SNAP_COUNTS.search(source.text[:2000])
    if declared and len(pairs) < int(declared[1]) != 2 * len(pairs):
        source.notes.append(
            f"A comment counts {int(declared[1]):,} edges, but the file has {len(pairs):,}. "
            "Is it cut off?"
        )
    (nodes, edges), rest = pairs[0].tolist(), pairs[1:]
    if source.options.header is not None or not len(rest) or edges != len(rest):
        return pairs
    ids = from_id_pairs(rest).ids
    if nodes not in (len(ids), ids[-1], ids[-1] + 1):
        return pairs
    # As an edge, the row matters to δ only if it joins two vertices of the others.
    if nodes != edges and nodes in ids and edges in ids:
        source.notes.append(f"Line {line} was read as an edge. If it has counts, use --header.")
        return pairs
    source.notes.append(f"Line {line} was read as counts. If it is an edge, use --no-header.")
    return rest


def _note_layout(source: Source, layout: Layout, body: list[Row]) -> None:
    titles = layout.above[:-1] if layout.header else layout.above
    if titles:
        source.notes.append(f"Line {titles[0].line} was skipped as a title.")
    others = [field for column, field in enumerate(body[-1].fields) if column not in layout.columns]
    others = others[: next((i for i, text in enumerate(others) if text.startswith("#")), None)]
    if layout.header and (others or not source.options.header):
        names = layout.header.fields
        shown = " and ".join(str(column + 1) for column in layout.columns)
        source.notes.append(
            f"Line {layout.header.line} is the header ({', '.join(names[:8])[:200]}); "
            f"the edges are in columns {shown}."
        )
    if any(text != "{}" for text in others):
        source.notes.append(f"Other columns are not read. {WEIGHTS_NOTE}")


def _expect_plain_text(source: Source) -> None:
    if "\0" in source.text or len(_CONTROL.findall(source.text[:1000])) > 20:
        cause = "this is not text, nor any binary format that hyperdom reads"
        raise source.error(cause, source.line_at(max(0, source.text.find("\0"))))
    start = source.text[:1000].lstrip()
    if re.match(r'<\?xml|\{\s*"|\[\s*[\[{]|(strict\s+)?(di)?graph\b[^\n]*\{', start):
        raise source.error("XML other than GraphML, JSON and DOT are not read; save it as CSV", 1)


def _expect_edges(source: Source, body: list[Row]) -> None:
    """Refuse tables of numbers whose first two columns would give the δ of another graph."""
    if not all(NUMBER.fullmatch(field) for row in body for field in row.fields):
        return
    widths = {len(row.fields) for row in body}
    width, advice = max(widths), "if its first two columns are the edges, use --format edges"
    if len(widths - {1}) > 2 and _lists_neighbours(body):
        cause = f"rows have {min(widths)} to {width} numbers, as in --format adjlist or metis"
    elif len(widths) == 1 and width >= max(4, len(body)) and _is_matrix(body):
        cause = "this looks like a matrix, not like one edge a row"
    else:
        return
    raise source.error(f"{cause}; {advice}", body[0].line)


def _lists_neighbours(body: list[Row]) -> bool:
    """Whether each row has a vertex of its own, or most further numbers are vertices."""
    ends = {field for row in body for field in row.fields[:2]}
    further = [field in ends for row in body for field in row.fields[2:]]
    return len({row.fields[0] for row in body}) == len(body) or 2 * sum(further) > len(further)


def _is_matrix(body: list[Row]) -> bool:
    """An adjacency matrix with its zero diagonal, or the two rows of an edge index."""
    zero_diagonal = all(float(row.fields[i]) == 0 for i, row in enumerate(body))
    return (len(body) >= 4 and zero_diagonal) or (len(body) == 2 and len(body[0].fields) > 4)


def _expect_no_lost_edge(source: Source, layout: Layout, labels: set[str]) -> None:
    if source.options.header or source.options.columns:
        return
    for line, fields in layout.above:
        ends = [fields[column] for column in layout.columns if column < len(fields)]
        if again := next((end for end in ends if end in labels), None):
            cause = (
                f"{again[:40]!r} is also a vertex; say with --header or --no-header what this is"
            )
            raise source.error(cause, line)
