"""The one place where an input file is opened, unpacked and decoded."""

import codecs
import sys
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePath

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import (
    Unpackable,
    decompressed,
    is_archive,
    is_safetensors,
    packed_format,
    read_all,
    take_member,
)
from hyperdom._formats.foreign import foreign_cause, looks_like_html
from hyperdom._graph.csr import size_fault
from hyperdom._options import ReadOptions
from hyperdom._runtime.machine import usable_bytes
from hyperdom._runtime.pacing import reserve

STANDARD_INPUT = Path("-")
DIRECTIONS_NOTE = "Directions are ignored: every edge goes both ways."

_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Latin-1, with Windows' letters where it has any. No two bytes give the same character.
_WESTERN = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
_FROM_WESTERN = {ord(letter): byte for byte, letter in _WESTERN.items()}


@dataclass
class Source:
    name: str  # as messages show it
    data: bytes
    options: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)  # what the user should know of the reading
    guessed_encoding: bool = False

    @property
    def suffix(self) -> str:
        name = PurePath(self.name.lower())
        return (name.with_suffix("") if name.suffix in _COMPRESSED_SUFFIXES else name).suffix

    @cached_property
    def text(self) -> str:
        """The content, with plain newlines."""
        reserve(len(self.data))
        text = self._decoded().removeprefix("\ufeff")
        if "\r" in text:
            reserve(len(text))
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text.removesuffix("\x1a")  # DOS's end-of-file mark

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, None if line is None else f"line {line}")

    def line_at(self, offset: int) -> int:
        """The number of the line that holds `text[offset]`."""
        return self.text.count("\n", 0, offset) + 1

    def expect_size(self, nodes: int, line: int | None) -> None:
        """Call this before allocating anything for the vertices that a header declares."""
        if fault := size_fault(nodes):
            raise self.error(f"the header declares {fault}", line)

    def expect_memory(self, needed: int) -> None:
        if needed > usable_bytes():
            raise self.error(f"reading takes {needed / 1e9:.1f} GB, too much for the free memory")

    def as_utf8(self, text: str) -> str:
        """What a piece of text in the guessed encoding would be in UTF-8."""
        latin = text.translate(_FROM_WESTERN)
        return latin.encode("latin-1", "replace").decode(errors="replace")

    def _decoded(self) -> str:
        encoding = self.options.encoding or self.evident_encoding()
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                cause = f"this is not {encoding} text; name its encoding with {option('encoding')}"
                raise InputError(cause, self.name, f"byte {error.start}") from None
        self.guessed_encoding = True
        return as_western(self.data.removeprefix(codecs.BOM_UTF8))

    def evident_encoding(self) -> str | None:
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.data.startswith(mark):
                return encoding
        # Without a mark, UTF-16 shows in the zero halves of its newlines and ASCII characters.
        head = self.data[:200]
        zeros = {"utf-16-be": head[0::2].count(0), "utf-16-le": head[1::2].count(0)}
        encoding = max(zeros, key=zeros.__getitem__)
        return encoding if zeros[encoding] > 4 * min(zeros.values()) + len(head) // 8 else None


def guessed_encoding_note() -> str:
    return f"Text that is not UTF-8 was read as Windows-1252; see {option('encoding')}."


def as_western(data: bytes) -> str:
    return data.decode("latin-1").translate(_WESTERN)


def open_source(path: Path, options: ReadOptions | None = None) -> Source:
    options = options or ReadOptions()
    name = "standard input" if path == STANDARD_INPUT else str(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else path.open("rb") as stream:
            data = decompressed(read_all(stream))
        if cause := foreign_cause(name, data):
            raise InputError(cause, name)
        if is_archive(data):
            member, data = take_member(data, options.member)
            name += f"/{member}" * bool(member)
            data = decompressed(data)
            if cause := foreign_cause(name, data):
                raise InputError(cause, name)
            if member and packed_format(data):  # its size is checked too, and its sheet is open
                data, options = take_member(data, None)[1], replace(options, member=None)
        elif options.member and not is_safetensors(data):
            raise Unpackable(
                f"{option('member')} goes with a tar or zip archive, which this is not"
            )
    except OSError as error:
        raise InputError(error.strerror or str(error), name) from None
    except Unpackable as error:
        raise InputError(str(error), name) from None
    if not data or data.isspace():
        raise InputError("the file is empty", name)
    if looks_like_html(data):
        raise InputError("this is an HTML page, not a graph", name, "line 1")
    return Source(name, data, options)
