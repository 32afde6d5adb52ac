"""Whatever is in memory, or in JSON, as a table: arrays, frames, rows, records and dicts."""

from collections.abc import Mapping, Sequence, Set
from decimal import Decimal
from importlib import import_module
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from hyperdom._errors import for_several, option
from hyperdom._formats import graph_objects, object_values
from hyperdom._formats.edges import graph_of_sparse
from hyperdom._formats.object_values import Kind, as_array, as_objects, is_a, is_sequence, kind_of
from hyperdom._formats.source import AS_LISTS, AS_NUMBERS, OR_SEVERAL, Answers, Source, listed
from hyperdom._formats.table import Numbers, Table, only_count
from hyperdom._formats.text import PLAIN, named_pairs
from hyperdom._formats.triangles import Listed
from hyperdom._graph.csr import LabelledGraph
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced

Content: TypeAlias = Table | LabelledGraph | Numbers
Labels: TypeAlias = Sequence[Any] | None


def content_of_object(source: Source, thing: Any) -> Content:
    kind, options, is_graph = kind_of(thing), source.options, source.holds == "graph"
    if kind is Kind.GRAPH and (is_graph or getattr(thing, "x", None) is None):
        if options.columns or options.bipartite or options.format:
            raise source.error("the options for reading go with a path or a table, not a graph")
        return graph_objects.graph_of_library(source, thing)
    if kind in (Kind.KEYED_VECTORS, Kind.DISTANCE_MATRIX) and not is_graph:
        keys = ("vectors", "index_to_key") if kind is Kind.KEYED_VECTORS else ("data", "ids")
        return table_of_array(source, getattr(thing, keys[0]), list(getattr(thing, keys[1])))
    readers: dict[Any, Any] = {Kind.SPARSE: _of_sparse, Kind.FRAME: table_of_frame}
    readers |= {Kind.ARRAY: _of_array, Kind.MAPPING: _of_mapping, Kind.ITEMS: _of_items}
    if kind not in readers:
        raise source.error(object_values.unknown_cause(thing))
    return readers[kind](source, thing)


def _of_sparse(source: Source, matrix: Any) -> Content:
    with source.parsing("the sparse matrix"):
        if is_a(matrix, "torch.Tensor"):
            entries, layout = matrix.detach().to_sparse_coo().coalesce(), str(matrix.layout)
            stored = as_array(entries.values().double()), tuple(as_array(entries.indices()))
            matrix = import_module("scipy.sparse").coo_array(stored, tuple(matrix.shape))
            matrix = matrix.tobsr() if "_bs" in layout else matrix
        elif hasattr(matrix, "check_format"):  # SciPy's conversions trust the indices.
            matrix.check_format(full_check=True)
    if source.holds == "graph":
        return graph_of_sparse(source, matrix)
    if source.holds == "distances":
        advice = f"make it dense, or as a graph give {option('weight', 'weight')} and no metric"
        raise source.error(f"a sparse matrix lacks distances; {advice}")
    source.expect_memory(8 * matrix.shape[0] * matrix.shape[-1])
    return table_of_array(source, matrix.toarray())


def _of_array(source: Source, thing: Any) -> Content:
    values, options = as_array(thing), source.options
    if np.ma.is_masked(thing):  # To SciPy, a masked entry of a matrix is no edge.
        is_matrix = source.holds == "graph" and (len(set(thing.shape)) == 1 or options.bipartite)
        values = thing.astype(float).filled(0 if is_matrix else np.nan)
    is_items = values.dtype == object and values.ndim == 1
    found = _of_items(source, values) if is_items else table_of_array(source, values)
    if is_a(thing, "pandas.Series") and isinstance(found, Table) and source.holds == "distances":
        found.index = thing.index.tolist()  # It may say which pair each distance belongs to.
    return found


