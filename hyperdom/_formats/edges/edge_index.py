"""Two rows, with an edge in each column."""

from hyperdom._errors import option
from hyperdom._formats.ids import ends_of_texts
from hyperdom._formats.rows import NUMBER, Row
from hyperdom._formats.tables.columns import overlap
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.text import TextTable
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._graph.csr import LabelledGraph

_LEAST_EDGE_INDEX = 5  # columns


def find_edge_index(table: TextTable) -> LabelledGraph | None:
    if not (rows := _edge_index(table)) or len(rows[0].fields) < _LEAST_EDGE_INDEX:
        return None
    tails, heads = (set(row.fields) for row in rows)
    alike = len({bool(NUMBER.fullmatch(field)) for field in tails | heads}) == 1
    are_words = not any(map(NUMBER.fullmatch, tails))
    if not alike or (are_words and (named_pairs(rows[0].fields) or not tails & heads)):
        return None
    if len(rows[0].fields) > 2 * _LEAST_EDGE_INDEX and overlap(tails, heads) > 0:
        return read_edge_index(table)
    raise table.source.error(
        f"the two rows may hold an edge in each column ({option('format', 'edge-index')}) or in "
        f"each row ({option('columns', [1, 2])})",
        rows[0].line,
    )


def read_edge_index(table: TextTable) -> LabelledGraph:
    source = table.source
    if not (rows := _edge_index(table)):
        raise source.error("expected two rows of the same length, with an edge in each column")
    tails, heads = rows
    if not all(tails.fields + heads.fields):
        raise source.error("an edge needs two ids, one in each row", tails.line)
    pairs = list(zip(tails.fields, heads.fields, strict=True))
    ends = ends_of_texts(source, lambda: ((tails.line, u, v) for u, v in pairs))
    labelled = graph_of_modes(ends, source.options.bipartite, (), source.error)
    return labelled.read_as(f"edge index, {table.split_at()}, an edge in each column", ends)


def _edge_index(table: TextTable) -> list[Row]:
    """Its two rows, without the numbers that pandas puts above and beside them."""
    rows = table.sample
    if len(rows) == 3:
        names = rows[0].fields
        indexed = not names[0]
        if names[indexed:] == [str(at) for at in range(len(names) - indexed)]:
            rows = [Row(line, fields[indexed:]) for line, fields in rows[1:]]
    fits = len(rows) == 2 and len(rows[0].fields) == len(rows[1].fields) and table.excerpt.whole
    return rows if fits else []
