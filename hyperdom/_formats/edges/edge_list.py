"""Edge lists: SNAP's, KONECT's, CSV and TSV, and whatever else has an edge in each row."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.edges import counts
from hyperdom._formats.edges.comments import expect_only_comments
from hyperdom._formats.edges.roles import EdgeRoles, find_roles
from hyperdom._formats.ids import ends_of_texts
from hyperdom._formats.number_syntax import PLAIN_SYNTAX, syntax_of
from hyperdom._formats.plain_pairs import PlainPairs, joined, narrowed
from hyperdom._formats.rows import (
    BLANKS,
    NUMBER,
    Row,
    is_attributes,
    tidy_pieces,
    without_remark,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.columns import Column, Sample
from hyperdom._formats.tables.heading import Heading, doubtful_row_note, skipped_note
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.request import given_columns
from hyperdom._formats.tables.text import TextTable
from hyperdom._formats.two_mode import KONECT_TWO_MODE, graph_of_modes
from hyperdom._formats.weights import (
    Weight,
    as_lengths,
    lengths_of_data,
    other_columns_note,
    printed_attributes,
)
from hyperdom._graph.csr import Ends, LabelledGraph, ends_of_integers
from hyperdom._runtime.jit import Array

_PADDED = re.compile(r"0\d")
_KONECT = re.compile(r"%[ \t]*+(?:a?sym|bip)\b")
_MOST_FURTHER_WORDS = 10_000


class Layout(NamedTuple):
    """Where a table's edges are."""

    table: TextTable
    heading: Heading
    body: list[Row]  # of the sample
    names: list[str]
    roles: EdgeRoles

    @property
    def columns(self) -> tuple[int, int]:
        return self.roles.ends

    def rows(self) -> Iterator[Row]:
        header = self.heading.header
        # Joined files repeat the header. But a row of vertices is an edge, whatever it equals.
        repeated = header.fields if header and not header.fields[-1].isdecimal() else []
        others = (row.fields[:2] for row in self.body if row.fields != repeated)
        if len(repeated) == 2 and any(not set(repeated).isdisjoint(ends) for ends in others):
            repeated = []
        return (row for row in self.table.rows(len(self.heading.above)) if row.fields != repeated)


def read_edge_list(table: TextTable, heading: Heading) -> LabelledGraph:
    source, layout = table.source, _find_layout(table, heading)
    first = layout.body[0]
    if not heading.above and source.options.header is None and _starts_with_counts(layout):
        below = layout._replace(heading=heading._replace(above=[first]), body=layout.body[1:])
        if counts.are_counts(first, ends := _read_ends(below)):
            counts.note_counts(source, first)
            return _graph(below, ends)
    ends = _read_ends(layout)
    counts.note_if_cut_off(source, len(ends.pairs))
    lone = counts.expect_counts(source, heading.above, ends)
    _expect_no_lost_edge(layout, ends)
    has_header = heading.header and not heading.in_comment
    if not has_header and source.options.header is None and layout.columns == (0, 1):
        ends = counts.without_counts(source, ends, first)
        _note_doubtful_first_row(layout, ends)
    _note_layout(layout, lone)
    return _graph(layout, ends)


def _find_layout(table: TextTable, heading: Heading) -> Layout:
    source, header = table.source, heading.header
    body = table.sample[len(heading.above) :]
    if not body:
        marked = any(line.lstrip()[1:2].isalnum() for _, line in table.excerpt.first)
        advice = f"; if its ids start with # or %, use {option('comments', '')}"
        raise source.error("the file has no edges" + advice * (marked and not table.sample))
    names = _names(
        header, [row for row in body if not header or row.fields != header.fields] or body
    )
    fault = partial(source.error, line=(header or body[0]).line)
    options = source.options
    given = given_columns(options.columns, names, fault) if options.columns else None
    if not (given or header) and _KONECT.match(source.text):
        given = 0, 1  # Its further columns are a weight and a time.
    skipped = len(body) > 2 and counts.may_be_counts(body[0], body[1:])
    rows = [row.fields for row in body[skipped:] if row.fields != names] or [body[0].fields]
    if table.dialect.delimiter == BLANKS:
        rows = [fields[:1] + without_remark(fields[1:]) for fields in rows]
    sample = Sample(rows, table.excerpt.whole, names, not heading.in_comment)
    if options.weight not in names and any(is_attributes(fields[-1]) for fields in rows):
        options = replace(options, weight=None)  # It is a key of the dicts.
    return Layout(table, heading, body, names, find_roles(sample, given, options, fault))