def table_of_array(source: Source, values: Array, index: Labels = None, name: str = "") -> Table:
    options, layout = source.options, f"{name}array of shape {values.shape}"
    while values.ndim > 2 and 1 in values.shape:  # such as a batch of one sequence
        values = values.squeeze(values.shape.index(1))
    if values.ndim == 1 and (names := values.dtype.names):
        return _of_columns(source, [values[name] for name in names], names)
    values = values[:, None] if values.ndim == 1 and source.holds == "distances" else values
    if values.ndim != 2 or values.dtype.kind not in "biufOUS":
        answers = {"a condensed matrix": AS_NUMBERS["distances"]} if values.ndim == 1 else {}
        cause = f"expected rows of real numbers or ids, not this {layout}"
        raise source.question(cause + f"; {for_several()}" * (values.ndim == 3), answers)
    in_rows = options.columns or options.format or (options.weight and values.shape[1] == 3)
    if source.holds == "graph" and len(values) == 2 != values.shape[1] and not in_rows:
        values = values.T
    if values.dtype.kind in "OUS":
        return _of_columns(source, values.T, (), index)
    source.expect_points(len(values))
    numeric = {at: at for at in range(values.shape[1])}
    return Table(source, layout, len(numeric), values, numeric, index=index, is_array=True)


def table_of_frame(source: Source, frame: Any) -> Table:
    """Of pandas, Polars or Arrow."""
    source.expect_points(len(frame))
    if is_a(frame, "polars.DataFrame"):
        return _of_columns(source, [c.to_numpy() for c in frame.get_columns()], frame.columns)
    if is_a(frame, "pandas.DataFrame"):
        # After groupby(["source", "target"]) or set_index("source"), an end is in the index.
        named = named_pairs([*frame.index.names, *frame.columns]) * (source.holds == "graph")
        if any(min(pair) < frame.index.nlevels for pair in named):
            frame = frame.reset_index(allow_duplicates=True)
        names, index = list(frame.columns), frame.index.tolist()
        if names and all(isinstance(kind, np.dtype) and kind.kind == "f" for kind in frame.dtypes):
            numeric, layout = {at: at for at in range(len(names))}, f"frame of shape {frame.shape}"
            return Table(source, layout, len(names), frame.to_numpy(), numeric, {}, names, index)
        # With a missing value, integers would come as floats, and long ones would be rounded.
        types = [None if isinstance(kind, np.dtype) else object for kind in frame.dtypes]
        arrays = [frame.iloc[:, at].to_numpy(kind) for at, kind in enumerate(types)]
        return _of_columns(source, arrays, names, index)
    stored = (frame.schema.pandas_metadata or {}).get("index_columns", [])
    names, arrays = frame.column_names, [c.to_numpy(zero_copy_only=False) for c in frame.columns]
    ends = {at for pair in named_pairs(names) for at in pair if source.holds == "graph"}
    kept = [at for at, name in enumerate(names) if name not in stored or at in ends]
    levels = [arrays[at].tolist() for at in set(range(len(names))) - set(kept)]
    index = list(zip(*levels, strict=True)) if levels[1:] else next(iter(levels), None)
    return _of_columns(source, [arrays[at] for at in kept], [names[at] for at in kept], index)


def _of_columns(source: Source, columns: Any, names: Any = (), index: Labels = None) -> Table:
    written = dict(enumerate(map(_typed, paced("columns", columns))))
    has_numbers = any(column.dtype.kind in "biuf" for column in written.values())
    found = {at: _numbers(column, has_numbers) for at, column in written.items()}
    numbers = {at: values for at, values in found.items() if values is not None}
    rows, numeric = len(written.get(0, ())), {at: k for k, at in enumerate(numbers)}
    values = np.column_stack(list(numbers.values())) if numbers else np.empty((rows, 0))
    layout = f"frame of shape {rows, len(written)}"
    return Table(source, layout, len(written), values, numeric, written, list(names), index)


def _typed(column: Any) -> Array:
    """Objects that are all integers, or all floats, get that type."""
    if isinstance(column, np.ndarray) and column.ndim == 1 and column.dtype != object:
        return column.astype(str) if column.dtype.kind in "SMmc" else column
    are_scalars = len(column) and getattr(column[0], "ndim", None) == 0
    cells = as_objects(list(map(object_values.by_value, column)) if are_scalars else column)
    kinds = set(map(type, cells))
    fits = kinds == {int} and -(2**63) <= cells.min() <= cells.max() < 2**63
    return cells.astype(kinds.pop()) if fits or kinds in ({float}, {bool}) else cells


