"""Nested lists and dicts as a frame: records, JSON Lines, and the replies of embedding services."""

from collections.abc import Mapping, Sequence
from typing import Any

from hyperdom._errors import Fault
from hyperdom._formats.object_values import is_row, is_sequence
from hyperdom._formats.tables.frames import Frame, as_objects
from hyperdom._formats.weights import listed


def frame_of_records(records: Sequence[Any], index: Sequence[Any] | None = None) -> Frame:
    flat = list(map(_flattened, records))
    names = list(dict.fromkeys(name for record in flat for name in record))
    return Frame(
        [as_objects([record.get(name) for record in flat]) for name in names], names, index
    )


def find_frame(document: Mapping[Any, Any], fault: Fault) -> Frame | None:
    """The table that a dict wraps. None if each of its keys is a row."""
    values = list(document.values())
    if values and all(isinstance(value, Mapping) for value in values):
        has_vectors = [list(map(is_sequence, value.values())) for value in values]
        if any(all(row) for row in has_vectors if len(row) > 1) and not all(map(any, has_vectors)):
            keys = list(values[0])  # pandas writes a dict for each column.
            columns = [as_objects([value.get(key) for key in keys]) for value in values]
            return Frame(columns, list(document), keys)
    flat = _flattened(document)
    tables = [name for name, value in flat.items() if _is_table(value)]
    tables = [name for name in tables if not isinstance(flat[name][0], Mapping)] or tables
    if not tables or len(tables) == len(document) > 1:
        return None
    if len(tables) > 1:
        raise fault(f"the points may be under any of the keys {listed(tables)}; keep one")
    rows = flat[tables[0]]
    if all(isinstance(row, Mapping) for row in rows):
        return frame_of_records(rows)
    if tables == ["data"] and isinstance(names := flat.get("columns"), list):
        if any(not is_sequence(row) or len(row) != len(names) for row in rows):
            raise fault("each row of 'data' needs one value for each of the 'columns'")
        index = flat.get("index")
        labels = index if isinstance(index, list) and len(index) == len(rows) else None
        return Frame(list(map(as_objects, zip(*rows, strict=True))), names, labels)
    beside = {name: v for name, v in flat.items() if is_sequence(v) and len(v) == len(rows)}
    return Frame([as_objects(list(column)) for column in beside.values()], list(beside))


def _is_table(item: Any) -> bool:
    is_list = isinstance(item, list | tuple) or getattr(item, "ndim", 0) > 1
    return is_list and len(item) > 1 and is_row(item[0])


def _flattened(record: Mapping[Any, Any], prefix: str = "") -> dict[Any, Any]:
    """With dotted names for the keys of inner dicts, also of one that is alone in a list."""
    flat: dict[Any, Any] = {}
    for key, value in record.items():
        name = f"{prefix}{key}" if prefix else key
        inner = value[0] if isinstance(value, list) and len(value) == 1 else value
        flat |= _flattened(inner, f"{name}.") if isinstance(inner, Mapping) else {name: value}
    return flat
