"""One input being read. Only here is a file opened, unpacked and decoded."""

import io
import json
import re
import sys
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import filterfalse, islice
from pathlib import Path, PurePath
from typing import IO, Any, Literal, TypeAlias

from xopen import xopen

from hyperdom._errors import InputError, for_several, option, options_text
from hyperdom._formats.foreign import foreign_cause
from hyperdom._graph.csr import size_fault
from hyperdom._options import BATCHES, ReadOptions
from hyperdom._runtime.control import Stopped
from hyperdom._runtime.machine import lacks_memory, usable_bytes
from hyperdom._runtime.pacing import pace, reserve

Holds: TypeAlias = Literal["graph", "points", "distances"]
Place: TypeAlias = int | str | None  # A number is a line.
Row: TypeAlias = tuple[int, list[str]]  # its line, and its fields
Pieces: TypeAlias = Iterable[tuple[int, str]]  # of whole lines, each with the first one's number
# For each way to read an input, what it means and the options that choose it.
Answers: TypeAlias = dict[str, dict[str, Any]]

AS_NUMBERS: Answers = {"points": {"metric": "euclidean"}, "distances": {"metric": "precomputed"}}
AS_LISTS: Answers = {"lists of neighbours": {"format": "adjlist"}}
DIRECTIONS_NOTE = "Directions are ignored: every edge goes both ways."
OR_SEVERAL = ", or for a row each, use hyperdom.hyperbolicity_table"
LONGEST_LINE = 10_000_000  # characters, in a graph's file
HEAD, PIECE = 2**16, 2**18  # bytes that show the format; characters between two checks of limits
SHOWN_COLUMNS, TU_INDICATOR = 12, "_graph_indicator.txt"
_SHARE_OF_MEMORY = 8  # Reading holds the data several times over, and the graph beside it.
_BYTES_PER_CHARACTER = 50  # of a line of numbers, once it is split
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
NO_DATA = re.compile(r"(?i)(.*/)?(\.[^./]|__macosx|readme|licen[cs]e|copying)")
# KONECT has the edges in out.NAME, and QIIME 2 its result in UUID/data.
_DATA_BESIDE = {r"(.*/)?meta\.": r"(.*/)?out\.", r"[^/]+/metadata\.yaml$": r"[^/]+/data/"}


