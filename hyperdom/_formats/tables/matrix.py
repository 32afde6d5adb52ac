"""Tables of numbers: adjacency matrices, labelled or not, and the two rows of an edge index."""

from collections.abc import Iterator
from itertools import dropwhile, islice, product
from typing import NamedTuple

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.ids import ends_of_texts
from hyperdom._formats.matrices import from_dense, is_adjacency
from hyperdom._formats.rows import BLANKS, NUMBER, Row
from hyperdom._formats.tables.evidence import overlap, plain
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.table import TextTable
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._graph.csr import LabelledGraph
from hyperdom._runtime.jit import Array

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0, "na": np.nan, "-": 0.0}
_GLANCE = 50  # rows and columns
_LEAST_EDGE_INDEX = 5  # columns


class NumberGrid(NamedTuple):
    """A table's numbers, apart from the labels above and beside them."""

    values: Array  # float64 (rows, columns)
    row_labels: list[str] | None
    column_labels: list[str] | None


def find_matrix(table: TextTable) -> LabelledGraph | None:
    """The graph if the table is evidently a matrix, and a refusal if it may be one."""
    sample = list(_below_titles(iter(table.sample)))
    glance = [row.fields[1:_GLANCE] for row in sample[1:_GLANCE]]
    if len(sample) < 3 or any(_numbers(fields) is None for fields in glance):
        return None
    if any(pair.stem is None for pair in named_pairs(sample[0].fields)) and len(sample) < 8:
        return None
    width = max(len(row.fields) for row in sample)
    if width > 2 and len(sample) <= width + 1 and not any(islice(_rows(table), width + 1, None)):
        for grid in _grids(table):
            if _is_evident(grid):
                return _graph(table, grid)
    cells = [plain(field) for fields in glance for field in fields]
    seconds = {plain(fields[0]) for fields in glance if fields}
    even = len({len(fields) for fields in glance}) == 1 and len(sample[1].fields) >= width - 1
    if even and width > 3 and set(cells) <= {"0", "1", ""} and (len(seconds) > 1 or width > 6):
        raise table.source.error(
            "this looks like a matrix, but not like an adjacency matrix; if its rows and columns "
            f"are two kinds of vertex, use {option('format', 'matrix')} "
            f"{option('bipartite', True)}, and if a row is an edge, {option('columns', [1, 2])}",
            sample[0].line,
        )
    return None


def read_matrix(table: TextTable) -> LabelledGraph:
    """Where an option says that the table is one."""
    grids = list(_grids(table))
    if table.source.options.bipartite:
        # Labels show in that they are no numbers, or in an empty corner.
        grids = grids[::-1] if table.sample and table.sample[0].fields[0] else grids
        fitting = [grid for grid in grids if not _starts_with_labels(grid)] or grids
    else:
        fitting = [grid for grid in grids if _is_evident(grid)]
        fitting += [grid for grid in grids[::-1] if len(set(grid.values.shape)) == 1]
    if not fitting:
        raise table.source.error(
            "expected a square table of numbers, with or without labels above and beside it; a "
            f"two-mode one needs {option('bipartite', True)}"
        )
    return _graph(table, fitting[0])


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


def _below_titles(rows: Iterator[Row]) -> Iterator[Row]:
    return dropwhile(lambda row: len(row.fields) == 1, rows)


def _rows(table: TextTable) -> Iterator[Row]:
    return _below_titles(table.rows())


def _numbers(fields: list[str]) -> Array | None:
    try:
        return np.array(fields, np.float64)
    except ValueError:
        texts = [field.lower().replace(",", ".") for field in fields]
        if not all(text in _WORDS or NUMBER.fullmatch(text) for text in texts):
            return None
        return np.array([_WORDS[text] if text in _WORDS else float(text) for text in texts])