def _names(header: Row | None, body: list[Row]) -> list[str]:
    """One for each column, as far as they can be matched."""
    names = header.fields if header else []
    if not all(len(row.fields) == len(names) + 1 for row in body):
        return names
    # R writes row names, and no header field for them.
    firsts = Column([row.fields[0] for row in body])
    if not (firsts.is_key and all(map(str.isdecimal, firsts.values))):
        return names
    return ["", *names] if firsts.counts_rows and firsts.values[0] == "1" else []


def _starts_with_counts(layout: Layout) -> bool:
    return len(layout.body) > 2 and counts.may_be_counts(layout.body[0], layout.body[1:])


def _graph(layout: Layout, ends: Ends) -> LabelledGraph:
    table, header = layout.table, layout.heading.header
    source = table.source
    expect_only_comments(table, ends, layout.columns, layout.body)
    bipartite = source.options.bipartite
    if bipartite is None and KONECT_TWO_MODE.search(source.text, 0, 2000):
        bipartite = True
    fault = partial(source.error, line=(header or layout.body[0]).line)
    if (weight := source.options.weight) is not None:
        ends = ends._replace(lengths=_read_lengths(layout, weight, len(ends.pairs)))
    labelled = graph_of_modes(ends, bipartite, layout.roles.names, fault)
    how = ["edge list"] + [table.split_at()] * (table.dialect.delimiter != "\n")
    how += [f"header in line {header.line}"] if header else []
    source.notes += layout.roles.notes
    return labelled.read_as(", ".join([*how, layout.roles.described()]), ends)


def _read_lengths(layout: Layout, weight: Weight, edges: int) -> Array:
    source, column = layout.table.source, layout.roles.weights
    lines, cells = [], []
    for line, fields in layout.rows():
        lines.append(line)
        cells.append(fields[-1] if column is None else "".join(fields[column : column + 1]))
    del lines[:-edges], cells[:-edges]  # a row of counts

    def at_edge(cause: str, at: int) -> InputError:
        place = f"line {lines[at]}" + ("" if column is None else f", column {column + 1}")
        return InputError(cause, source.name, place)

    if column is None:
        return lengths_of_data(list(map(printed_attributes, cells)), weight, source.error, at_edge)
    delimiter = layout.table.dialect.delimiter
    if delimiter == ",":
        _expect_no_cut_weight(layout)
    if (syntax := syntax_of(cells, delimiter)) != PLAIN_SYNTAX:
        cells = [syntax.plain(cell) or cell for cell in cells]
    return as_lengths(cells, at_edge)


def _expect_no_cut_weight(layout: Layout) -> None:
    """A decimal comma between commas makes two fields of one."""
    if layout.heading.header and not layout.heading.in_comment:
        for line, fields in layout.rows():
            if len(fields) > len(layout.names):
                cause = "the row has more fields than the header, so its weight is in doubt"
                raise layout.table.source.error(cause, line)


