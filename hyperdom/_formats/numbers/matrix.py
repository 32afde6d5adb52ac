"""A table as a matrix of distances: square, condensed, or a list of pairs."""

from collections.abc import Sequence

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.pair_list import find_pair_list
from hyperdom._formats.numbers.triangles import Part, condensed_size, mirrored
from hyperdom._formats.tables.labelled import labelled_of, leading_ids, only_count
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.roles import Roles
from hyperdom._formats.tables.table import Table


def matrix_of(table: Table, request: Request) -> Numbers:
    table = _with_rows_of_vectors(table)
    ids = leading_ids(table)
    measured = table.numeric[len(ids) :]
    if len(measured) == table.rows and not request.options.columns:
        return _square(table, ids, request)
    if pairs := find_pair_list(table, request):
        return pairs
    if not measured:
        raise request.fault("no column of numbers is left")
    labels = [table.row_labels or (), *(table.cells[at] for at in table.texts)]
    # Labels say that the entries have an order of their own, which need not be SciPy's.
    is_bare = not table.vectors and all(map(only_count, labels))
    if table.rows == 1 or (len(measured) == 1 and is_bare):
        return _condensed(table, measured, request)
    raise request.fault(
        f"a distance matrix is square, and a list of distances has every pair, but this has "
        f"{table.rows:,} rows of {len(measured):,} numbers; for points use "
        f"{option('metric', 'euclidean')} or another metric, and for a list of edges "
        f"{option('weight')} without {option('metric')}"
    )


def _with_rows_of_vectors(table: Table) -> Table:
    """A lone column of vectors holds the matrix's rows."""
    if len(table.vectors) != 1:
        return table
    ((at, values),) = table.vectors.items()
    if values.shape[1] != table.rows and table.numeric:
        return table
    numeric, place = range(table.width, table.width + values.shape[1]), table.place
    return table._replace(
        numbers=values,
        numeric=numeric,
        names=(),
        vectors={},
        width=0,
        place=lambda row, _: place(row, at),
    )


def _condensed(table: Table, measured: Sequence[int], request: Request) -> Numbers:
    values = table.taken(measured).ravel()
    if not (size := condensed_size(len(values))):
        raise request.fault(
            f"a condensed matrix has n (n − 1) / 2 distances, which {len(values):,} is for no n"
        )

    def place(row: int, column: int | None) -> str:
        at = Part.UPPER.position(row, row if column is None else column, size)
        at = min(max(at, 0), len(values) - 1)
        return table.place(0, measured[at]) if table.rows == 1 else table.place(at, measured[0])

    square = Part.UPPER.expanded(values, size, request.fault)
    return Numbers(square, np.arange(size), f"{table.layout}, condensed", place=place)


def _square(table: Table, ids: list[int], request: Request) -> Numbers:
    columns, label, labels, _ = labelled_of(table, ids, request).aligned(request)
    roles = Roles(sorted(columns), label).described(table, "distances") if table.width else ""
    values, half = mirrored(table.taken(columns))
    if half:
        request.notes.append(f"Only the {half} triangle has distances; it was mirrored.")

    def place(row: int, column: int | None) -> str:
        if half and column is not None and (row < column) == (half == "lower"):
            row, column = column, row
        return table.place(row, None if column is None else columns[column])

    return Numbers(values, request.ids(labels, table.rows), table.layout, roles, place)
