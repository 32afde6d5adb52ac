"""From the text of cells to numbers."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.ids import MISSING
from hyperdom._formats.number_syntax import DECIMAL_COMMA, PLAIN_SYNTAX, Syntax
from hyperdom._formats.source import Source
from hyperdom._runtime.jit import Array

# With a sign of money or percent, or with marks between thousands.
_DRESSED = re.compile(r"[-−+($€£]*(\d{1,3}([.,'’\s]\d{3})+|\d+)([.,]\d+)? ?[-%)€]?")
_FIRST_CHECK = 2**23  # values


def is_number(cell: str) -> bool:
    """In any spelling."""
    return PLAIN_SYNTAX.number_in(cell) is not None or bool(DECIMAL_COMMA.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Neither a number, however it is dressed, nor a mark for a missing one."""
    return bool(cell) and not (is_number(cell) or MISSING.fullmatch(cell) or is_dressed(cell))


def is_dressed(cell: str) -> bool:
    return len(cell) < 40 and bool(_DRESSED.fullmatch(cell)) and not cell.isdecimal()


def is_unbalanced(cell: str) -> bool:
    return sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}"))


class Cells:
    """The numbers of a file, in its order, and the line of each."""

    def __init__(self, source: Source, syntax: Syntax = PLAIN_SYNTAX) -> None:
        self.source, self.syntax = source, syntax
        self._values, self._lines, self._starts = array("d"), array("q"), array("q")
        self._next_check = _FIRST_CHECK

    def __len__(self) -> int:
        return len(self._values)

    def add(self, line: int, cells: Sequence[str], columns: Sequence[int]) -> None:
        """`columns` says where in the line each cell is, from 0."""
        start = len(self._values)
        self._lines.append(line)
        self._starts.append(start)
        try:
            if self.syntax != PLAIN_SYNTAX or "_" in "".join(cells):
                raise ValueError
            self._values.extend(map(float, cells))
        except ValueError:
            del self._values[start:]
            for cell, column in zip(cells, columns, strict=True):
                if (value := self.syntax.number_in(cell)) is None:
                    raise self._fault(cell, line, column) from None
                self._values.append(value)
        if start > self._next_check:
            self._next_check += start // 4
            self.source.expect_memory(12 * start)

    def values(self) -> Array:
        """Not a copy. No cells may be added afterwards."""
        return np.frombuffer(self._values, np.float64)

    def line_of(self, position: int) -> int:
        return self._lines[bisect_right(self._starts, position) - 1]

    def line_of_row(self, row: int) -> int:
        """If each row was added as a whole."""
        return self._lines[row]

    def _fault(self, cell: str, line: int, column: int) -> InputError:
        cause = f"expected a number, found {cell[:40]!r}" if cell else "the cell is empty"
        if is_dressed(cell):
            cause += (
                "; use one decimal mark throughout, and no units or unclear marks between thousands"
            )
        return InputError(cause, self.source.name, f"line {line}, column {column + 1}")