def _read_ends(layout: Layout) -> Ends:
    if (pairs := _integer_pairs(layout)) is not None:
        return ends_of_integers(pairs)
    table, (tail, head) = layout.table, layout.columns
    source, marks, delimiter = table.source, set(table.marks), table.dialect.delimiter
    least = max(layout.columns) + 1
    usual = min(len(row.fields) for row in layout.body)
    wider: list[Row] = []

    def edges() -> Iterator[tuple[int, str, str]]:
        for row in layout.rows():
            line, fields = row
            if len(fields) < least or not (fields[tail] and fields[head]) or fields[head] in marks:
                raise _lacking_an_end(layout, row)
            if len(fields) > usual and len(wider) < _MOST_FURTHER_WORDS:
                wider.append(row)
            yield line, fields[tail], fields[head]

    ends = ends_of_texts(source, edges)
    if ends.ids.dtype == object:
        if merged := next((text for text in ends.ids if "\n" in text and delimiter in text), None):
            line = next(line for line, *pair in edges() if merged in pair)
            raise source.error("a quote is not closed, so this id takes in the next rows", line)
        if delimiter == BLANKS and not (source.options.columns or source.options.format):
            _expect_one_word_ids(layout, ends, wider)
    return ends


def _lacking_an_end(layout: Layout, row: Row) -> InputError:
    tail, head = layout.columns
    cause = f"an edge needs two ids, in columns {tail + 1} and {head + 1}"
    if all(len(other.fields) == 1 for other in layout.body):
        cause += f"; name what is between them with {option('delimiter')}"
    elif len(row.fields) == 1:
        cause += f"; if rows may have a lone vertex, use {option('format', 'adjlist')}"
    return layout.table.source.error(cause, row.line)


def _integer_pairs(layout: Layout) -> Array | None:
    """The fast way, for plain integers."""
    table, delimiter = layout.table, layout.table.dialect.delimiter
    cells = (row.fields[at] for row in layout.body for at in layout.columns if at < len(row.fields))
    if table.dialect.recut or len(delimiter) > 1 or any(map(_PADDED.match, cells)):
        return None
    quoted, starts = '"' in table.source.text, tuple(table.marks)
    if quoted and delimiter == BLANKS and max(layout.columns) > 1:
        return None
    between = None if delimiter == BLANKS else delimiter
    quote = '"' if quoted and between else None
    plain = PlainPairs(layout.columns, between, table.marks)

    def by_numpy(pieces: Iterable[str]) -> Array:
        # It would cut a line at a mark anywhere, also within a field.
        lines = (line for piece in pieces for line in piece.split("\n"))
        kept = (line for line in lines if not line.lstrip().startswith(starts))
        return np.loadtxt(
            kept, np.int64, None, between, usecols=layout.columns, ndmin=2, quotechar=quote
        )

    def pairs_of(piece: str) -> Array:
        found = plain.of(piece)
        return narrowed(by_numpy([piece]) if found is None else found)

    pieces = _pieces_from(table.source, layout.body[0].line)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.filterwarnings("ignore", "loadtxt: input contained no data")
            # A quoted field may go on in the next piece.
            pairs = by_numpy(pieces) if quote else joined(list(map(pairs_of, pieces)))
    except InputError:
        raise
    except (TypeError, ValueError, Warning):
        return None
    return pairs if len(pairs) else None


def _pieces_from(source: Source, line: int) -> Iterator[str]:
    skipped = line - 1
    for piece in tidy_pieces(source):
        parts = piece.split("\n", skipped)
        if len(parts) > skipped:
            yield parts[-1]
        skipped = max(0, skipped - len(parts))


def _expect_one_word_ids(layout: Layout, ends: Ends, wider: list[Row]) -> None:
    """Between blanks, a row that is wider than others may have a name of several words."""
    source, known, after = layout.table.source, set(ends.ids), max(layout.columns) + 1
    crowded = [row for row in layout.body if is_attributes(row.fields[-1]) and len(row.fields) > 3]
    further = [
        (row, word)
        for row in wider
        for word in without_remark(row.fields[after - 1 :])[1:]
        if not NUMBER.fullmatch(word) and not is_attributes(word)
    ]
    again = [row for row, word in further if word in known]
    crowded = [row for row in crowded if not NUMBER.fullmatch(row.fields[2])] or (
        crowded if not NUMBER.fullmatch(layout.body[0].fields[0]) and wider else []
    )
    wordy = [row for row in layout.body if len(row.fields) > 3 or row in wider[:20]]
    is_prose = len(ends.ids) == 2 * len(ends.pairs) and 2 * len(wordy) > len(layout.body)
    is_prose = is_prose and not any(map(NUMBER.fullmatch, wordy[0].fields[2:]))
    if is_prose and not layout.heading.header:
        cause = "this reads like a message, not like a graph"
        raise source.error(f"{cause}; if it is one, use {option('format', 'edges')}", wordy[0].line)
    if (crowded and layout.columns == (0, 1)) or 5 * len(again) > len(further):
        tail, head = layout.columns
        raise source.error(
            "the row has more words than an edge needs, as if ids had blanks in them; save the "
            f"file with tabs or quotes, or choose {option('columns', [tail + 1, head + 1])}, "
            f"{option('format', 'adjlist')} or {option('format', 'sif')}",
            (crowded or again)[0].line,
        )
    if further:
        source.notes.append(
            f"Line {further[0][0].line} has more words than others. Ids with blanks need quotes."
        )


