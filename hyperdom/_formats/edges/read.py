"""Reading a table: as a matrix, an edge index, an adjacency list, or an edge a row."""

import re

from hyperdom._errors import InputError
from hyperdom._formats.edges.adjacency_list import find_adjacency_list, find_listed_cells
from hyperdom._formats.edges.comments import marks_of_ids
from hyperdom._formats.edges.doubts import with_advice
from hyperdom._formats.edges.edge_index import find_edge_index, read_edge_index
from hyperdom._formats.edges.edge_list import read_edge_list
from hyperdom._formats.edges.matrix import matrix_in_text
from hyperdom._formats.edges.multiline import is_multiline, read_multiline
from hyperdom._formats.matrices import for_numbers
from hyperdom._formats.source import Source
from hyperdom._formats.tables.dialects import find_dialect
from hyperdom._formats.tables.excerpt import excerpt_of
from hyperdom._formats.tables.heading import find_heading
from hyperdom._formats.tables.request import Holds
from hyperdom._formats.tables.text import TextTable, table_of
from hyperdom._graph.csr import LabelledGraph

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1b]")


def read_table(source: Source) -> LabelledGraph:
    table, options = _open_table(source), source.options
    try:
        return _read_any_shape(table)
    except InputError as refusal:
        raise with_advice(refusal, [row.fields for row in table.sample], options) from None


def _read_any_shape(table: TextTable) -> LabelledGraph:
    source, options = table.source, table.source.options
    if options.format == "edge-index":
        return read_edge_index(table)
    if options.format != "matrix" and (options.columns or options.format == "edges"):
        return read_edge_list(table, find_heading(table, Holds.EDGES))
    if options.format != "matrix":
        if is_multiline(source, table.excerpt):
            return read_multiline(source)
        if labelled := find_listed_cells(table) or find_edge_index(table):
            return labelled
    heading = find_heading(table, Holds.EDGES)
    return (
        matrix_in_text(table, heading)
        or find_adjacency_list(table, heading)
        or read_edge_list(table, heading)
    )


def _open_table(source: Source) -> TextTable:
    if "\0" in source.text or len(_CONTROL.findall(source.text[:1000])) > 20:
        cause = "this is not text, nor any binary format that hyperdom reads"
        if re.match(r"\d++ \d++ ?\n", source.text):
            cause = f"this looks like word2vec's binary form, not like a graph; {for_numbers()}"
        raise source.error(cause, source.line_at(max(0, source.text.find("\0"))))
    excerpt = excerpt_of(source)
    # If all lines start with a mark, they alone can show the delimiter.
    everything = not excerpt.content("#%") and source.options.comments is None
    dialect = find_dialect(source, excerpt, Holds.EDGES, "" if everything else None)._replace(
        comments=None
    )
    table = table_of(source, excerpt, dialect)
    if of_ids := marks_of_ids(table):
        source.notes.append(f"Lines that start with {of_ids[0]} were read as edges, as ids do too.")
        comments = "".join(mark for mark in table.marks if mark not in of_ids)
        return table_of(source, excerpt, find_dialect(source, excerpt, Holds.EDGES, comments))
    return table