def _numbers(column: Array, beside_numbers: bool) -> Array | None:
    """None for a column of anything else. Digits that a frame keeps as text are codes."""
    if column.dtype.kind in "biuf":
        return column
    if beside_numbers and all(isinstance(cell, str) and cell.isdecimal() for cell in column):
        return None
    values = np.full(len(column), np.nan)
    for at, cell in enumerate(paced("cells", column)):
        if not object_values.is_missing(cell):
            is_number = isinstance(cell, str | Real | Decimal | np.bool_)
            if not is_number or (value := PLAIN.number(str(cell))) is None:
                return None
            values[at] = value
    return values


def _of_records(source: Source, records: Sequence[Any], index: Labels = None) -> Table:
    flat = list(map(_flattened, paced("records", records)))
    names = list({name: 0 for record in flat for name in record})
    source.expect_memory(16 * len(names) * len(flat))
    return _of_columns(source, [[row.get(name) for row in flat] for name in names], names, index)


def _flattened(record: Mapping[Any, Any], prefix: str = "") -> dict[Any, Any]:
    """With dotted names for the keys of inner dicts, also of one that is alone in a list."""
    flat: dict[Any, Any] = {}
    for key, value in record.items():
        name = f"{prefix}{key}" if prefix else key
        inner = value[0] if isinstance(value, list) and len(value) == 1 else value
        flat |= _flattened(inner, f"{name}.") if isinstance(inner, Mapping) else {name: value}
    return flat


def _of_items(source: Source, thing: Any) -> Content:
    items, is_graph = list(thing), source.holds == "graph"
    kinds = set(map(kind_of, items))
    if kinds == {Kind.MAPPING}:
        if is_graph and all(isinstance(item.get("data"), Mapping) for item in items):
            return _of_mapping(source, {"elements": items})  # Cytoscape's
        return _of_records(source, items)
    if kinds <= {None} and not is_graph:  # a condensed matrix, or vectors as text
        return _of_columns(source, [items])
    for at, item in enumerate(items if kinds != {Kind.ITEMS} else ()):
        if not is_sequence(item) or (is_graph and getattr(item, "ndim", 1) != 1):
            wanted = "a pair of ids; pass the edges of one graph" if is_graph else "a row"
            raise source.error(f"item {at}, {item!r:.40}, is not {wanted}{OR_SEVERAL}")
    if source.options.format == "adjlist":
        return graph_objects.graph_of_neighbours(source, dict(enumerate(items)))
    if kinds == {Kind.ARRAY} and len({tuple(item.shape) for item in items}) == 1:
        return table_of_array(source, np.array(list(map(as_array, items))))
    found = _of_rows(source, [row if isinstance(row, list | tuple) else list(row) for row in items])
    if isinstance(found, Table) and "Edge" in type(thing).__name__:  # a library's view of edges
        found.ends_first = True
    return found


def _of_rows(source: Source, rows: list[Any]) -> Content:
    widths, options, is_graph = set(map(len, rows)), source.options, source.holds == "graph"
    are_tuples = all(isinstance(row, tuple) for row in rows)
    if is_graph and are_tuples and widths == {2, 3}:  # Only some edges have data.
        rows, widths = [(*row, None)[:3] for row in rows], {3}
    if len(widths) > 1:
        if source.holds == "distances" and (triangle := Listed(source, rows).triangle()):
            return Listed(source, rows).numbers(*triangle, None, "rows")
        cause = f"the rows have from {min(widths)} to {max(widths)} values"
        raise source.question(cause, AS_LISTS if is_graph else {}, rows)
    is_index = len(rows) == 2 and len(rows[0]) > 3 and not isinstance(rows[0][-1], Mapping)
    if is_graph and is_index and not (options.columns or options.format):
        return _of_columns(source, rows)
    names = getattr(rows[0], "_fields", ()) if rows else ()
    table = _of_columns(source, list(zip(*rows, strict=True)), names)
    types = {column.dtype.kind for column in table.written.values()}
    table.is_array, table.is_triples = types in ({"i"}, {"f"}), are_tuples and widths == {3}
    table.ends_first = table.is_triples and len(rows) < 4 and not names
    table.answers = AS_LISTS if is_graph and not are_tuples else {}
    return table


