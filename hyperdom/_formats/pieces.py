"""A long text in pieces of whole lines, between which a run can stop."""

import re
from collections.abc import Iterator

from hyperdom._runtime.pacing import pace, reserve

_CHARACTERS = 2**18


def pieces_of(text: str) -> Iterator[str]:
    """Without the newlines between them."""
    start = 0
    while start < len(text):
        if start:
            pace("text", start, len(text))
        end = text.find("\n", start + _CHARACTERS, len(text) - 1)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def lines_of(text: str) -> Iterator[str]:
    """All at once would take many times the text's size."""
    return (line for piece in pieces_of(text) for line in piece.split("\n"))


def without(pattern: re.Pattern[str], text: str) -> str:
    """For a pattern that stays within a line."""
    reserve(2 * len(text))
    return "\n".join(pattern.sub("", piece) for piece in pieces_of(text))
