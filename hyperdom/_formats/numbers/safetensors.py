"""One tensor of a safetensors file. The others are skipped, not read."""

import json
import math
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.source import Source
from hyperdom._formats.tables.from_frames import table_of_array
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.table import Table

# NumPy has no bfloat16, which is the upper half of a float32.
_TYPES = {"BF16": "<u2", "BOOL": "?"} | {
    f"{kind}{8 * size}": f"<{kind.lower()}{size}"
    for kind in "FIU"
    for size in (1, 2, 4, 8)
    if (kind, size) != ("F", 1)
}


def read_safetensors(stream: Stream, request: Request) -> Table:
    source = stream.source
    with stream.opened() as data:
        length = int.from_bytes(data.read(8), "little")
        name, dtype, shape, (start, end) = _chosen(source, data.read(length))
        if dtype not in _TYPES:
            raise source.error(f"the tensor {name!r} has the type {dtype}, which is not read")
        if end - start != math.prod(shape) * np.dtype(_TYPES[dtype]).itemsize:
            raise source.error(f"the bytes of the tensor {name!r} do not fit its shape {shape}")
        source.expect_memory(3 * (end - start))
        data.seek(8 + length + start)
        content = data.read(end - start)
    if len(content) < end - start:
        raise source.error(f"the file is cut off within the tensor {name!r}")
    values = np.frombuffer(content, _TYPES[dtype]).reshape(shape)
    if dtype == "BF16":
        values = np.left_shift(values, 16, dtype=np.uint32).view(np.float32)
    table = table_of_array(values, request)
    return table._replace(layout=f"{name!r} in {dtype}, {table.layout}")


def _chosen(source: Source, header: bytes) -> tuple[str, str, list[int], list[int]]:
    """The name, type, shape and offsets of the tensor whose name ends so, or of the only table."""
    try:
        entries: dict[str, Any] = json.loads(header)
        entries.pop("__metadata__", None)
        tensors = {
            name: (name, str(e["dtype"]), list(e["shape"]), list(e["data_offsets"]))
            for name, e in entries.items()
        }
        sizes = [size for *_, shape, offsets in tensors.values() for size in shape + offsets]
        if any(type(size) is not int or not 0 <= size < 2**62 for size in sizes):
            raise ValueError
        # The largest come first, since an embedding is usually among them.
        names = sorted(tensors, key=lambda name: tensors[name][3][0] - tensors[name][3][1])
    except (LookupError, RecursionError, TypeError, ValueError):
        raise source.error("the safetensors header is damaged or cut off") from None
    if member := source.options.member:
        found = [member] if member in tensors else [n for n in names if n.endswith(f".{member}")]
    else:
        found = [name for name in names if len(tensors[name][2]) > 1] or names
    if len(found) != 1:
        choices = ", ".join(map(repr, (found or names)[:5]))
        raise source.error(
            f"choose one of its {len(names):,} tensors with {option('member')}; the largest that "
            f"may be meant are {choices}"
        )
    name, dtype, shape, offsets = tensors[found[0]]
    return name, dtype, shape, offsets[:2]
