"""The one place where an input file is opened, decompressed and decoded."""

import bz2
import codecs
import gzip
import lzma
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hyperdom._errors import InputError

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")

_DECOMPRESSORS = {
    b"\x1f\x8b": ("gzip", gzip.decompress),
    b"BZh": ("bzip2", bz2.decompress),
    b"\xfd7zXZ\x00": ("xz", lzma.decompress),
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes

    @cached_property
    def text(self) -> str:
        """The content with plain newlines. All that matters is ASCII, so any code page will do."""
        marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if self.data.startswith(mark))
        text = self.data.decode(next(marked, "utf-8-sig"), errors="replace")
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text.removesuffix("\x1a")  # DOS's end-of-file mark

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.path, None if line is None else f"line {line}")

    def line_at(self, offset: int) -> int:
        """The number of the line that holds `text[offset]`."""
        return self.text.count("\n", 0, offset) + 1


def open_source(path: Path) -> Source:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(error.strerror or str(error), path) from None
    for magic, (name, decompress) in _DECOMPRESSORS.items():
        if data.startswith(magic):
            try:
                data = decompress(data)
            except (EOFError, OSError, ValueError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"the {name} data is damaged or cut off ({error})", path) from None
            break
    if not data or data.isspace():
        raise InputError("the file is empty", path)
    if looks_like_html(data):
        raise InputError("this is an HTML page, not a graph", path, "line 1")
    return Source(path, data)


def looks_like_html(data: bytes) -> bool:
    head = data[:1024].removeprefix(codecs.BOM_UTF8).lstrip().lower()
    marks = (b"<!doctype html", b"<html", b"<head", b"<body")
    return head.startswith(b"<") and any(mark in head for mark in marks)
