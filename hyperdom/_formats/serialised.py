"""Files that hold one of the objects that the API takes: JSON, Python, `.npy` and Parquet."""

import ast
import io
import json
import zipfile
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import DAMAGE
from hyperdom._formats.edges.frames import from_frame
from hyperdom._formats.objects.arrays import from_array
from hyperdom._formats.objects.containers import from_container
from hyperdom._formats.objects.node_link import is_node_link
from hyperdom._formats.source import Source
from hyperdom._formats.tables.frames import frame_of
from hyperdom._graph.csr import LabelledGraph
from hyperdom._runtime.jit import Array

_JSON_GROWTH, _LITERAL_GROWTH = 20, 400  # bytes of objects for each of text
_BYTES_PER_EDGE = 200


def read_json(source: Source) -> LabelledGraph:
    source.expect_memory(_JSON_GROWTH * len(source.text))
    data = parsed_json(source)
    try:
        if isinstance(data, dict) and not is_node_link(data):
            data = _with_integer_keys(data)
        elif isinstance(data, list):  # JSON has lists for tuples
            data = [list(map(_tuple, row)) if isinstance(row, list) else row for row in data]
        labelled = from_container(data, source.error, source.options)
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    if not labelled.graph.edges:
        raise source.error("the JSON has no edges")
    return labelled if labelled.how_read else labelled.read_as("JSON")


def read_literal(source: Source) -> LabelledGraph:
    """A list of edges or a dict of neighbours, as Python prints it."""
    source.expect_memory(_LITERAL_GROWTH * len(source.text))
    try:
        data = ast.literal_eval(source.text.strip())
    except (RecursionError, SyntaxError, TypeError, ValueError) as error:
        cause = f"this starts as one list or dict of Python, but is none; see {option('format')}"
        raise source.error(cause, getattr(error, "lineno", None)) from None
    labelled = from_container(data, source.error, source.options)
    return labelled if labelled.how_read else labelled.read_as("printed Python")


def read_npy(source: Source) -> LabelledGraph:
    try:
        values = load_array(io.BytesIO(source.data), len(source.data))
    except DAMAGE as error:
        raise source.error(f"not a whole array without Python objects ({error})") from None
    return graph_of_array(source, values)


def graph_of_array(source: Source, values: Array) -> LabelledGraph:
    labelled = from_array(values, source.error, source.options)
    if not labelled.graph.nodes:
        raise source.error("the array is empty")
    return labelled if labelled.how_read else labelled.read_as(f"array of shape {values.shape}")


def load_arrays(data: bytes) -> dict[str, Array]:
    """Those of an `.npz`, by name."""
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(data)) as zipped:
        for entry in zipped.infolist():
            with zipped.open(entry) as stream:
                arrays[entry.filename.removesuffix(".npy")] = load_array(stream, entry.file_size)
    return arrays


def load_array(stream: IO[bytes], size: int) -> Array:
    """A `.npy` of `size` bytes."""
    _checked_header(stream, size)
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def mapped_array(file: IO[bytes], size: int) -> Array:
    """The same, read from the file as it is used."""
    shape, by_columns, dtype = _checked_header(file, size)
    if dtype.hasobject:
        raise ValueError("it has objects")
    return np.asarray(np.memmap(file, dtype, "r", file.tell(), shape, "F" if by_columns else "C"))


def _checked_header(stream: IO[bytes], size: int) -> tuple[Any, bool, np.dtype]:
    """NumPy would allocate whatever it declares."""
    formats = np.lib.format
    try:
        is_first = formats.read_magic(stream) == (1, 0)
        read = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        shape, by_columns, dtype = read(stream)
    except (SyntaxError, TokenError, TypeError):
        raise ValueError("its header cannot be read") from None
    if np.prod(shape, dtype=float) * max(1, dtype.itemsize) > size:
        raise ValueError(f"the data is too short for the shape {shape}")
    return shape, by_columns, dtype


def load_parquet(source: Source) -> Any:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise source.error("Parquet needs pyarrow: pip install 'hyperdom[parquet]'") from None
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(source.data))
        groups = (file.metadata.row_group(at) for at in range(file.num_row_groups))
        unpacked = sum(group.total_byte_size for group in groups)
        per_row = _BYTES_PER_EDGE + 16 * file.metadata.num_columns
        source.expect_memory(4 * unpacked + per_row * file.metadata.num_rows)
        table = file.read(use_threads=False)
        table.validate(full=True)
        return table
    except InputError:
        raise
    except (*DAMAGE, pyarrow.ArrowException) as error:
        raise source.error(f"the Parquet file is damaged or cut off ({error})") from None


def read_parquet(source: Source) -> LabelledGraph:
    frame = frame_of(table := load_parquet(source))
    if not table.num_rows:
        raise source.error("the table has no rows")
    labelled = from_frame(frame, source.error, source.options)
    return labelled if labelled.how_read else labelled.read_as("Parquet table")


def parsed_json(source: Source) -> Any:
    """One value, or a list of those in its lines."""
    line = 0  # of the value at hand, if there are several
    try:
        try:
            return json.loads(source.text)
        except json.JSONDecodeError as error:
            first = source.text.lstrip().partition("\n")[0]
            if error.msg != "Extra data" or first.count("{") != first.count("}"):
                raise
        values = []
        for line, text in enumerate(source.text.split("\n")):  # noqa: B007
            values += [json.loads(text.rstrip().removesuffix(","))] if text.strip() else []
        return values
    except (RecursionError, ValueError) as error:
        cause = getattr(error, "msg", "it is nested too deeply, or a number is too long")
        raise source.error(f"not valid JSON: {cause}", line + getattr(error, "lineno", 1)) from None


def _tuple(value: object) -> object:
    return tuple(map(_tuple, value)) if isinstance(value, list) else value


def _with_integer_keys(data: dict[str, object]) -> dict[object, object]:
    """JSON's keys are text, even where the lists have the same vertices as numbers."""
    lists = [listed for listed in data.values() if isinstance(listed, list)]
    firsts = (v[0] if isinstance(v, list) and v else v for listed in lists for v in listed)
    numbers = {str(value): value for value in firsts if type(value) is int}
    if numbers and all(key.isdecimal() and len(key) < 19 for key in data):
        return {int(key): listed for key, listed in data.items()}
    return {numbers.get(key, key): listed for key, listed in data.items()}
