"""Points and matrices that are in memory already. No library is imported to recognise its types."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.records import find_frame, frame_of_records
from hyperdom._formats.numbers.triangles import part_of_rows
from hyperdom._formats.object_kinds import Kind, is_a, kind_of, unknown_cause
from hyperdom._formats.object_values import as_array, as_sparse, is_row, with_checked_indices
from hyperdom._formats.tables.frames import Frame, as_objects, frame_of, pandas_columns
from hyperdom._formats.tables.from_frames import as_real, table_of_array, table_of_frame
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.table import Table
from hyperdom._graph.csr import as_labels
from hyperdom._runtime.jit import Array
from hyperdom._runtime.machine import usable_bytes


def table_of_object(thing: Any, request: Request) -> Table | Numbers:
    readers = {
        Kind.SPARSE: _of_sparse,
        Kind.FRAME: _of_frame,
        Kind.ARRAY: _of_array,
        Kind.KEYED_VECTORS: lambda keyed, _: _labelled(keyed.vectors, keyed.index_to_key, request),
        Kind.DISTANCE_MATRIX: lambda matrix, _: _labelled(matrix.data, matrix.ids, request),
        Kind.MAPPING: _of_mapping,
        Kind.ITEMS: lambda items, _: _of_rows(list(items), request),
    }
    kind = kind_of(thing)
    if kind is Kind.GRAPH and getattr(thing, "x", None) is None:
        raise request.fault(
            f"this is a graph; leave out {option('metric')}, and name any lengths with "
            f"{option('weight')}"
        )
    if kind not in readers:
        raise request.fault(unknown_cause(thing, "a path, an array, a frame or rows"))
    return readers[kind](thing, request)


def _labelled(values: Any, labels: Any, request: Request) -> Table:
    return table_of_array(as_array(values), request)._replace(row_labels=list(labels))


def _of_array(thing: Any, request: Request) -> Table | Numbers:
    if np.ma.is_masked(thing):
        return table_of_array(thing.astype(float).filled(np.nan), request)
    values = as_array(thing)
    if values.dtype == object and values.ndim == 1:
        found = _of_rows(values.tolist(), request)
    else:
        found = table_of_array(values, request)
    # The index of a Series of distances may say which pair each belongs to.
    if request.matrix and is_a(thing, "pandas", "Series") and isinstance(found, Table):
        return found._replace(row_labels=thing.index.tolist())
    return found


def _of_sparse(thing: Any, request: Request) -> Table:
    if request.matrix:
        raise request.fault(
            f"a sparse matrix lacks distances; as a graph, it needs {option('weight', 'weight')} "
            f"and no {option('metric')}, and if its gaps are zeros, make it dense"
        )
    matrix = as_sparse(thing, request.fault)
    if (needed := 8 * np.prod(matrix.shape, dtype=float)) > usable_bytes():
        raise request.fault(f"its rows take {needed / 1e9:.1f} GB, too much for the free memory")
    table = table_of_array(with_checked_indices(matrix).toarray(), request)
    return table._replace(layout=f"sparse matrix of shape {matrix.shape}")


def _of_frame(frame: Any, request: Request) -> Table:
    if not is_a(frame, "pandas", "DataFrame"):
        return table_of_frame(frame_of(frame), request)
    index, names = frame.index.tolist(), list(frame.columns)
    if not all(isinstance(kind, np.dtype) and kind.kind == "f" for kind in frame.dtypes):
        return table_of_frame(Frame(pandas_columns(frame), names, index), request)
    table = table_of_array(frame.to_numpy(), request, names)  # which copies nothing
    return table._replace(layout=f"frame of shape {frame.shape}", row_labels=index)


def _of_mapping(rows: Mapping[Any, Any], request: Request) -> Table | Numbers:
    """A table inside a dict, a row for each key, or a distance for each pair."""
    if frame := find_frame(rows, request.fault):
        return table_of_frame(frame, request)
    are_pairs = all(type(key) is tuple and not is_row(value) for key, value in rows.items())
    if request.matrix and rows and are_pairs:
        return table_of_frame(Frame([as_objects(list(rows.values()))], (), list(rows)), request)
    if not all(map(is_row, rows.values())):
        raise request.fault("expected a vector or a dict of distances for each key")
    found = _of_rows(list(rows.values()), request)
    if not isinstance(found, Table):
        return found._replace(ids=as_labels(list(rows))) if len(found.ids) == len(rows) else found
    if not (request.matrix or request.options.transpose):
        request.notes.append(
            f"Each key is a point. If the keys are columns, use {option('transpose', True)}."
        )
    return found._replace(row_labels=list(rows), layout=f"dict of {len(rows):,} rows")


def _of_rows(items: list[Any], request: Request) -> Table | Numbers:
    if not any(map(is_row, items)):
        cells = as_objects(items) if items else np.empty(0)
        is_text = bool(items) and isinstance(items[0], str) and not request.matrix
        return table_of_array(cells[:, None] if is_text else cells, request)
    if all(isinstance(item, Mapping) for item in items):
        return table_of_frame(frame_of_records(items), request)
    rows = [_as_row(item, at, request) for at, item in enumerate(items)]
    odd = next((at for at, row in enumerate(rows) if row.shape != rows[0].shape), None)
    if odd is None:
        return table_of_array(np.array(rows), request)
    is_numeric = all(row.ndim == 1 and row.dtype != object for row in rows)
    if request.matrix and is_numeric and (triangle := part_of_rows(rows)):
        part, size = triangle
        request.expect_matrix("a triangle")
        square = part.expanded(as_real(np.concatenate(rows), request), size, request.fault)
        return Numbers(square, np.arange(size), part.value)
    raise request.fault(f"row {odd} has {rows[odd].size} values, but row 0 has {rows[0].size}")


def _as_row(item: Any, at: int, request: Request) -> Array:
    kind = kind_of(item) if is_row(item) else None
    if kind is Kind.ARRAY:
        return as_array(item)
    if kind is not Kind.ITEMS:
        raise request.fault(f"row {at}, {item!r:.40}, is not a row of numbers")
    cells = list(item)
    is_plain = set(map(type, cells)) <= {float, int, np.float64}
    return np.array(cells) if is_plain else as_objects(cells)