@dataclass
class Source:
    name: str | None = None  # as messages show it; None for an object in memory
    content: bytes | Path = b""  # A path is read anew on each pass, and so takes no memory.
    options: ReadOptions = field(default_factory=ReadOptions)
    holds: Holds = "graph"
    notes: list[str] = field(default_factory=list)
    most_points: int = 0  # that the caller can use, if there is a limit

    def error(self, cause: str, place: Place = None) -> InputError:
        return InputError(cause, self.name, f"line {place}" if isinstance(place, int) else place)

    def question(
        self, cause: str, answers: Answers, rows: Iterable[Sequence[Any]] = (), place: Place = None
    ) -> InputError:
        """An error that also shows the first rows under numbered columns, and the answers."""
        shown = [list(map(_shortened, row[:SHOWN_COLUMNS])) for row in islice(rows, 3)]
        numbers = [str(at + 1) for at in range(max(map(len, shown), default=0))]
        shown = [numbers, *shown] if shown else []
        widths = [max(len(row[at]) for row in shown if row[at:]) for at in range(len(numbers))]
        excerpt = ["    " + "  ".join(map(str.rjust, row, widths)) for row in shown]
        return with_answers(self.error(cause, place), answers, excerpt)

    def which_member(self, what: str, names: Sequence[str]) -> InputError:
        cause = f"which {what} holds the data? There are {listed(names) or 'none'}"
        return self.question(cause, {"for instance": {"member": names[0]}} if names else {})

    def expect_vertices(self, count: int, line: int | None = None) -> None:
        """Call this before allocating anything for the vertices that an input declares."""
        if fault := size_fault(count):
            raise self.error(f"the graph would have {fault}", line)

    def expect_points(self, count: int) -> None:
        if self.holds == "points" and count > self.most_points > 0:
            cause = f"there are {count:,} points, and {self.most_points:,} are the most"
            raise self.error(f"{cause}; solve random batches, with {option('batches', BATCHES)}")

    def expect_memory(self, needed: int) -> None:
        if lacks_memory(needed):
            raise self.error(f"reading takes {needed / 1e9:.1f} GB, too much for the free memory")
        reserve(needed)

    def _expect_size(self, size: int) -> None:
        if size > (limit := usable_bytes() // _SHARE_OF_MEMORY):
            raise self.error(f"it holds over {limit / 1e9:.1f} GB, too much for the free memory")

    @contextmanager
    def parsing(self, what: str) -> Iterator[None]:
        """Put this around a library's parser. Those raise errors of any class on damaged data."""
        try:
            yield
        except (InputError, MemoryError, Stopped):
            raise
        except Exception as error:
            raise self.error(f"{what} is damaged or cut off ({error!s:.200})") from None

    @property
    def suffix(self) -> str:
        return PurePath(re.sub(r"\.(gz|bz2|xz|zst)$", "", str(self.name).lower())).suffix

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        # Given a name, xopen would trust the suffix of a download that is unpacked already.
        data = self.content
        with io.BytesIO(data) if isinstance(data, bytes) else io.FileIO(data) as file:
            file.name = ""
            with self.parsing("the data"), xopen(file, "rb", threads=0) as stream:
                yield stream

    @cached_property
    def head(self) -> bytes:
        with self.opened() as stream:
            return stream.read(HEAD)

    @cached_property
    def data(self) -> bytes:
        self._expect_size(self.content.stat().st_size if isinstance(self.content, Path) else 0)
        with self.opened() as stream:
            return self.read_all(stream)

    def read_all(self, stream: IO[bytes]) -> bytes:
        data = io.BytesIO()
        while chunk := stream.read(2**22):
            if data.tell():
                pace("bytes", data.tell())
            self._expect_size(data.tell() + len(chunk))
            data.write(chunk)
        return data.getvalue()

    @cached_property
    def encoding(self) -> str:
        return self.options.encoding or json.detect_encoding(self.head)

    @cached_property
    def text(self) -> str:
        self.expect_memory(2 * len(self.data))
        return "".join(piece for _, piece in self.pieces(longest=sys.maxsize))

    def pieces(self, start: int = 1, longest: int = 0) -> Iterator[tuple[int, str]]:
        """The text from the line `start` on."""
        most = LONGEST_LINE if self.holds == "graph" else usable_bytes() // _BYTES_PER_CHARACTER
        line, longest = 1, longest or most
        with self.opened() as data:
            text = io.TextIOWrapper(data, self.encoding, "backslashreplace")
            while piece := text.read(PIECE) + text.readline(longest):
                if line > 1:
                    pace("line", line)
                if len(piece) - piece.rfind("\n", 0, -1) > longest:
                    cause = f"the line is longer than the limit of {longest:,} characters"
                    raise self.error(cause, line + piece.count("\n", 0, -1))
                quotes = piece.count('"')  # A quoted field may go on in further lines.
                while quotes % 2 and len(piece) < 4 * PIECE and (last := text.readline(longest)):
                    piece, quotes = piece + last, quotes + last.count('"')
                first, line = line, line + piece.count("\n")
                if line >= start:  # Joined files have further byte-order marks, DOS an end mark.
                    piece = piece.split("\n", max(0, start - first))[-1].replace("\ufeff", "")
                    yield max(first, start), piece.removesuffix("\x1a")

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, piece in self.pieces():
            yield from enumerate(piece.removesuffix("\n").split("\n"), first)

    def words(self, comments: str = "") -> Iterator[Row]:
        """Those of each line that is neither blank nor a comment."""
        split = ((number, line.split()) for number, line in self.lines())
        return ((number, words) for number, words in split if words and words[0][0] not in comments)

    def integers(self, words: Sequence[str], line: int) -> list[int]:
        for word in filterfalse(_INTEGER.fullmatch, words):
            raise self.error(f"expected an integer of up to 18 digits, found {word!r:.40}", line)
        return list(map(int, words))

    @cached_property
    def zipped_format(self) -> str | None:
        """Its name, if this is a zip file that is a format of its own."""
        if not self.head.startswith(b"PK\x03\x04"):
            return None
        with self.parsing("the archive"), zipfile.ZipFile(io.BytesIO(self.data)) as zipped:
            names, size = zipped.namelist(), sum(entry.file_size for entry in zipped.infolist())
        is_npz = all(name.endswith(".npy") for name in names)
        name = "xlsx" if "xl/workbook.xml" in names else "npz" if is_npz else None
        self._expect_size(size if name else 0)
        return name

    @property
    def is_archive(self) -> bool:
        is_zip = self.head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not self.zipped_format
        return is_zip or self.head[257:263] in (b"ustar\0", b"ustar ")

    @cached_property
    def members(self) -> dict[str, Callable[[], Any]]:
        """The paths of the files in this zip or tar archive, and what opens each."""
        with self.parsing("the tar or zip archive"):
            if self.head.startswith(b"PK"):
                zipped = zipfile.ZipFile(io.BytesIO(self.data))
                return {n: partial(zipped.open, n) for n in zipped.namelist() if n[-1] != "/"}
            tar = tarfile.open(fileobj=io.BytesIO(self.data))  # noqa: SIM115
            return {entry.name: partial(tar.extractfile, entry) for entry in tar if entry.isfile()}

    def member(self, wanted: str | None) -> "Source":
        names = list(self.members)
        found = [name for name in names if name.endswith(wanted or "") and not NO_DATA.match(name)]
        for sign, data in _DATA_BESIDE.items():
            if any(re.match(sign, name) for name in found):
                found = [name for name in found if re.match(data, name)] or found
        found = [name for name in names if f"/./{name}".endswith(f"/{wanted}")] or found
        if wanted and len(found) != 1:
            raise self.error(f"the archive has {len(found) or 'no'} files called {wanted}")
        if any(name.endswith(TU_INDICATOR) for name in found) and not wanted:
            raise self.error(f"this is a TUDataset; {for_several()}")
        if len(found) != 1:
            raise self.which_member("file of the archive", found)
        with self.parsing("the tar or zip archive"):
            content = self.read_all(self.members[found[0]]())
        options = replace(self.options, member=None)
        return Source(f"{self.name}/{found[0]}", content, options, self.holds)


def open_source(path: Path, options: ReadOptions | None = None, holds: Holds = "graph") -> Source:
    is_input = path == Path("-")
    name = "standard input" if is_input else str(path)
    source = Source(name, path, options or ReadOptions(), holds)
    try:
        if is_input or not path.is_file():  # A pipe can be read only once.
            source.content = source.read_all(sys.stdin.buffer if is_input else path.open("rb"))
        _checked(source)
    except OSError as error:
        advice = f"; {for_several()}" * isinstance(error, IsADirectoryError)
        raise source.error((error.strerror or str(error)) + advice) from None
    return _checked(source.member(source.options.member)) if source.is_archive else source


def _checked(source: Source) -> Source:
    if cause := foreign_cause(str(source.name), source.head):
        raise source.error(cause)
    if not source.head.strip() and not source.data.strip():
        raise source.error("the file is empty")
    if source.holds == "graph":  # It is unpacked once. Points may be far too many for that.
        source.content = source.data
    return source


def with_answers(error: InputError, answers: Answers, excerpt: Sequence[str] = ()) -> InputError:
    offers = [f"  {meaning}: {options_text(options)}" for meaning, options in answers.items()]
    error.args = ("\n".join([str(error), *excerpt, *offers]),)
    return error


def _shortened(cell: object) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in str(cell)[:21])
    return text if len(text) <= 20 else text[:19] + "…"


def listed(names: Iterable[object]) -> str:
    shown = [f"{name!r:.60}" for name in islice(names, 21)]
    return ", ".join(shown[:20]) + ", …" * (len(shown) > 20)
