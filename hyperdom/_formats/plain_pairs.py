"""The ends of edges from lines with nothing unusual in them, several times faster than NumPy."""

from collections.abc import Sequence

import numpy as np

from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.pacing import reserve

# What a byte can be.
_UNUSUAL, _PLAIN, _TAG, _BLANK, _DELIMITER, _NEWLINE = range(6)
_ZERO, _MOST_DIGITS = ord("0"), 18


class PlainPairs:
    def __init__(
        self, columns: tuple[int, int], delimiter: str | None, marks: str, tags: Sequence[str] = ()
    ) -> None:
        """A `delimiter` of None is any run of blanks. One of the `tags` starts each line."""
        self._columns, self._is_tagged = columns, bool(tags)
        self._kinds = np.full(256, _UNUSUAL, np.uint8)
        self._kinds[ord(" ") : ord("~") + 1] = _PLAIN
        between = (" \t", _BLANK) if delimiter is None else (delimiter, _DELIMITER)
        for letters, kind in (("".join(tags), _TAG), between, (marks + '"', _UNUSUAL)):
            self._kinds[[ord(letter) for letter in letters if letter.isascii()]] = kind
        self._kinds[ord("\n")] = _NEWLINE

    def of(self, piece: str) -> Array | None:
        """None if any line has a comment, a quote, a sign, a missing end or the like."""
        if not piece.isascii():
            return None
        text = np.frombuffer(f"{piece}\n".encode(), np.uint8)
        pairs = np.empty((len(text) // 2, 2), np.int64)
        count = _parse(text, self._kinds, *self._columns, self._is_tagged, pairs)
        return None if count < 0 else pairs[:count]


def narrowed(pairs: Array) -> Array:
    """A copy, of half the size if the ids allow it."""
    fits = pairs.min(initial=0) >= -(2**31) and pairs.max(initial=0) < 2**31
    return pairs.astype(np.int32 if fits else np.int64)


def joined(parts: list[Array]) -> Array:
    reserve(sum(part.nbytes for part in parts))
    return np.concatenate(parts) if parts else np.empty((0, 2), np.int32)


@kernel
def _parse(text: Array, kinds: Array, tail: int, head: int, is_tagged: bool, pairs: Array) -> int:
    """Returns the number of pairs, or -1. The text ends with a newline."""
    at = count = column = 0
    while at < len(text):
        while kinds[text[at]] == _BLANK:
            at += 1
        start, value, is_number = at, 0, True
        while _PLAIN <= kinds[text[at]] <= _TAG:
            digit = text[at] - _ZERO
            value, is_number = 10 * value + digit, is_number & (0 <= digit <= 9)
            at += 1
        after = kinds[text[at]]
        if after == _UNUSUAL:
            return -1
        if at > start or after == _DELIMITER:
            if column in (tail, head):
                if not (is_number and 0 < at - start <= _MOST_DIGITS):
                    return -1
                pairs[count, int(column == head)] = value
            elif is_tagged and column == 0 and (at - start != 1 or kinds[text[start]] != _TAG):
                return -1
            column += 1
        if after == _NEWLINE and column:
            if column <= max(tail, head) or tail == head:
                return -1
            count, column = count + 1, 0
        at += 1
    return count
