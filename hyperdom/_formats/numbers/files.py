"""Choosing the reader for a file of points or distances."""

import io
import re

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import DAMAGE, is_safetensors
from hyperdom._formats.foreign import looks_like_html
from hyperdom._formats.numbers import phylip, tsplib, vectors
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.nexus import read_mega, read_nexus
from hyperdom._formats.numbers.objects import table_of_object
from hyperdom._formats.numbers.safetensors import read_safetensors
from hyperdom._formats.numbers.stream import Stream, stream_of
from hyperdom._formats.numbers.text import read_table
from hyperdom._formats.read import binary_format, opening_format
from hyperdom._formats.serialised import (
    load_array,
    load_arrays,
    load_parquet,
    mapped_array,
    parsed_json,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.frames import frame_of
from hyperdom._formats.tables.from_frames import table_of_array, table_of_frame
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.table import Table
from hyperdom._formats.unread import refuse_stand_in
from hyperdom._formats.weights import listed
from hyperdom._formats.workbooks import open_sheet
from hyperdom._runtime.machine import usable_bytes

_PHYLOGENY = re.compile(r"(?i)\s*+#(?:nexus\s|(?P<mega>mega)\s)")
_FORMATS = (None, "csv", "tsv", "matrix", "npy", "npz", "json", "parquet", "xlsx")
_JSON_GROWTH = 10  # bytes of objects for each of text


def read_file(stream: Stream, request: Request) -> Table | Numbers:
    source, options = stream.source, request.options
    if options.format not in _FORMATS or options.bipartite:
        name = "bipartite" if options.bipartite else "format"
        raise source.error(
            f"{option(name, getattr(options, name))} goes with graphs, not with {option('metric')}"
        )
    readers = {"npy": _read_npy, "npz": _read_npz, "parquet": _read_parquet, "xlsx": _read_xlsx}
    if binary := binary_format(source.data):
        return readers[binary](stream, request)
    if is_safetensors(source.data):
        return read_safetensors(stream, request)
    if counts := vectors.binary_counts(source.data):
        return vectors.read_binary(stream, counts, request)
    return _read_text(stream, request)


def _read_text(stream: Stream, request: Request) -> Table | Numbers:
    source, first = stream.source, stream.first_lines()
    head = "\n".join(line for _, line in first[:50]) + "\n"
    if not first or "\0" in head or looks_like_html(source.data):
        raise source.error("this is no table of numbers, nor any binary format that hyperdom reads")
    refuse_stand_in(source, head)
    if opening := _PHYLOGENY.match(head):
        return (read_mega if opening["mega"] else read_nexus)(_whole(stream), request)
    if counts := vectors.text_counts(first):
        return vectors.read_word2vec(stream, *counts, request)
    if tsplib.is_tsplib(first):
        return tsplib.read_tsplib(stream, first, request)
    name = None if source.options.format in ("csv", "tsv", "matrix") else opening_format(head)
    if name == "json":
        return table_of_object(parsed_json(_whole(stream)), request)
    if name:
        raise source.error(
            f"this is a graph in the format {name}; leave out {option('metric')}, and read its "
            f"lengths with {option('weight', 'weight')}"
        )
    if not source.options.header and phylip.is_phylip(first):
        return phylip.read_phylip(stream, request)
    return read_table(stream, first, request)


def _read_xlsx(stream: Stream, request: Request) -> Table | Numbers:
    return _read_text(stream_of(open_sheet(stream.source)[1]), request)


def _read_parquet(stream: Stream, request: Request) -> Table:
    return table_of_frame(frame_of(load_parquet(_whole(stream))), request)


def _whole(stream: Stream) -> Source:
    with stream.opened() as data:
        content = data.read(limit := usable_bytes() // _JSON_GROWTH)
    if len(content) == limit:
        raise MemoryError
    return Source(stream.source.name, content, stream.source.options)


def _read_npy(stream: Stream, request: Request) -> Table:
    with stream.opened() as data:
        size = data.seek(0, io.SEEK_END)
        data.seek(0)
        try:
            if request.matrix and stream.path and isinstance(data, io.BufferedReader):
                values = mapped_array(data, size)
            else:
                stream.source.expect_memory(size)
                values = load_array(data, size)
        except ValueError as error:
            raise request.fault(f"not a whole array without Python objects ({error})") from None
    return table_of_array(values, request)


def _read_npz(stream: Stream, request: Request) -> Table | Numbers:
    """One array, with any list of texts beside it as its labels, or a matrix that SciPy saved."""
    source = stream.source
    try:
        arrays = load_arrays(source.data)
        if "format" in arrays and "shape" in arrays:
            import scipy.sparse

            return table_of_object(scipy.sparse.load_npz(io.BytesIO(source.data)), request)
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
    table = table_of_array(arrays[names[0]], request)
    texts = [a for a in arrays.values() if a.dtype.kind == "U" and a.shape == (table.rows,)]
    index = texts[0].tolist() if len(texts) == 1 and arrays[names[0]].ndim > 1 else None
    return table._replace(row_labels=index, layout=f"{names[0]!r}, {table.layout}")
