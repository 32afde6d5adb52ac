"""Reading a table: as a matrix, an edge index, an adjacency list, or an edge a row."""

import re

from hyperdom._errors import InputError, option
from hyperdom._formats.matrices import for_numbers
from hyperdom._formats.source import Source
from hyperdom._formats.tables.adjacency_list import find_adjacency_list, find_listed_cells
from hyperdom._formats.tables.comments import marks_of_ids
from hyperdom._formats.tables.dialects import find_dialect
from hyperdom._formats.tables.edge_list import read_edge_list
from hyperdom._formats.tables.heading import Heading, find_heading
from hyperdom._formats.tables.matrix import (
    find_edge_index,
    find_matrix,
    read_edge_index,
    read_matrix,
)
from hyperdom._formats.tables.multiline import is_multiline, read_multiline
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.points import may_be_numbers
from hyperdom._formats.tables.table import TextTable, excerpt_of, table_of
from hyperdom._graph.csr import LabelledGraph

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1b]")


def read_table(source: Source) -> LabelledGraph:
    table, options = open_table(source), source.options
    try:
        return _read_any_shape(table)
    except InputError as refusal:
        is_open = options.weight is None and not options.columns and options.format != "edges"
        is_new = is_open and option("metric", "precomputed") not in str(refusal)
        if is_new and may_be_numbers([row.fields for row in table.sample]):
            raise InputError(f"{refusal}; {for_numbers()}") from None
        raise


def _read_any_shape(table: TextTable) -> LabelledGraph:
    source, options = table.source, table.source.options
    if options.format == "matrix":
        return read_matrix(table)
    if options.format == "edge-index":
        return read_edge_index(table)
    shape_is_open = not options.columns and options.format != "edges"
    if shape_is_open and is_multiline(source, table.excerpt):
        return read_multiline(source)
    if shape_is_open and (
        labelled := find_matrix(table) or find_listed_cells(table) or find_edge_index(table)
    ):
        return labelled
    heading = find_heading(table) if table.sample else Heading([])
    header = heading.header
    are_pairs = all(len(row.fields) == 2 for row in table.sample[len(heading.above) :])
    if shape_is_open and not are_pairs and not (header and named_pairs(header.fields)):
        skipped = len(heading.above) if header else 0
        if labelled := find_adjacency_list(table, skipped):
            return labelled
    return read_edge_list(table, heading)


def open_table(source: Source) -> TextTable:
    if "\0" in source.text or len(_CONTROL.findall(source.text[:1000])) > 20:
        cause = "this is not text, nor any binary format that hyperdom reads"
        if re.match(r"\d++ \d++ ?\n", source.text):
            cause = f"this looks like word2vec's binary form, not like a graph; {for_numbers()}"
        raise source.error(cause, source.line_at(max(0, source.text.find("\0"))))
    excerpt = excerpt_of(source)
    # If all lines start with a mark, they alone can show the delimiter.
    everything = not excerpt.content("#%") and source.options.comments is None
    dialect = find_dialect(source, excerpt, "" if everything else None)._replace(comments=None)
    table = table_of(source, excerpt, dialect)
    if of_ids := marks_of_ids(table):
        source.notes.append(f"Lines that start with {of_ids[0]} were read as edges, as ids do too.")
        comments = "".join(mark for mark in table.marks if mark not in of_ids)
        return table_of(source, excerpt, find_dialect(source, excerpt, comments))
    return table