def _of_mapping(source: Source, thing: Mapping[Any, Any]) -> Content:
    keys, values, is_graph = list(thing), list(thing.values()), source.holds == "graph"
    found = graph_objects.graph_of_node_link(source, thing) if is_graph else None
    if content := found or _wrapped(source, thing):
        return content
    if set(map(type, keys)) == {tuple} and all(isinstance(value, Real) for value in values):
        return _of_items(source, [(*key, value) for key, value in thing.items()])
    for key, value in thing.items():
        is_nested = is_graph and getattr(value, "ndim", 1) != 1
        if is_nested or kind_of(value) not in (Kind.ITEMS, Kind.ARRAY, Kind.MAPPING):
            advice = f"; pass one graph or a HeteroData's .to_homogeneous(){OR_SEVERAL}" * is_graph
            cause = f"expected {'a list of neighbours' if is_graph else 'a row'} for each key"
            raise source.error(f"{cause}, but {key!r:.40} has {value!r:.40}{advice}")
    if is_graph:
        return _table_in(source, thing) or graph_objects.graph_of_neighbours(source, thing)
    if isinstance(table := _of_items(source, values), Table):
        table.index, table.layout = keys, f"dict of {len(keys):,} rows"
        is_open = source.holds == "points" and not source.options.for_numbers()
        if is_open and (len(keys) < 4 or (table.names and only_count(table.names))):
            answers: Answers = {"a point": {"all_columns": True}, "a column": {"transpose": True}}
            raise table.question("what is each key of the dict?", answers)
    return table


def _wrapped(source: Source, thing: Mapping[Any, Any]) -> Content | None:
    """The table in a dict, as pandas and embedding services wrap one."""
    rows, names, index = (thing.get(key) for key in ("data", "columns", "index"))
    if isinstance(rows, list) and isinstance(names, list):
        with source.parsing("the table under 'data' and 'columns'"):
            labels = index if isinstance(index, list) and len(index) == len(rows) else None
            return _of_records(source, [dict(zip(names, row, strict=True)) for row in rows], labels)
    if source.holds == "graph":
        are_records = isinstance(rows, list) and set(map(type, rows)) == {dict}
        return _of_items(source, rows) if are_records else None
    flat = {k: v for k, v in _flattened(thing).items() if is_sequence(v) and hasattr(v, "__len__")}
    tables = [key for key, rows in flat.items() if len(rows) > 1 and kind_of(next(iter(rows)))]
    plain = [key for key in tables if is_sequence(next(iter(flat[key])))]
    if not (tables := plain or tables) or len(tables) == len(thing) > 1:
        return None
    if len(tables) > 1:
        raise source.error(f"the points may be under any of the keys {listed(tables)}; keep one")
    beside = {key: list(v) for key, v in flat.items() if len(v) == len(flat[tables[0]])}
    rows = beside[tables[0]]
    return _of_columns(source, beside.values(), beside) if plain else _of_items(source, rows)


def _table_in(source: Source, thing: Mapping[Any, Any]) -> Table | None:
    """The keys of a graph's dict are its vertices, unless it has the shape of a table."""
    options, values, keys = source.options, list(thing.values()), set(map(str, thing))
    are_lists = all(hasattr(v, "__len__") and not isinstance(v, Set) for v in values)
    shapes = {frozenset(v) if isinstance(v, Mapping) else len(v) for v in values if are_lists}
    if len(values) < 2 or len(shapes) != 1 or not all(shapes) or options.format == "adjlist":
        return None
    inner = list(values[0]) if isinstance(values[0], Mapping) else []
    cells = [list(map(v.get, inner)) if inner else list(v) for v in values]
    if set(map(str, inner)) == keys and all(isinstance(c, Real) for row in cells for c in row):
        return _of_records(source, values, list(thing))  # a whole matrix
    if any(str(v) in keys for listed in values for v in listed):
        return None
    if named_pairs(inner) or set(map(str, inner)).issuperset(options.columns or [None]):
        return _of_records(source, values)
    if named_pairs(list(thing)) or options.columns:
        return _of_columns(source, cells, list(thing))
    if options.bipartite or not (inner or all(isinstance(key, str) for key in thing)):
        return None
    answers = AS_LISTS | {"the columns of a table": {"columns": [1, 2]}}
    raise source.question("no key is also a neighbour; what does the dict hold?", answers)
