"""Choosing the reader for a file of points or distances."""

import io
import json
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import DAMAGE
from hyperdom._formats.numbers import phylip, tsplib, vectors
from hyperdom._formats.numbers.found import Numbers, Request
from hyperdom._formats.numbers.objects import numbers_of_object, sheet_of_array
from hyperdom._formats.numbers.sheet import Sheet, numbers_of_sheet
from hyperdom._formats.numbers.stream import Stream, open_stream, stream_of
from hyperdom._formats.numbers.table import read_table
from hyperdom._formats.objects.frames import Frame, frame_of
from hyperdom._formats.read import binary_format, opening_format
from hyperdom._formats.serialised import load_array, load_arrays, load_parquet
from hyperdom._formats.source import Source, guessed_encoding_note, looks_like_html
from hyperdom._formats.unread import refuse_stand_in
from hyperdom._formats.weights import listed
from hyperdom._formats.workbooks import open_sheet
from hyperdom._options import ReadOptions
from hyperdom._runtime.machine import usable_bytes

_FORMATS = (None, "csv", "tsv", "matrix", "npy", "npz", "json", "parquet", "xlsx")
_JSON_GROWTH = 10  # bytes of objects for each of text


def read_numbers(path: Path, options: ReadOptions, matrix: bool) -> Numbers:
    stream = open_stream(path, options)
    source = stream.source
    if options.format not in _FORMATS or options.columns or options.bipartite:
        name = "columns" if options.columns else "bipartite" if options.bipartite else "format"
        raise source.error(
            f"{option(name, getattr(options, name))} goes with graphs, not with {option('metric')}"
        )
    request = Request(matrix, options.drop_columns, source.error, source.notes)
    try:
        found = _read(stream, request)
        numbers = numbers_of_sheet(found, request) if isinstance(found, Sheet) else found
    except MemoryError:
        raise source.error("the numbers are too many for the free memory") from None
    notes = source.notes + [guessed_encoding_note()] * source.guessed_encoding
    return numbers._replace(notes=tuple(dict.fromkeys(notes)), path=source.name)


def _read(stream: Stream, request: Request) -> Sheet | Numbers:
    source = stream.source
    match binary_format(source.data):
        case "npy":
            return _read_npy(stream, request)
        case "npz":
            return _read_npz(source, request)
        case "parquet":
            return numbers_of_object(_parquet_frame(_whole(stream)), request)
        case "xlsx":
            return _read_text(stream_of(open_sheet(source)[1]), request)
    if counts := vectors.binary_counts(source.data):
        return vectors.read_binary(stream, counts, request)
    return _read_text(stream, request)


def _read_text(stream: Stream, request: Request) -> Sheet | Numbers:
    source, first = stream.source, stream.first_lines()
    head = "\n".join(line for _, line in first[:50]) + "\n"
    if not first or "\0" in head or looks_like_html(source.data):
        raise source.error("this is no table of numbers, nor any binary format that hyperdom reads")
    refuse_stand_in(source, head)
    if counts := vectors.text_counts(first):
        return vectors.read_word2vec(stream, *counts, request)
    if tsplib.is_tsplib(first):
        return tsplib.read_tsplib(stream, first, request)
    name = None if source.options.format in ("csv", "tsv", "matrix") else opening_format(head)
    if name == "json":
        return numbers_of_object(_parsed_json(_whole(stream)), request)
    if name:
        raise source.error(
            f"this is a graph in the format {name}; leave out {option('metric')}, and read its "
            f"lengths with {option('weight', 'weight')}"
        )
    if not source.options.header and phylip.is_phylip(first):
        return phylip.read_phylip(stream, request)
    return read_table(stream, first, request)


def _whole(stream: Stream) -> Source:
    with stream.opened() as data:
        content = data.read(limit := usable_bytes() // _JSON_GROWTH)
    if len(content) == limit:
        raise MemoryError
    return Source(stream.source.name, content, stream.source.options)


def _read_npy(stream: Stream, request: Request) -> Sheet:
    with stream.opened() as data:
        size = data.seek(0, io.SEEK_END)
        stream.source.expect_memory(size)
        data.seek(0)
        try:
            values = load_array(data, size)
        except ValueError as error:
            raise request.fault(f"not a whole array without Python objects ({error})") from None
    return sheet_of_array(values, request)


def _read_npz(source: Source, request: Request) -> Sheet | Numbers:
    """One array, with any list of texts beside it as its labels, or a matrix that SciPy saved."""
    try:
        arrays = load_arrays(source.data)
        if "format" in arrays and "shape" in arrays:
            import scipy.sparse

            return numbers_of_object(scipy.sparse.load_npz(io.BytesIO(source.data)), request)
    except InputError:
        raise
    except (*DAMAGE, AttributeError, KeyError, TypeError) as error:
        raise source.error(f"not a whole archive of arrays without objects ({error})") from None
    if {"format_version", "edges"} <= arrays.keys():
        raise source.error(f"this is a prepared graph; leave out {option('metric')}")
    member = (source.options.member or "").removesuffix(".npy")
    numeric = [name for name, values in arrays.items() if values.dtype.kind not in "US"]
    names = [member] if member else [n for n in numeric if arrays[n].ndim > 1] or numeric
    if len(names) != 1 or names[0] not in arrays:
        raise source.error(f"choose one of its arrays ({listed(arrays)}) with {option('member')}")
    sheet = sheet_of_array(arrays[names[0]], request)
    texts = [
        a for a in arrays.values() if a.dtype.kind == "U" and a.shape == sheet.values.shape[:1]
    ]
    labels = texts[0].tolist() if len(texts) == 1 and arrays[names[0]].ndim == 2 else sheet.labels
    return sheet._replace(labels=labels, layout=f"{names[0]!r}, {sheet.layout}")


def _parquet_frame(source: Source) -> Frame:
    table, index = load_parquet(source)
    columns, names, _ = frame_of(table) or Frame([])
    if index and index == names[-1:]:
        return Frame(columns[:-1], names[:-1], columns[-1].tolist())
    return Frame(columns, names)


def _parsed_json(source: Source) -> Any:
    try:
        return json.loads(source.text)
    except (RecursionError, ValueError) as error:
        cause = f"not valid JSON: {getattr(error, 'msg', 'it is too deep or too long')}"
        raise source.error(cause, getattr(error, "lineno", None)) from None
