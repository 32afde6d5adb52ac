"""A file of numbers, read piece by piece. Its text can be many times the size of its values."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import DAMAGE, decompressing, is_archive, is_safetensors
from hyperdom._formats.foreign import foreign_cause
from hyperdom._formats.rows import NumberedLine
from hyperdom._formats.source import STANDARD_INPUT, Source, as_western, open_source
from hyperdom._options import ReadOptions
from hyperdom._runtime.machine import usable_bytes
from hyperdom._runtime.pacing import SLICE_ENTRIES, pace

_HEAD = 2**16
_BYTES_PER_CHARACTER = 50  # of a line, once it is split
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 300, 2_000_000
_UNDECODED = re.compile("[\udc80-\udcff]")


class Stream(NamedTuple):
    source: Source  # of a large file, its data is only the start
    opener: Callable[[], IO[bytes]]
    path: Path | None = None  # of a large file

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as packed:
                yield decompressing(packed)
        except InputError:
            raise
        except UnicodeError:
            cause = f"the text is not in the expected encoding; name it with {option('encoding')}"
            raise self.source.error(cause) from None
        except DAMAGE as error:
            raise self.source.error(f"the data is damaged or cut off ({error})") from None

    def lines(self) -> Iterator[NumberedLine]:
        """Those that are not blank, without their ends."""
        encoding = self.source.options.encoding or self.source.evident_encoding()
        errors = "strict" if encoding else "surrogateescape"
        longest, unpaced = usable_bytes() // _BYTES_PER_CHARACTER, 0
        with self.opened() as data, io.TextIOWrapper(data, encoding or "utf-8", errors) as text:
            for number, line in enumerate(iter(partial(text.readline, longest), ""), 1):
                if len(line) == longest:
                    raise self.source.error("the line is too long for the free memory", number)
                if (unpaced := unpaced + len(line)) > SLICE_ENTRIES:
                    pace("line", number)
                    unpaced = 0
                line = line.rstrip("\n\x1a").lstrip("\ufeff")
                if not line.isascii() and _UNDECODED.search(line):
                    line = as_western(line.encode(errors="surrogateescape"))
                    self.source.guessed_encoding = True
                if line and not line.isspace():
                    yield number, line

    def first_lines(self) -> list[NumberedLine]:
        sample, size = [], 0
        for number, line in self.lines():
            sample.append((number, line))
            size += len(line)
            if len(sample) == _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and len(sample) > 20):
                break
        return sample


def open_stream(path: Path, options: ReadOptions) -> Stream:
    if path != STANDARD_INPUT and _is_large_file(path):
        stream = Stream(Source(str(path), b"", options), lambda: path.open("rb"), path)
        with stream.opened() as data:
            stream.source.data = data.read(_HEAD)
        if cause := foreign_cause(str(path), stream.source.data):
            raise stream.source.error(cause)
        if is_safetensors(stream.source.data) or not (
            options.member or is_archive(stream.source.data)
        ):
            return stream
    return stream_of(open_source(path, options))


def stream_of(source: Source) -> Stream:
    return Stream(source, lambda: io.BytesIO(source.data))


def _is_large_file(path: Path) -> bool:
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return len(file.read(_HEAD)) == _HEAD
    except OSError:
        return False  # `open_source` has the message