def _grids(table: TextTable) -> Iterator[NumberGrid]:
    """The ways to take the first row and column as labels or as numbers; all labels first."""
    rows = _rows(table)
    top = next(rows, Row(0, [])).fields
    side, inner = [], []
    for _, fields in rows:
        if (numbers := _numbers(fields[1:])) is None:
            return
        side.append(fields[0])
        inner.append(numbers)
    if not inner:
        return
    lengths = {len(numbers) for numbers in inner}
    # Empty cells at the end of a row are not fields.
    width = max(*lengths, len(top) - 1)
    delimiter = table.dialect.delimiter
    if min(lengths) < width - 1 + (len(lengths) > 1) and (
        delimiter == BLANKS or table.source.text.count(delimiter) < len(inner) * width
    ):
        return
    table.source.expect_memory(24 * len(inner) * width)
    values = np.zeros((len(inner) + 1, width + 1))
    for at, numbers in enumerate(inner, 1):
        values[at, 1 : len(numbers) + 1] = numbers
    del inner
    top_numbers, side_numbers = _numbers(top[1:]), _numbers([top[0], *side])
    if top_numbers is not None:
        values[0, 1 : len(top)] = top_numbers
    below_corner = _numbers(side)
    if below_corner is not None:
        values[1:, 0] = below_corner
    if side_numbers is not None:
        values[0, 0] = side_numbers[0]

    given = table.source.options.header
    for has_top, has_side in product((True, False), repeat=2):
        names = top[len(top) - width :] if has_side else top
        labels = side if has_top else [top[0], *side]
        if has_top:
            fits = len(set(names) - {""}) == len(names) == width + (not has_side)
            fits = fits and (has_side or below_corner is not None)
        else:
            fits = top_numbers is not None and (has_side or side_numbers is not None)
        if fits and given in (None, has_top) and not (has_side and len(set(labels)) < len(labels)):
            yield NumberGrid(
                values[int(has_top) :, int(has_side) :],
                labels if has_side else None,
                names if has_top else None,
            )


def _starts_with_labels(grid: NumberGrid) -> bool:
    """Whether the first row or column counts up, as labels do and ties do not."""
    values = grid.values
    return any(
        labels is None and len(line) > 2 and (np.diff(line[1:]) == 1).all() and line[-1] > 1
        for labels, line in ((grid.column_labels, values[0]), (grid.row_labels, values[:, 0]))
    )


def _has_same_labels(grid: NumberGrid) -> bool:
    rows, columns = grid.row_labels, grid.column_labels
    return bool(rows and columns and set(map(plain, rows)) == set(map(plain, columns)))


def _aligned(grid: NumberGrid) -> Array:
    """The values, with the columns in the order of the rows."""
    if not _has_same_labels(grid) or grid.row_labels == grid.column_labels:
        return grid.values
    column = {plain(label): at for at, label in enumerate(grid.column_labels or ())}
    return grid.values[:, [column[plain(label)] for label in grid.row_labels or ()]]


def _is_evident(grid: NumberGrid) -> bool:
    size, columns = grid.values.shape
    if size != columns:
        return False
    if _has_same_labels(grid):
        are_words = not all(map(NUMBER.fullmatch, grid.row_labels or ()))
        return are_words or size > 4 or is_adjacency(_aligned(grid))
    if grid.row_labels and grid.column_labels:  # such as 1 and V1, or two modes
        return is_adjacency(grid.values) and np.array_equal(grid.values, grid.values.T)
    if size < 4 and (grid.row_labels or grid.column_labels) and grid.values.diagonal().any():
        return False
    return is_adjacency(grid.values)


def _graph(table: TextTable, grid: NumberGrid) -> LabelledGraph:
    source, line = table.source, table.sample[0].line
    bipartite = bool(source.options.bipartite)

    def ids(labels: list[str] | None) -> list[object] | None:
        if labels is None:
            return None
        ends = ends_of_texts(source, lambda: ((line, label, label) for label in labels))
        if len(ends.ids) < len(labels):
            raise source.error("two rows or columns of the matrix have the same label", line)
        return ends.ids[ends.pairs[:, 0]].tolist()

    rows, columns = ids(grid.row_labels), ids(grid.column_labels)
    values = grid.values if bipartite else _aligned(grid)
    labelled = from_dense(values, source.error, source.options, rows, columns)
    where = {"above": grid.column_labels, "beside": grid.row_labels}
    sides = " and ".join(side for side, labels in where.items() if labels)
    how = f"adjacency matrix, {table.split_at()}" + f", labels {sides} it" * bool(sides)
    return labelled.read_as(how)
