"""Arrays and frames as typed columns."""

from collections.abc import Iterable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.number_syntax import PLAIN_SYNTAX
from hyperdom._formats.object_values import as_array, is_missing, is_sequence
from hyperdom._formats.tables.cells import is_word
from hyperdom._formats.tables.frames import Frame
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.table import SPELLED_COLUMNS, Table, place_in_array
from hyperdom._formats.tables.vector_cells import holds_vectors, items_of
from hyperdom._runtime.jit import Array

_GLANCE = 300  # rows


def table_of_array(values: Array, request: Request, names: Sequence[Any] = ()) -> Table:
    layout = f"array of shape {values.shape}"
    while values.ndim > 2 and 1 in values.shape:  # such as a batch of one sequence
        values = values.squeeze(values.shape.index(1))
    if values.ndim == 1 and (fields := values.dtype.names):
        return table_of_frame(Frame([values[name] for name in fields], fields), request)
    if values.ndim == 1 and request.matrix and not request.options.drop_columns:
        table = table_of_array(values[:, None], request)
        return table._replace(layout=layout, place=lambda row, _: f"entry {row}")
    if values.ndim != 2:
        advice = "a square or condensed matrix" if request.matrix else "a point in each row"
        if values.ndim == 1 and not request.matrix:
            advice += f", or {option('metric', 'precomputed')} for a condensed matrix"
        raise request.fault(f"expected {advice}; this is an {layout}")
    if values.dtype.kind in "OUS":
        return table_of_frame(Frame(list(values.T)), request)._replace(layout=layout)
    width = values.shape[1]
    table = Table(as_real(values, request), range(width), width, layout, names)
    return table.without(request.dropped(names, width))


def as_real(values: Array, request: Request) -> Array:
    """float32 holds every narrower float, and keeps the sign that they were rounded."""
    if not np.can_cast(values.dtype, np.float64, "same_kind"):
        raise request.fault(f"expected real numbers, not {values.dtype}")
    is_single = values.dtype.kind == "f" and values.itemsize <= 4
    return values.astype(np.float32 if is_single else np.float64, copy=False)


def table_of_frame(frame: Frame, request: Request) -> Table:
    frame, width = frame.without_stored_index(), len(frame.columns) - len(frame.stored_index)
    dropped, rows = request.dropped(frame.names, width), len(frame.columns[0]) if width else 0
    kept = {at: column for at, column in enumerate(frame.columns) if at not in dropped}
    samples = {at: _sample(column) for at, column in kept.items()}
    is_typed = any(not isinstance(cell, str) for sample in samples.values() for cell in sample[:1])
    numbers, cells, vectors = dict[int, Array](), dict[int, Sequence[Any]](), dict[int, Array]()
    for at, column in kept.items():
        if _holds_vectors(column, samples[at], is_typed):
            vectors[at] = _as_vectors(column, at, request)
        elif _holds_text(column, samples[at], is_typed):
            cells[at] = column.tolist()
        else:
            numbers[at] = _as_numbers(column, at, request)
            if at < SPELLED_COLUMNS and column.dtype.kind in "iu":
                cells[at] = column.tolist()  # A float would round a long id.
    values = np.column_stack(list(numbers.values())) if numbers else np.empty((rows, 0))
    layout, names = f"frame of shape {(rows, width)}", list(frame.names)
    return Table(values, list(numbers), width, layout, names, cells, vectors, frame.row_labels)


def _sample(column: Array) -> list[Any]:
    cells = column[: _GLANCE if column.dtype.kind in "OUS" else 1].tolist()
    cells = [cell.decode("latin-1") if isinstance(cell, bytes) else cell for cell in cells]
    return [cell for cell in cells if not is_missing(cell)]


def _holds_vectors(column: Array, sample: list[Any], beside_numbers: bool) -> bool:
    if column.ndim > 1:
        return True
    if sample and all(isinstance(cell, str) for cell in sample):
        return holds_vectors(sample, int(beside_numbers))
    rows = [as_array(cell) for cell in sample if is_sequence(cell)]
    if not rows or any(row.dtype.kind in "US" for row in rows):
        return False
    # Lists of integers that differ in length are tokens or tags.
    return any(row.dtype.kind in "fO" and row.size for row in rows) or (
        len({row.shape for row in rows}) == 1 and rows[0].size > 0
    )


def _holds_text(column: Array, sample: list[Any], beside_numbers: bool) -> bool:
    if column.dtype.kind not in "OUS":
        return column.dtype.kind in "mM"
    if beside_numbers and all(isinstance(cell, str) and cell.isdecimal() for cell in sample):
        return True  # Digits that were kept as text are codes.
    words = sum(
        is_word(cell)
        if isinstance(cell, str)
        else not isinstance(cell, Number | np.bool_) and getattr(cell, "ndim", 1) > 0
        for cell in sample
    )
    return 2 * words > len(sample)


def _as_vectors(column: Array, at: int, request: Request) -> Array:
    vectors: list[Array] = []
    for row, cell in enumerate(column):
        items: Iterable[Any] = items_of(cell) if isinstance(cell, str) else cell
        vector = as_array(items if is_sequence(items) else [None])
        vector = vector.ravel() if vector.size in vector.shape else vector
        if vector.ndim != 1 or (vectors and vector.shape != vectors[0].shape):
            raise request.fault(f"{place_in_array(row, at)}: the vectors differ in shape")
        vectors.append(_as_numbers(vector, at, request, row))
    return np.array(vectors)


def _as_numbers(cells: Array, at: int, request: Request, row: int | None = None) -> Array:
    """Those of a column, or of the vector in one of its rows."""
    if cells.dtype.kind not in "OUS":
        return as_real(cells, request)
    values = np.empty(len(cells))
    for k, cell in enumerate((cells.astype(str) if cells.dtype.kind == "S" else cells).tolist()):
        if (value := _number(cell)) is None:
            place = place_in_array(k if row is None else row, at)
            raise request.fault(f"{place}: expected a number, found {cell!r:.40}")
        values[k] = value
    return values


def _number(cell: Any) -> float | None:
    if isinstance(cell, str):
        return PLAIN_SYNTAX.number_in(cell)
    try:
        return np.nan if is_missing(cell) else float(cell)
    except (OverflowError, TypeError, ValueError):
        return None