def _expect_no_lost_edge(layout: Layout, ends: Ends) -> None:
    source, heading = layout.table.source, layout.heading
    if source.options.header or source.options.columns or ends.ids.dtype != object:
        return
    known = set(ends.ids) if heading.above else set()
    for row in heading.above:
        fields = row.fields
        if row is heading.header and any(
            NUMBER.fullmatch(value) and not NUMBER.fullmatch(name) and at not in layout.columns
            for at, (name, value) in enumerate(
                zip(layout.names, layout.body[0].fields, strict=False)
            )
        ):
            continue  # it names a column of numbers too
        if len(fields) == 1:  # perhaps an edge with another delimiter
            pair = re.split(r"[\s,;|]+", fields[0], maxsplit=2)
            pair = pair if len(pair) == 2 and known.issuperset(pair) else fields
        else:
            pair = [fields[at] for at in layout.columns if at < len(fields)]
            is_title = row is not heading.header and len(fields) != len(layout.body[0].fields)
            pair = [] if is_title and not known.issuperset(pair) else pair
        if again := next((end for end in pair if end in known), None):
            raise source.error(
                f"{again[:40]!r} is also a vertex; say with {option('header', True)} or "
                f"{option('header', False)} what this is",
                row.line,
            )


def _note_doubtful_first_row(layout: Layout, ends: Ends) -> None:
    """Some headers cannot be told from an edge."""
    first, table = layout.body[0], layout.table
    if len(ends.pairs) < 4 or layout.heading.header or first.line > 1:
        return
    if ends.ids.dtype == object and not any(map(NUMBER.fullmatch, first.fields)):
        alone = np.bincount(ends.pairs.ravel())[ends.pairs].max(axis=1) == 1
        is_doubtful = alone[0] and 10 * alone[1:].sum() < len(alone)
        is_named = any(pair.stem in (None, "node", "v", "") for pair in named_pairs(first.fields))
        is_doubtful = (is_doubtful or is_named) and first.fields[:2] not in (["a", "b"], ["A", "B"])
    else:
        is_repeated = (ends.pairs[1:] == ends.pairs[0]).all(axis=1).any()
        is_doubtful = layout.heading.is_doubtful and not is_repeated
        is_doubtful = is_doubtful and table.dialect.delimiter != BLANKS
    if is_doubtful:
        table.source.notes.append(doubtful_row_note(first, "an edge"))


def _note_layout(layout: Layout, lone_counts: list[Row]) -> None:
    source, heading = layout.table.source, layout.heading
    source.notes += skipped_note([row for row in heading.titles() if row not in lone_counts])
    source.notes += skipped_note(lone_counts, "a count")
    last = layout.body[-1].fields
    others = [field for at, field in enumerate(last) if at not in layout.columns]
    others = without_remark(["", *others])[1:]
    if heading.header and not heading.in_comment and (others or not source.options.header):
        shown = " and ".join(str(column + 1) for column in layout.columns)
        source.notes.append(
            f"Line {heading.header.line} is the header "
            f"({', '.join(heading.header.fields[:8])[:200]}); the edges are in columns {shown}."
        )
    if source.options.weight is None and any(text != "{}" for text in others):
        source.notes.append(other_columns_note())
