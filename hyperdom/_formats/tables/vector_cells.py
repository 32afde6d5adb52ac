"""Cells of text that hold a vector, such as `[0.1, 0.2]`, `array([0.1 0.2])` or `0.1;0.2`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from hyperdom._formats.rows import NumberedLine
from hyperdom._formats.source import Source
from hyperdom._formats.tables.cells import is_dressed, is_number

_OPENING = re.compile(r"(?:(?:np\.)?array\(|tensor\()?+[\[({]++\s*+")
_CLOSING = re.compile(r"[\])}]++(?:,\s*+\w++=[^\[\]]*+)?,?$")
_SCALAR = re.compile(r"(?:np\.)?float\d\d\(([^()]*+)\)")
_BETWEEN = re.compile(r"\s*+[,;|]\s*+|\s++")
_BETWEEN_DECIMAL_COMMAS = re.compile(r"\s*+[;|]\s*+|(?<!,)\s++")
_BRACKETED = re.compile(
    r"""("[^"]*+")|(?<![^\s,;|:])(\[++[-+.\d\s][-+.,;\deE\s]*+\]++),?(?![^\s,;|])"""
)
_UNCLOSED = re.compile(r"\[\s*+[-+.\deE]++[ ,][-+.,\deE ]*+$")
_START = 200  # characters, which tell what a cell is


def items_of(cell: str) -> list[str]:
    """The texts of its numbers."""
    cell = _SCALAR.sub(r"\1", cell) if "(" in cell else cell
    if opening := _OPENING.match(cell):
        closing = _CLOSING.search(cell, max(opening.end(), len(cell) - _START))
        cell = cell[opening.end() : closing.start()] if closing else cell
    return _split(cell.strip().removesuffix(","))


def _split(text: str) -> list[str]:
    """Where something else parts the numbers too, a comma between digits is part of a number."""
    is_mixed = re.search(r"\d,\d", text) and re.search(r"\d(?:\s*+[;|]|\s++[-+\d])", text)
    return (_BETWEEN_DECIMAL_COMMAS if is_mixed else _BETWEEN).split(text)


def is_vector(cell: str) -> bool:
    """By its start alone, so that a fault further on is reported and not taken for text."""
    if is_number(cell) or is_dressed(cell):
        return False
    opening = _OPENING.match(cell)
    items = _split(_SCALAR.sub(r"\1", cell[opening.end() if opening else 0 :][:_START]))
    if opening:
        return len(items) > 1 and is_number(items[0]) and bool(_CLOSING.search(cell[-_START:]))
    return len(items) > 1 and all(map(is_number, items[: -1 if len(cell) > _START else None]))


def holds_vectors(cells: Sequence[str], numbers_beside: int) -> bool:
    """Whether a column does, in a table with so many other columns of numbers."""
    vectors = [cell for cell in cells if is_vector(cell)]
    if not vectors or 2 * len(vectors) < sum(map(bool, cells)):
        return False
    lengths = {len(items_of(cell)) for cell in vectors}
    if any("." in cell or "e-" in cell for cell in vectors):
        # Two numbers without square brackets are more often an interval, or two unsplit fields.
        is_list = all("[" in cell and "]" in cell for cell in vectors)
        return is_list or max(lengths) > min(2, numbers_beside)
    # Beside numbers, a list of integers is more often a date, a cell of a grid or some tokens.
    return not numbers_beside or (len(lengths) == 1 and all("[" in cell for cell in vectors))


def with_whole_vectors(
    lines: Iterable[NumberedLine], source: Source | None = None
) -> Iterator[NumberedLine]:
    """Each printed list in quotes, and in one line even if NumPy wrapped it.

    Without the `source`, the lines are a sample, and may end within a list.
    """

    def quoted(match: re.Match[str]) -> str:
        return match[1] or f'"{match[2]}"' + match[0][len(match[2]) :]

    remaining = iter(lines)
    for number, line in remaining:
        parts, is_open = [line], bool(_UNCLOSED.search(line))
        while is_open and (later := next(remaining, None)):
            parts.append(later[1])
            is_open = "]" not in later[1]
        if is_open and source:
            raise source.error("a bracket is not closed", number)
        if "[" not in line:
            yield number, line
        elif not is_open:
            yield number, _BRACKETED.sub(quoted, " ".join(parts).rstrip().removesuffix(","))
