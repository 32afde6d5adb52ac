"""From the text of ids to vertices."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import islice

import numpy as np

from hyperdom._formats.rows import NUMBER
from hyperdom._formats.source import Source
from hyperdom._graph.csr import Ends, ends_of_integers, occurring
from hyperdom._runtime.jit import Array
from hyperdom._runtime.machine import resident_bytes
from hyperdom._runtime.pacing import paced

MISSING = re.compile(r"n/?a|nan|null|none|<na>|-?inf(inity)?|#[\w/]++[!?]?|[-?.]", re.IGNORECASE)
ERROR_CELL = re.compile(r"#(N/A|NV|[A-Z]{3,8}(/0)?[!?])")  # as spreadsheets write them

# With this many digits, 1.234E+11 is a spreadsheet's rounding more likely than someone's id.
_ROUNDED_DIGITS = 4
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")
_PLACEHOLDERS = frozenset(["NA", "N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N", "-"])
_BATCH = 2**16
# What building the graph takes, beyond what is held while the edges are collected.
_BYTES_PER_EDGE, _BYTES_PER_ID = 48, 64

# Each call goes through the edges anew, and gives the line and the two ids of each.
TextEdges = Callable[[], Iterator[tuple[int, str, str]]]


def ends_of_texts(source: Source, edges: TextEdges) -> Ends:
    """Ids are integers if all are, and text otherwise."""

    def line_of(text: str) -> int:
        return next((line for line, *ends in edges() if text in ends), 1)

    texts, codes = _coded(source, edges())
    if not texts:
        raise source.error("the file has no edges")
    used = [np.flatnonzero(occurring(codes[:, side], len(texts))) for side in (0, 1)]
    numbers = [
        _integers(source, (texts[code] for code in paced("ids", side)), line_of) for side in used
    ]
    if all(values and max(map(abs, values)) < 2**63 for values in numbers):
        value = np.zeros(len(texts), np.int64)
        for side, values in zip(used, numbers, strict=True):
            value[side] = values
        _note_padding(source, texts, value, line_of)
        return ends_of_integers(value[codes])

    # A column of integers may have been saved as 1.0, beside another that has 1 among words.
    columns = [np.array(texts, object)[side] for side in used]
    for column, values in zip(columns, numbers, strict=True):
        for at, integer in enumerate(paced("ids", values)):
            column[at] = str(integer) if "." in column[at] else column[at]
    labels = sorted({*columns[0], *columns[1]})
    _expect_names(source, labels, line_of)
    _note_placeholders(source, columns, line_of)
    same = _look_alikes(source, labels, line_of)
    ids = np.array([label for label in labels if label not in same], object)
    _note_near_misses(source, ids, line_of)
    vertex = {label: v for v, label in enumerate(paced("ids", ids))}
    for end, column in enumerate(columns):
        renumbered = np.zeros(len(texts), np.int32)
        renumbered[used[end]] = [vertex[same.get(text, text)] for text in paced("ids", column)]
        codes[:, end] = renumbered[codes[:, end]]
    return Ends(ids, codes)


def _coded(source: Source, edges: Iterator[tuple[int, str, str]]) -> tuple[list[str], Array]:
    """The distinct texts, and each edge as two positions among them. No text is held twice."""
    code: dict[str, int] = {}
    codes, before = array("i"), -1
    while len(codes) > before:
        before = len(codes)
        for _, tail, head in islice(edges, _BATCH):
            codes.append(code.setdefault(tail, len(code)))
            codes.append(code.setdefault(head, len(code)))
        if len(codes) - before == 2 * _BATCH:
            to_come = len(codes) // 2 * _BYTES_PER_EDGE + len(code) * _BYTES_PER_ID
            source.expect_memory(resident_bytes() + to_come)
    return list(code), np.frombuffer(codes, np.intc).reshape(-1, 2)


def _expect_names(source: Source, labels: list[str], line_of: Callable[[str], int]) -> None:
    words = [label for label in paced("ids", labels) if not NUMBER.fullmatch(label)]
    if 0 < len(words) < len(labels) and all(map(MISSING.fullmatch, words)):
        cause = f"{words[0][:40]!r} stands where a number should; fill it in or drop the row"
        raise source.error(cause, line_of(words[0]))
    if error := next(filter(ERROR_CELL.fullmatch, paced("ids", words)), None):
        cause = f"{error!r} stands where an id should; fill it in or drop the row"
        raise source.error(cause, line_of(error))
    if 0 < len(words) < len(labels) / 2:
        source.notes.append(
            f"Most ids are numbers, but not {words[0][:40]!r} in line {line_of(words[0])}. "
            "All were read as text."
        )


def _note_placeholders(source: Source, columns: list[Array], line_of: Callable[[str], int]) -> None:
    """A vertex may be called NA, but then it is seldom at just one end of the edges."""
    tails, heads = (_PLACEHOLDERS.intersection(column) for column in columns)
    for text in sorted(tails ^ heads)[:1]:
        source.notes.append(
            f"{text!r} in line {line_of(text)} was read as a vertex. If it marks a missing value, "
            "drop its rows."
        )


def _note_near_misses(source: Source, labels: Array, line_of: Callable[[str], int]) -> None:
    first: dict[str, str] = {}
    for label in paced("ids", labels):
        folded = unicodedata.normalize("NFKC", label).lower().removesuffix(".")
        if len(label) > 1 and (other := first.setdefault(folded, label)) != label:
            source.notes.append(
                f"{other[:40]!r} in line {line_of(other)} and {label[:40]!r} in line "
                f"{line_of(label)} are spelled almost alike, but are two vertices."
            )
            return


def _note_padding(
    source: Source, texts: list[str], values: Array, line_of: Callable[[str], int]
) -> None:
    first: dict[int, str] = {}
    for text, value in zip(paced("ids", texts), values.tolist(), strict=True):
        if text.isdecimal() and first.setdefault(value, text) != text:
            source.notes.append(
                f"Ids are read as integers, so {text} in line {line_of(text)} is {first[value]}."
            )
            return


def _look_alikes(
    source: Source, labels: list[str], line_of: Callable[[str], int]
) -> dict[str, str]:
    """For ids that differ from another only in ways that do not show, that other."""
    unusual = [label for label in labels if not label.isascii()]
    known, first, same = set(labels), dict[str, str](), {}
    for label in unusual:
        if source.guessed_encoding and source.as_utf8(label) in known:
            cause = "the file mixes UTF-8 with another encoding; save all of it as UTF-8"
            raise source.error(cause, line_of(label))
        plain = unicodedata.normalize("NFC", label.translate(_INVISIBLE))
        other = plain if plain in known else first.setdefault(plain, label)
        if other != label:
            same[label] = other
    for label in islice(same, 1):
        source.notes.append(
            f"Ids that look the same were merged, such as {label[:40]!a} in line {line_of(label)}."
        )
    return same


def _integers(source: Source, texts: Iterable[str], line_of: Callable[[str], int]) -> list[int]:
    """The value of each text, or nothing unless all are integers."""
    values, abbreviated = [], None
    for text in texts:
        if len(text) > 100 or not NUMBER.fullmatch(text):
            return []
        if text.isdecimal():
            values.append(int(text))
            continue
        number = Decimal(text)
        if number != int(number):
            return []
        values.append(int(number))
        _, digits, exponent = number.as_tuple()
        if int(exponent) > 0 and (abbreviated is None or len(digits) >= _ROUNDED_DIGITS):
            abbreviated = text
    if abbreviated:
        line = line_of(abbreviated)
        if len(Decimal(abbreviated).as_tuple().digits) >= _ROUNDED_DIGITS:
            cause = (
                f"the id {abbreviated} has lost its last digits; save the ids in full, or as text"
            )
            raise source.error(cause, line)
        source.notes.append(f"The id {abbreviated} in line {line} was taken to be exact.")
    return values
