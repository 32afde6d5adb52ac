"""Points and matrices that are in memory already. No library is imported to recognise its types."""

from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Number
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.cells import is_word, number_in
from hyperdom._formats.numbers.found import (
    Numbers,
    Request,
    are_distinct,
    place_in_array,
)
from hyperdom._formats.numbers.sheet import Sheet, choose_labels, is_index, numbers_of_sheet
from hyperdom._formats.numbers.triangles import part_of_rows
from hyperdom._formats.objects.frames import Frame, as_objects, frame_of, is_missing, pandas_columns
from hyperdom._formats.objects.libraries import as_array, converter_of, is_a, is_sparse
from hyperdom._graph.csr import as_labels
from hyperdom._runtime.jit import Array
from hyperdom._runtime.machine import usable_bytes

_GLANCE = 300  # rows


def numbers_of_object(thing: Any, request: Request) -> Numbers:
    found = _read(thing, request)
    numbers = numbers_of_sheet(found, request) if isinstance(found, Sheet) else found
    return numbers._replace(notes=tuple(request.notes))


def _read(thing: Any, request: Request) -> Sheet | Numbers:
    if converter_of(thing):
        raise request.fault(
            f"this is a graph; leave out {option('metric')}, and name any lengths with "
            f"{option('weight')}"
        )
    if is_sparse(thing):
        return _of_sparse(thing, request)
    if is_a(thing, "pandas", "DataFrame"):
        return _of_pandas(thing, request)
    if frame := thing if isinstance(thing, Frame) else frame_of(thing):
        return _of_frame(frame, request)
    if hasattr(thing, "index_to_key") and hasattr(thing, "vectors"):  # as gensim has them
        keys = list(thing.index_to_key)
        return sheet_of_array(as_array(thing.vectors), request)._replace(labels=keys)
    if hasattr(thing, "ids") and hasattr(thing, "data"):  # as scikit-bio has them
        return sheet_of_array(as_array(thing.data), request)._replace(labels=list(thing.ids))
    if np.ma.is_masked(thing):
        return sheet_of_array(thing.astype(float).filled(np.nan), request)
    if hasattr(thing, "__array__") or hasattr(thing, "detach"):
        values = as_array(thing)
        if values.dtype != object or values.ndim != 1:
            return sheet_of_array(values, request)
    if isinstance(thing, Mapping):
        return _of_mapping(thing, request)
    if not isinstance(thing, Iterable) or isinstance(thing, bytes | Set):
        raise request.fault(
            f"expected a path, an array, a frame or rows, not this {type(thing).__name__}"
        )
    return _of_rows(list(thing), request)


def sheet_of_array(values: Array, request: Request) -> Sheet:
    layout = f"array of shape {values.shape}"
    if values.ndim == 1 and (names := values.dtype.names):
        return _of_frame(Frame([values[name] for name in names], names), request)
    if values.ndim == 1 and request.matrix and not request.drop_columns:
        sheet = sheet_of_array(values[:, None], request)
        return sheet._replace(layout=layout, place=lambda row, _: f"entry {row}")
    if values.ndim != 2:
        advice = "a square or condensed matrix" if request.matrix else "a point in each row"
        if values.ndim == 1 and not request.matrix:
            advice += f", or {option('metric', 'precomputed')} for a condensed matrix"
        raise request.fault(f"expected {advice}; this is an {layout}")
    if values.dtype.kind in "OUS":
        return _of_frame(Frame(list(values.T)), request)._replace(layout=layout)
    width = values.shape[1]
    return Sheet(_real(values, request), layout, range(width)).without(request.dropped((), width))


def _real(values: Array, request: Request) -> Array:
    if not np.can_cast(values.dtype, np.float64, "same_kind"):
        raise request.fault(f"expected real numbers, not {values.dtype}")
    is_single = values.dtype.kind == "f" and values.itemsize == 4
    return values.astype(np.float32 if is_single else np.float64, copy=False)


def _of_sparse(matrix: Any, request: Request) -> Sheet:
    if request.matrix:
        raise request.fault(
            f"a sparse matrix lacks distances; as a graph, it needs {option('weight', 'weight')} "
            f"and no {option('metric')}, and if its gaps are zeros, make it dense"
        )
    if (needed := 8 * np.prod(matrix.shape, dtype=float)) > usable_bytes():
        raise request.fault(f"its rows take {needed / 1e9:.1f} GB, too much for the free memory")
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # SciPy's conversions trust the indices
    sheet = sheet_of_array(matrix.toarray(), request)
    return sheet._replace(layout=f"sparse matrix of shape {matrix.shape}")


def _of_pandas(table: Any, request: Request) -> Sheet:
    labels, names = table.index.tolist(), list(table.columns)
    is_plain = all(isinstance(kind, np.dtype) and kind.kind == "f" for kind in table.dtypes)
    if not is_plain:
        return _of_frame(Frame(pandas_columns(table), names, labels), request)
    values = _real(table.to_numpy(), request)
    sheet = Sheet(values, f"frame of shape {table.shape}", range(len(names)), names, labels)
    return sheet.without(request.dropped(names, len(names)))


