"""The lines of a text that are weighed, to find how it is laid out."""

from typing import NamedTuple

from hyperdom._formats.rows import NumberedLine, comment_marks, numbered_lines, without_comments
from hyperdom._formats.source import Source
from hyperdom._runtime.pacing import pace

_WHOLE_LINES, _FIRST_LINES, _SPREAD_LINES = 10_000, 1000, 4000
_MOST_CHARACTERS = 2_000_000  # in each of those parts


class Excerpt(NamedTuple):
    """All lines of a small file, or a large one's first lines and others from all over it."""

    first: list[NumberedLine]
    spread: list[NumberedLine]
    whole: bool

    def content(self, marks: str) -> list[NumberedLine]:
        return list(without_comments(self.first + self.spread, marks))


def excerpt_of(source: Source) -> Excerpt:
    text, marks = source.text, comment_marks(source)
    first, size, content = [], 0, 0
    small = len(text) <= _MOST_CHARACTERS and text.count("\n") <= _WHOLE_LINES
    for number, line in numbered_lines(source):
        first.append((number, line))
        size += len(line) + 1
        content += any(without_comments([(number, line)], marks))
        if not small and content > 3 and (content >= _FIRST_LINES or size > _MOST_CHARACTERS):
            break
    else:
        return Excerpt(first, [], whole=True)

    pace("text", size, len(text))
    spread, number, start = [], len(first) + 1, size
    count = max(1, min(_SPREAD_LINES, _MOST_CHARACTERS * len(first) // size))
    for step in range(1, count + 1):
        inside = size + (len(text) - size - 2) * step // count
        found = text.rfind("\n", start, max(start, inside)) + 1
        if found > start:
            number, start = number + text.count("\n", start, found), found
            end = text.find("\n", start)
            spread.append((number, text[start : end if end >= 0 else None].lstrip("\ufeff")))
    return Excerpt(first, spread, whole=False)
