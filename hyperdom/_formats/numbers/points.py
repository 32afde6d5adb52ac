"""A table as points: one in each row, or in each column."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.roles import Roles, chosen_labels, id_columns
from hyperdom._formats.tables.table import Table, are_whole, glance
from hyperdom._runtime.jit import Array

_EMBEDDING = re.compile(r"(?i).*(embedding|vector|latent).*|(.*[\W_])?(emb|vec|values)")
_DECIMAL = re.compile(r"(?<![\w.])\d++\.\d++(?!\.)")
_CLASS = re.compile(r"(?i)(.*[\W_])?(label|class|target|cluster|category|group|id)s?")
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average|all")
_FEATURE = re.compile(
    r"(?i)#?(z?otu|asv|feature|gene|probe|taxon|taxonomy|transcript|clade)s?([\W_]?(id|name))?"
    r"|id_ref|(z?otu|asv|ens[a-z]*[gt])_?\d+(\.\d+)?"
)
_MOST_OF_VARIANCE = 0.8
_FEW_ROWS = 8  # In fewer, a column may have whole numbers or most of the variance by chance.


def points_of(table: Table, request: Request) -> Numbers:
    ids = id_columns(table)
    label, labels = chosen_labels(table, ids, request)
    if table.vectors:
        measured = [_vector_column(table, request)]
        values, columns = table.vectors[measured[0]], measured * table.vectors[measured[0]].shape[1]
        if others := sorted({*table.numeric, *table.vectors} - {*measured, label}):
            request.notes.append(
                f"The points are the vectors in column {table.called(measured)}, so these columns "
                f"were left out: {table.called(others)}."
            )
    else:
        _expect_no_hidden_vectors(table, request)
        measured = columns = [at for at in table.numeric if at not in ids]
        values = table.taken(measured)
        if ids:
            request.notes.append(
                f"Column {table.called(ids)} numbers the rows, and was not measured. If it is a "
                "coordinate, give it another name in a header."
            )
    if not values.shape[1]:
        raise request.fault("no column of numbers is left")
    values = _without_total(table, values, request)
    labels = None if labels is None else labels[: len(values)]
    roles = Roles(measured, label).described(
        table, "points" if request.options.transpose else "coordinates"
    )
    if request.options.transpose:
        names = [table.names[at] for at in measured] if table.names and not table.vectors else None

        def in_column(point: int, row: int | None) -> str:
            return table.place(row or 0, columns[point])

        turned = np.ascontiguousarray(values.T)
        return Numbers(turned, request.ids(names, len(turned)), table.layout, roles, in_column)

    def in_row(row: int, coordinate: int | None) -> str:
        return table.place(row, None if coordinate is None else columns[coordinate])

    request.notes.extend(_other_readings(table, values, label, labels))
    if not table.vectors:
        request.notes.extend(_doubtful_columns(table, measured, glance(values)))
    return Numbers(values, request.ids(labels, len(values)), table.layout, roles, in_row)


def _vector_column(table: Table, request: Request) -> int:
    """Of several, the only one of decimals, or else the only one with an embedding's name."""
    found = list(table.vectors)
    found = [at for at in found if not are_whole(glance(table.vectors[at])).all()] or found
    found = [at for at in found if _EMBEDDING.fullmatch(table.name(at))] or found
    if len(found) > 1:
        raise request.fault(
            f"the columns {table.called(found)} all hold vectors; keep one, as with "
            f"{option('drop_columns', table.options_for(found[1:]))}"
        )
    return found[0]


def _expect_no_hidden_vectors(table: Table, request: Request) -> None:
    """Vectors in a form that is not read, such as base64, must not leave the rest as the points."""
    for at in table.texts:
        cells = [str(cell)[:1000] for cell in table.cells[at][:50]]
        crowded = sum(len(_DECIMAL.findall(cell)) > 2 for cell in cells)
        if 2 * crowded > len(cells) or (
            _EMBEDDING.fullmatch(table.name(at)) and len(cells[0]) > 20
        ):
            raise request.fault(
                f"column {table.called([at])} seems to hold vectors, but not as lists of numbers; "
                f"convert them, or use {option('drop_columns', table.options_for([at]))}"
            )


def _without_total(table: Table, values: Array, request: Request) -> Array:
    """A last row is left out if both its label and its values say that it sums up the others."""
    if len(values) < 4 or not (table.is_untyped or table.names or table.row_labels is not None):
        return values
    lasts = [cells[-1] for cells in (*table.cells.values(), table.row_labels) if cells is not None]
    name = next((last for last in lasts if _SUMMARY.fullmatch(str(last))), None)
    with np.errstate(all="ignore"):
        total = values[:-1].sum(axis=0, dtype=np.float64)
        errors = [
            abs(values[-1] - s).max() / abs(s).max() for s in (total, total / len(values[1:]))
        ]
    if name is not None and min(errors) < 0.01:
        request.notes.append(f"The last row, {name!r}, sums up the others, and was left out.")
        return values[:-1]
    if name is not None or (errors[0] < 1e-3 and values.shape[1] > 2):
        request.notes.append(
            f"The last row{f', {name!r},' if name else ''} may be a total, but was read as a point."
        )
    return values


def _other_readings(
    table: Table, values: Array, label: int | None, labels: Sequence[Any] | None
) -> Iterator[str]:
    corner = values[:200, :200]
    is_square = len(values) == values.shape[1] > 2
    features = [] if label is None else [table.name(label)]
    if is_square and not corner.diagonal().any() and np.allclose(corner, corner.T):
        yield (
            "Each row was read as a point, but together they look like a matrix of distances; "
            f"for that, use {option('metric', 'precomputed')}."
        )
    elif any(pair.firm for pair in named_pairs(list(map(str, table.names[:100])))):
        yield (
            "Each row was read as a point, but the columns are named like the ends of edges; for "
            f"a graph, leave out {option('metric')}."
        )
    elif any(_FEATURE.fullmatch(str(text)) for text in [*features, *(labels or ())[:1]]):
        yield (
            "Each row was read as a point, but the rows are named like features. If the samples "
            f"are the columns, use {option('transpose', True)}."
        )


def _doubtful_columns(table: Table, measured: Sequence[int], values: Array) -> Iterator[str]:
    """Notes on the columns that were measured, but may be ids or classes."""
    is_telling = len(values) >= _FEW_ROWS and len(measured) > 2
    with np.errstate(all="ignore"):
        variance = values.var(axis=0, dtype=np.float64)
        share = variance / variance.sum()
    whole = are_whole(values)
    are_few = is_telling and 2 * np.count_nonzero(whole) <= len(whole)
    doubts = {
        "has only whole numbers": [
            at
            for at, is_whole in zip(measured, whole & (variance > 0), strict=True)
            if is_whole and (are_few or _CLASS.fullmatch(table.name(at)))
        ],
        f"makes up {share.max():.0%} of the squared distances": [
            measured[k] for k in np.flatnonzero(is_telling & (share > _MOST_OF_VARIANCE)).tolist()
        ],
        "counts up": [
            measured[0]
            for steps in [np.diff(table.column(measured[0]))]
            if table.is_untyped and len(steps) > 2 and (steps == 1).all()
        ],
    }
    named: set[int] = set()
    for doubt, columns in doubts.items():
        if columns and not named.issuperset(columns):
            named.update(columns)
            yield (
                f"Column {table.called(columns)} {doubt}, and was read as a coordinate. If it is "
                f"none, use {option('drop_columns', table.options_for(columns[:8]))}."
            )