def _of_frame(frame: Frame, request: Request) -> Sheet:
    """Columns of numbers, of text, or with a vector in each cell."""
    count, names = len(frame.columns), list(frame.names)
    dropped = request.dropped(names, count)
    kept = {at: column for at, column in enumerate(frame.columns) if at not in dropped}
    has_numbers = any(column.dtype.kind in "biuf" for column in kept.values())
    blocks, texts = dict[int, Array](), dict[str, Sequence[Any]]()
    for at, column in kept.items():
        called = f"{names[at]!r:.40}" if names else str(at + 1)
        numbered = at == 0 and names and is_index(names[0]) and column.dtype.kind in "iu"
        if numbered and are_distinct(column.tolist()):
            request.notes.append(f"Column {called} was read as the labels of the rows.")
            texts[called] = column.tolist()
        elif _holds_text(column, has_numbers):
            texts[called] = column.tolist()
        else:
            blocks[at] = _as_block(column, at, request)
    rows = len(frame.columns[0]) if count else 0
    labels = frame.row_labels
    if labels is None or list(labels) == list(range(rows)):
        labels = choose_labels(texts, request) or labels
    else:
        choose_labels({"": labels} | texts, request)
    columns = [at for at, block in blocks.items() for _ in range(block.shape[1])]
    values = np.hstack(list(blocks.values())) if blocks else np.empty((rows, 0))
    kept_names = [names[at] for at in columns] if names and len(columns) == len(blocks) else None
    return Sheet(values, f"frame of shape {(rows, count)}", columns, kept_names, labels)


def _holds_text(column: Array, beside_numbers: bool) -> bool:
    if column.dtype.kind not in "OUS":
        return column.dtype.kind in "mM"
    cells = [cell for cell in column[:_GLANCE].tolist() if not is_missing(cell)]
    cells = [cell.decode("latin-1") if isinstance(cell, bytes) else cell for cell in cells]
    if beside_numbers and cells and all(isinstance(c, str) and c.isdecimal() for c in cells):
        return True  # such as postal codes
    words = sum(
        is_word(cell)
        if isinstance(cell, str)
        else not isinstance(cell, Number | Iterable | np.bool_)
        for cell in cells
    )
    return 2 * words > len(cells)


def _as_block(column: Array, at: int, request: Request) -> Array:
    """Real (rows, 1), or wider for vectors."""
    if column.dtype.kind not in "OUS":
        return _real(column if column.ndim == 2 else column[:, None], request)
    cells = column.astype(str).tolist() if column.dtype.kind == "S" else column.tolist()
    if cells and _is_row(cells[0]):
        vectors = [as_array(cell) for cell in cells]
        for row, vector in enumerate(vectors):
            if vector.ndim != 1 or vector.shape != vectors[0].shape:
                raise request.fault(f"{place_in_array(row, at)}: the vectors differ in shape")
        return _real(np.array(vectors), request)
    values = np.empty((len(cells), 1))
    for row, cell in enumerate(cells):
        if (value := _number(cell)) is None:
            raise request.fault(f"{place_in_array(row, at)}: expected a number, found {cell!r:.40}")
        values[row] = value
    return values


def _number(cell: Any) -> float | None:
    if isinstance(cell, str):
        return number_in(cell)
    try:
        return np.nan if is_missing(cell) else float(cell)
    except (OverflowError, TypeError, ValueError):
        return None


def _is_row(item: object) -> bool:
    is_sized = isinstance(item, Iterable) and getattr(item, "ndim", 1) > 0
    return (is_sized or hasattr(item, "detach")) and not isinstance(item, str | bytes | Set)


def _of_mapping(rows: Mapping[Any, Any], request: Request) -> Sheet | Numbers:
    """A dict of dicts, or for points a vector for each key."""
    if not all(map(_is_row, rows.values())):
        raise request.fault("expected a vector or a dict of distances for each key")
    found = _of_rows(list(rows.values()), request)
    if not isinstance(found, Sheet):
        return found._replace(ids=as_labels(list(rows))) if len(found.ids) == len(rows) else found
    if not request.matrix:
        request.notes.append("Each key is a point. If the keys are columns, pass a frame.")
    return found._replace(labels=list(rows), layout=f"dict of {len(rows):,} rows")


def _of_rows(items: list[Any], request: Request) -> Sheet | Numbers:
    if not any(map(_is_row, items)):
        return sheet_of_array(np.array(items, object if items else float), request)
    if all(isinstance(item, Mapping) for item in items):
        names = list(dict.fromkeys(name for item in items for name in item))
        columns = [as_objects([item.get(name) for item in items]) for name in names]
        return _of_frame(Frame(columns, names), request)
    rows = [_as_row(item, at, request) for at, item in enumerate(items)]
    odd = next((at for at, row in enumerate(rows) if row.shape != rows[0].shape), None)
    if odd is None:
        return sheet_of_array(np.array(rows), request)
    is_numeric = all(row.ndim == 1 and row.dtype != object for row in rows)
    if request.matrix and is_numeric and (triangle := part_of_rows(rows)):
        part, size = triangle
        request.expect_matrix("a triangle")
        square = part.expanded(_real(np.concatenate(rows), request), size, request.fault)
        return Numbers(square, np.arange(size), layout=part.value)
    raise request.fault(f"row {odd} has {rows[odd].size} values, but row 0 has {rows[0].size}")


def _as_row(item: Any, at: int, request: Request) -> Array:
    if not _is_row(item) or isinstance(item, Mapping):
        raise request.fault(f"row {at}, {item!r:.40}, is not a row of numbers")
    if hasattr(item, "__array__") or hasattr(item, "detach"):
        return as_array(item)
    cells = list(item)
    is_plain = set(map(type, cells)) <= {float, int, np.float64}
    return np.array(cells) if is_plain else as_objects(cells)
