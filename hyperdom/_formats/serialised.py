"""Files that hold an object: JSON, arrays, word vectors, workbooks, and prepared graphs."""

import ast
import csv
import io
import json
import math
import re
import warnings
from array import array
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

import numpy as np

from hyperdom._formats.objects import Content, content_of_object, table_of_array, table_of_frame
from hyperdom._formats.source import Source
from hyperdom._formats.table import Table
from hyperdom._formats.text import PLAIN
from hyperdom._formats.weights import OWN, as_lengths, note_weights
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced

_JSON_GROWTH, _LITERAL_GROWTH = 20, 400  # bytes of objects for each of text
_BYTES_PER_ROW = 200  # of Parquet
_INTEGER_IDS, _JSON_IDS, _WITH_LENGTHS = 1, 2, 3
_KINDS_OF_IDS = {_INTEGER_IDS: "i", _JSON_IDS: "u", _WITH_LENGTHS: "iu"}


def read_json(source: Source) -> Content:
    """One value, one in each line, or a list or dict as Python prints it."""
    source.expect_memory(_JSON_GROWTH // (1 + (source.holds != "graph")) * len(source.data))
    try:
        return content_of_object(source, _parsed(source, source.text))
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None


def _parsed(source: Source, text: str, line: int = 0) -> Any:
    try:
        return json.loads(text)
    except ValueError as error:
        cause, place = getattr(error, "msg", "a number is too long"), getattr(error, "lineno", 1)
    rows = [row for row in enumerate(text.split("\n"), 1) if row[1].strip()]
    opened, closed = (sum(map(rows[0][1].count, marks)) if rows else 0 for marks in ("[{", "]}"))
    if rows[1:] and opened == closed:
        return [_parsed(source, row.rstrip(" ,"), at) for at, row in paced("lines", rows)]
    if '"' not in text[:10] and text.lstrip().startswith(("[", "(", "{")):
        source.expect_memory(_LITERAL_GROWTH * len(text))
        with suppress(SyntaxError, TypeError, ValueError):
            return ast.literal_eval(text.strip())
    raise source.error(f"not valid JSON: {cause}", line or place)


def read_npy(source: Source) -> Table:
    """A plain file is mapped, and so read only as it is used."""
    with source.opened() as stream:
        return table_of_array(source, _array(source, stream))


def _array(source: Source, stream: IO[bytes]) -> Array:
    """NumPy's own reader would allocate whatever the header declares."""
    formats: Any = np.lib.format
    is_first = formats.read_magic(stream) == (1, 0)
    read_header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
    shape, by_columns, dtype = read_header(stream)
    if dtype.hasobject:
        raise source.error("the array has Python objects, and opening those can run any code")
    source.expect_points(max(shape[:-1], default=0))
    order: Any = "F" if by_columns else "C"
    if isinstance(stream, io.FileIO) and math.prod(shape):
        return np.asarray(np.memmap(stream, dtype, "r", stream.tell(), shape, order))
    source.expect_memory(size := math.prod(shape) * dtype.itemsize)
    return np.frombuffer(stream.read(size), dtype).reshape(shape, order=order)


def read_npz(source: Source) -> Content:
    """A prepared graph, a matrix that SciPy saved, or one array with any texts as its labels."""
    with source.parsing("the archive"):
        arrays = {name[:-4]: _array(source, opened()) for name, opened in source.members.items()}
    if {"format", "shape"} <= arrays.keys():
        with source.parsing("the sparse matrix"):
            matrix = import_module("scipy.sparse").load_npz(io.BytesIO(source.data))
        return content_of_object(source, matrix)
    if "format_version" in arrays:
        return _read_prepared(source, arrays)
    numeric = [name for name, values in arrays.items() if values.dtype.kind not in "US"]
    names = [name for name in numeric if arrays[name].ndim > 1] or numeric or list(arrays)
    if source.holds == "graph":
        names = ["edge_index"] if "edge_index" in arrays else list(arrays)
    if member := source.options.member:
        names = [member.removesuffix(".npy")]
    if len(names) != 1 or names[0] not in arrays:
        raise source.which_member("array", sorted(arrays, key=lambda name: -arrays[name].size))
    values = arrays[names[0]]
    texts = [a for a in arrays.values() if a.dtype.kind == "U" and a.shape == values.shape[-2:-1]]
    labels = texts[0].tolist() if len(texts) == 1 and values.ndim > 1 else None
    return table_of_array(source, values, labels, f"{names[0]!r}, ")


def read_safetensors(source: Source) -> Table:
    """Only one tensor is read. The format's library would need a plain file, and ml_dtypes."""
    with source.opened() as stream:
        length = int.from_bytes(stream.read(8), "little")
        tensors = json.loads(stream.read(min(length, 10**8)))
        tensors.pop("__metadata__", None)
        # The largest come first, since an embedding is usually among them.
        names = sorted(tensors, key=lambda name: -math.prod(map(int, tensors[name]["shape"])))
        found = [name for name in names if len(tensors[name]["shape"]) > 1] or names
        if member := source.options.member:
            found = [name for name in names if name.endswith(f".{member}")]
        found = [member] if member in tensors else found
        if len(found) != 1:
            raise source.which_member("tensor", found or names)
        kind, shape, (start, end) = map(tensors[found[0]].get, ("dtype", "shape", "data_offsets"))
        code = {"BF16": "<u2", "BOOL": "?"}.get(kind) or f"<{kind[0].lower()}{int(kind[1:]) // 8}"
        if end - start != math.prod(shape) * np.dtype(code).itemsize or start < 0:
            raise source.error(f"the bytes of the tensor {found[0]!r} do not fit its shape")
        source.expect_points(max(shape[:-1], default=0))
        source.expect_memory(3 * (end - start))
        stream.seek(start, io.SEEK_CUR)
        values = np.frombuffer(stream.read(end - start), code).reshape(shape)
    if kind == "BF16":  # It is the upper half of a float32.
        values = np.left_shift(values, 16, dtype=np.uint32).view(np.float32)
    return table_of_array(source, values, None, f"{found[0]!r} in {kind}, ")


def read_word2vec(source: Source) -> Table:
    line, counts = next(source.words(), (1, []))
    if len(counts) != 2 or min(sizes := source.integers(counts, line)) < 1:
        raise source.error("expected the numbers of words and of dimensions", line)
    (count, width), body = sizes, source.head.partition(b"\n")[2]
    source.expect_points(count)
    is_text = re.match(rb"[^\n]*[ \t][-+.\deE]++\s*?(\n|$)", body) or "utf-8" not in source.encoding
    table = read_glove(source, line, width) if is_text else _binary_vectors(source, count, width)
    if table.rows != count:
        raise source.error(f"this line declares {count:,} words, but {table.rows:,} follow", line)
    return table


def _binary_vectors(source: Source, count: int, width: int) -> Table:
    source.expect_memory(4 * count * width)
    values, words = bytearray(), list[str]()
    with source.opened() as stream:
        data = io.BufferedReader(stream)  # type: ignore[type-var]
        data.readline()
        for _ in paced("words", takewhile(bytes, iter(data.peek, None))):
            word = b"".join(takewhile(bytes, iter(lambda: data.read(1), b" "))).lstrip(b"\n")
            values += (vector := data.read(4 * width))
            words += [word.decode(source.encoding, "backslashreplace")] * bool(word or vector)
        rows = np.frombuffer(values, "<f4").reshape(len(words), width)
    return _table_of_words(source, rows, words, "word2vec binary")


def read_glove(source: Source, header: int = 0, width: int = 0) -> Table:
    """Lines of a word and its numbers. The word may be anything, also several or a blank."""
    values, words = array("d"), []
    for number, line in (row for row in source.lines() if row[0] > header and row[1].strip(" ")):
        fields = line.split() if line.isascii() else re.findall(r"[^ \t]++", line)
        width = width or len(list(takewhile(PLAIN.is_number, fields[:0:-1]))) or 1
        word, numbers = fields[:-width] or [line[0]] * line[0].isspace(), fields[-width:]
        # A word may end in an integer, as in `route 66`, unless all its numbers are integers.
        is_long = len(word) > 1 and PLAIN.is_number(word[-1])
        is_long = is_long and (not word[-1].isdecimal() or all(map(str.isdecimal, numbers)))
        words.append(" ".join(word))
        with suppress(ValueError):
            values.extend(map(float, numbers))
        if is_long or not word or len(values) < width * len(words):
            raise source.error(f"expected a word and {width:,} numbers", number)
    return _table_of_words(source, np.reshape(values, (-1, width or 1)), words, "word vectors")


def _table_of_words(source: Source, values: Array, words: list[str], layout: str) -> Table:
    numeric, written = {at + 1: at for at in range(values.shape[1])}, {0: np.array(words, object)}
    return Table(source, layout, len(numeric) + 1, values, numeric, written, is_array=True)


def read_parquet(source: Source) -> Table:
    parquet = import_module("pyarrow.parquet")
    with source.parsing("the Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(source.data))
        sizes = file.metadata
        unpacked = sum(sizes.row_group(at).total_byte_size for at in range(sizes.num_row_groups))
        source.expect_points(sizes.num_rows)
        per_row = _BYTES_PER_ROW + 16 * sizes.num_columns
        source.expect_memory(4 * unpacked + per_row * sizes.num_rows)
        table = file.read(use_threads=False)
        table.validate(full=True)
        return table_of_frame(source, table)


def open_sheet(source: Source) -> Source:
    """A workbook's sheet, as the CSV that it would be saved as."""
    openpyxl, wanted = import_module("openpyxl"), source.options.member
    with source.parsing("the workbook"), warnings.catch_warnings(action="ignore"):  # of styles
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        shown = [s for s in book.worksheets if s.sheet_state == "visible"]
        sheets = [sheet for sheet in book.worksheets if sheet.title == wanted] if wanted else shown
        texts = {sheet.title: text for sheet in sheets if (text := _as_csv(sheet))}
    if len(texts) != 1:
        raise source.which_member("sheet", list(texts) or book.sheetnames)
    ((title, text),) = texts.items()
    kind = "csv" if source.options.format in (None, "xlsx") else source.options.format
    options = replace(source.options, format=kind, delimiter=",", encoding="utf-8", member=None)
    return Source(f"{source.name}/{title}", text.encode(), options, source.holds, source.notes)


def _as_csv(sheet: Any) -> str:
    sheet.reset_dimensions()  # Some writers declare too few rows.
    cells = paced("rows", sheet.iter_rows(values_only=True))
    rows = [["" if cell is None else str(cell) for cell in row] for row in cells]
    margins = [next(at for at, cell in enumerate(row) if cell) for row in rows if any(row)]
    margin, width, text = min(margins, default=0), max(map(len, rows), default=0), io.StringIO()
    csv.writer(text).writerows((row + [""] * width)[margin:width] for row in rows)
    return text.getvalue() if margins else ""


def write_prepared(path: Path, labelled: LabelledGraph) -> None:
    """In the oldest version that can hold the graph, as docs/formats.md describes them."""
    version, ids = _INTEGER_IDS, labelled.ids
    if ids.dtype == object:
        version, ids = _JSON_IDS, np.frombuffer(json.dumps(ids.tolist()).encode(), np.uint8)
    edges = labelled.graph.edge_array()
    arrays: dict[str, Any] = {"format_version": version, "ids": ids, "edges": edges}
    if labelled.lengths is not None:
        lengths = labelled.lengths[labelled.graph.arc_positions(*edges.T)]
        arrays |= {"format_version": _WITH_LENGTHS, "lengths": lengths}
    with atomic_writer(path) as stream:
        np.savez(stream, **arrays)


def _read_prepared(source: Source, stored: dict[str, Array]) -> LabelledGraph:
    with source.parsing("the prepared graph"):
        if (version := int(stored["format_version"])) not in _KINDS_OF_IDS:
            raise source.error(f"format version {version} needs a newer hyperdom")
        ids, edges = stored["ids"], stored["edges"]
        lengths = stored["lengths"] if version == _WITH_LENGTHS else None
        fits = ids.ndim == 1 and ids.dtype.kind in _KINDS_OF_IDS[version]
        if fits and ids.dtype.kind == "u":
            ids = as_labels(json.loads(ids.tobytes()))
    # Kernels check no index, so nothing out of range may reach them.
    fits &= (edges.shape[1:], edges.dtype.kind) == ((2,), "u") and edges.max(initial=0) < len(ids)
    if not fits or (lengths is not None and lengths.shape != (len(edges),)):
        raise source.error("the prepared graph's edges do not fit its ids or lengths")
    if lengths is not None:
        note_weights(source)
    if lengths is None or source.options.weight is None:
        return Ends(ids, edges).graph()
    if source.options.weight != OWN:
        source.notes.append("The lengths are those that the graph was prepared with.")
    return Ends(ids, edges, as_lengths(source, lengths, lambda at: f"edge {at + 1}")).graph()
