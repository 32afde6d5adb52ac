"""Word vectors: word2vec's text and binary forms, and GloVe's text, which lacks the first line."""

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.rows import NumberedLine
from hyperdom._formats.source import Source, as_western
from hyperdom._formats.tables.cells import Cells, is_number
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.table import Table
from hyperdom._runtime.jit import Array

_COUNTS = re.compile(r"\s*+([0-9]{1,12})[ \t]++([0-9]{1,9})\s*+")
_BINARY_COUNTS = re.compile(rb"([0-9]{1,12}) ([1-9][0-9]{0,8}) ?\r?\n")
_NO_TEXT = re.compile(rb"[\x00-\x08\x0e-\x19\x80-\xff]")
_TEXT_ROW = re.compile(rb".*[ \t][-+.,\deE]++[ \t]*+")
_WORD = re.compile(r"[^ \t]++")  # other blanks are words, or parts of them
_LONGEST_WORD = 10_000  # bytes
_CHUNK = 2**20


def binary_counts(data: bytes) -> re.Match[bytes] | None:
    """The first line, if the rest is word2vec's binary form."""
    counts = _BINARY_COUNTS.match(data)
    if not counts:
        return None
    body = data[counts.end() : 2**16]
    rows = [row[-200:] for row in body.splitlines()[:9] if row.strip()]
    is_text = 2 * sum(bool(_TEXT_ROW.fullmatch(row)) for row in rows) > len(rows)
    return counts if not is_text and _NO_TEXT.search(body) else None


def read_binary(stream: Stream, counts: re.Match[bytes], request: Request) -> Table:
    source, count, width = stream.source, int(counts[1]), int(counts[2])
    source.expect_memory(4 * count * width)
    values, words = np.empty((count, width), np.float32), []
    with stream.opened() as data:
        data.read(counts.end())
        held, at = b"", 0
        for row in range(count):
            if len(held) - at < _LONGEST_WORD + 4 * width:
                held, at = held[at:] + data.read(_CHUNK + 4 * width), 0
            end = held.find(b" ", at, at + _LONGEST_WORD)
            if end < 0 or end + 1 + 4 * width > len(held):
                raise source.error(f"the first line declares {count:,} words, but {row:,} follow")
            words.append(_decoded(source, held[at:end].removeprefix(b"\n")))
            values[row] = np.frombuffer(held, "<f4", width, end + 1)
            at = end + 1 + 4 * width
        if (held[at:] + data.read(_CHUNK)).strip():
            raise source.error(
                f"the file goes on past {count:,} words of {width:,} numbers of 32 bits"
            )

    def place(row: int, column: int | None) -> str:
        number = "" if column is None else f", column {column + 1}"
        return f"word {row + 1} ({words[row]!r:.40}){number}"

    return _table(values, words, request)._replace(layout="word2vec binary", place=place)


def _table(values: Array, words: list[str], request: Request) -> Table:
    width = values.shape[1] + 1
    table = Table(
        values, range(1, width), width, "a word and its vector in each line", (), {0: words}
    )
    return table.without(request.dropped((), width))


def _decoded(source: Source, word: bytes) -> str:
    try:
        return word.decode(source.options.encoding or "utf-8")
    except UnicodeDecodeError:
        source.guessed_encoding = True
        return as_western(word)


def text_counts(first: list[NumberedLine]) -> tuple[int, int] | None:
    """The numbers of words and of dimensions, if the first line has them."""
    counts = _COUNTS.fullmatch(first[0][1])
    if not counts or len(first) < 2:
        return None
    width, words = int(counts[2]), first[1][1].split()
    is_wider = len(words) > 2 or (width == 1 and not is_number(words[0]))
    return (
        (int(counts[1]), width)
        if width and is_wider and first[0][1].split() != ["0", "1"]
        else None
    )


def read_word2vec(stream: Stream, count: int, width: int, request: Request) -> Table:
    table = read_vectors(stream.source, islice(stream.lines(), 1, None), width, request)
    if table.rows != count:
        cause = f"this line declares {count:,} words, but {table.rows:,} follow"
        raise stream.source.error(cause, 1)
    return table._replace(layout="word2vec text")


def read_vectors(
    source: Source, lines: Iterable[NumberedLine], width: int, request: Request
) -> Table:
    """Lines of a word and `width` numbers. The word may be anything, also several or a blank."""
    cells, words, columns = Cells(source), [], range(1, width + 1)
    for number, line in lines:
        fields = line.split() if line.isascii() else _WORD.findall(line)
        word, numbers = " ".join(fields[:-width]), fields[-width:]
        is_blank = len(fields) == width and line[0].isspace()
        extra = fields[-width - 1] if len(fields) > width + 1 else ""
        is_long = is_number(extra) and (not extra.isdecimal() or all(map(str.isdecimal, numbers)))
        if is_long or not (word or is_blank):
            cause = f"expected a word and {width:,} numbers, found {len(fields) - 1:,}"
            raise source.error(cause, number)
        if extra and not any("has blanks" in note for note in request.notes):
            request.notes.append(f"The word {word[:40]!r} in line {number} has blanks in it.")
        cells.add(number, numbers, columns)
        words.append(word or line[0])

    def place(row: int, column: int | None) -> str:
        line = f"line {cells.line_of_row(row)}"
        return line if column is None else f"{line}, column {column + 1}"

    return _table(cells.values().reshape(-1, width), words, request)._replace(place=place)
