"""Unpacking gzip, bzip2 and xz data, and tar and zip archives. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from hyperdom._errors import option
from hyperdom._runtime.machine import usable_bytes
from hyperdom._runtime.pacing import pace

# What damaged, cut-off or encrypted data makes the standard library raise.
DAMAGE = (
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)

_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
}
_NO_GRAPH = re.compile(r"\.|__macosx|readme|licen[cs]e|copying", re.IGNORECASE)
# Reading holds the text several times over, and the graph beside it.
_SHARE_OF_MEMORY = 8
_CHUNK = 2**20


class Unpackable(Exception):
    """Its argument is the cause."""


def read_all(stream: IO[bytes]) -> bytes:
    limit, data = usable_bytes() // _SHARE_OF_MEMORY, io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if data.tell():
            pace("bytes", data.tell())
        data.write(chunk)
        _expect_room(data.tell(), limit)
    return data.getvalue()


def _expect_room(size: int, limit: int) -> None:
    if size > limit:
        raise Unpackable(f"it holds over {limit / 1e9:.1f} GB, too much for the free memory")


def decompressed(data: bytes) -> bytes:
    for magic, (name, open_stream) in _COMPRESSIONS.items():
        if data.startswith(magic):
            try:
                return read_all(open_stream(io.BytesIO(data)))
            except DAMAGE as error:
                raise Unpackable(f"the {name} data is damaged or cut off ({error})") from None
    return data


def decompressing(stream: IO[bytes]) -> IO[bytes]:
    """The same, piece by piece."""
    head = stream.read(8)
    stream.seek(0)
    found = (opener for magic, (_, opener) in _COMPRESSIONS.items() if head.startswith(magic))
    return next(found, lambda plain: plain)(stream)


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or data[257:263] in (
        b"ustar\0",
        b"ustar ",
    )


def is_safetensors(data: bytes) -> bool:
    """It starts with the length of its header, which is JSON."""
    return data[4:9] == b"\0\0\0\0{" and 2 <= int.from_bytes(data[:4], "little") <= 10**8


def packed_format(data: bytes) -> str | None:
    """The format, if this is a zip file that is a graph as a whole."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            names = zipped.namelist()
    except DAMAGE:
        return None
    if "xl/workbook.xml" in names:
        return "xlsx"
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


def take_member(data: bytes, member: str | None) -> tuple[str, bytes]:
    """The path and content of the file whose path ends in `member`, or else of the only graph.

    NumPy's archives and Excel's are graphs themselves, and come back whole under the path "".
    """
    try:
        if not data.startswith(b"PK"):
            with tarfile.open(fileobj=io.BytesIO(data)) as tar:
                name = _choose([entry.name for entry in tar if entry.isfile()], member)
                return name, read_all(tar.extractfile(name) or io.BytesIO())
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            names = [entry.filename for entry in zipped.infolist() if not entry.is_dir()]
            if packed_format(data):
                size = sum(entry.file_size for entry in zipped.infolist())
                _expect_room(size, usable_bytes() // _SHARE_OF_MEMORY)
                return "", data
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise Unpackable("this is an office document; save the edges as CSV")
            name = _choose(names, member)
            return name, read_all(zipped.open(name))
    except DAMAGE as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        raise Unpackable(f"not a whole tar or zip archive: damaged or cut off ({cause})") from None


def _choose(names: list[str], member: str | None) -> str:
    parts = {name: PurePosixPath(name).parts for name in names}
    if member:
        ending = PurePosixPath(member).parts
        matches = [name for name in names if parts[name][-len(ending) :] == ending]
        if len(matches) != 1:
            raise Unpackable(f"the archive has {len(matches) or 'no'} files called {member}")
        return matches[0]
    graphs = [name for name in names if not any(map(_NO_GRAPH.match, parts[name]))]
    # QIIME 2 has its result in UUID/data, beside the record of how it was made.
    if {("VERSION",), ("metadata.yaml",)} <= {path[1:] for path in parts.values()}:
        graphs = [name for name in graphs if parts[name][1:2] == ("data",)] or graphs
    # KONECT has the edges in out.NAME, beside meta.NAME and files of attributes.
    if any(PurePosixPath(name).name.startswith("meta.") for name in graphs):
        graphs = [name for name in graphs if PurePosixPath(name).name.startswith("out.")] or graphs
    if not graphs:
        raise Unpackable("the archive holds no graph")
    if len(graphs) > 1:
        listed = ", ".join(graphs[:5]) + ", …" * (len(graphs) > 5)
        raise Unpackable(
            f"the archive has {len(graphs)} files ({listed}); choose with {option('member')}"
        )
    return graphs[0]
