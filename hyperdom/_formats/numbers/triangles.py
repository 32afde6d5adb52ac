"""Symmetric matrices that are listed in part."""

import math
from collections.abc import Sequence
from enum import Enum

import numpy as np

from hyperdom._errors import Fault
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.tables.cells import Cells
from hyperdom._runtime.jit import Array
from hyperdom._runtime.machine import usable_bytes


class Part(Enum):
    """What is listed, row by row."""

    SQUARE = "square"
    LOWER = "lower triangle"
    LOWER_DIAGONAL = "lower triangle with diagonal"
    UPPER = "upper triangle"
    UPPER_DIAGONAL = "upper triangle with diagonal"

    def columns(self, row: int, size: int) -> range:
        start = {Part.UPPER: row + 1, Part.UPPER_DIAGONAL: row}.get(self, 0)
        return range(start, {Part.LOWER: row, Part.LOWER_DIAGONAL: row + 1}.get(self, size))

    def entries(self, rows: int, size: int) -> int:
        """How many the first rows have."""
        ends = len(self.columns(0, size)) + len(self.columns(rows - 1, size))
        return rows * ends // 2

    def position(self, row: int, column: int, size: int) -> int:
        """Of an entry, or else of its mirror image, among those listed."""
        if column not in self.columns(row, size):
            row, column = column, row
        return self.entries(row, size) + column - self.columns(row, size).start

    def expanded(self, listed: Array, size: int, fault: Fault) -> Array:
        if self is Part.SQUARE:
            return listed.reshape(size, size)
        square, start = new_square(size, listed.dtype, fault), 0
        for row in range(size):
            columns = self.columns(row, size)
            part = slice(columns.start, columns.stop)
            square[row, part] = square[part, row] = listed[start : start + len(columns)]
            start += len(columns)
        return square


def new_square(size: int, dtype: np.dtype, fault: Fault) -> Array:
    if (needed := size * size * dtype.itemsize) > usable_bytes():
        raise fault(f"the matrix takes {needed / 1e9:.1f} GB, too much for the free memory")
    return np.zeros((size, size), dtype)


def condensed_size(entries: int) -> int | None:
    """The number of points that have this many pairs."""
    size = (1 + math.isqrt(1 + 8 * entries)) // 2
    return size if size * (size - 1) == 2 * entries else None


def part_of_rows(rows: Sequence[Array]) -> tuple[Part, int] | None:
    """If the rows are a triangle, which, and of what size. An empty row may be left out."""
    lengths = [len(row) for row in rows]
    for part, with_diagonal, end in (
        (Part.LOWER, Part.LOWER_DIAGONAL, -1),
        (Part.UPPER, Part.UPPER_DIAGONAL, 0),
    ):
        rising = lengths if part is Part.LOWER else lengths[::-1]
        if rising == list(range(len(rows))):
            return part, len(rows)
        if rising == list(range(1, len(rows) + 1)):
            has_diagonal = _is_diagonal(rows, end)
            return (with_diagonal, len(rows)) if has_diagonal else (part, len(rows) + 1)
    return None


def _is_diagonal(rows: Sequence[Array], end: int) -> bool:
    """Whether the rows' entries at one `end` are mostly zero, or the largest, as in similarities.

    A diagonal that is not all zero is refused later, with its place.
    """
    ends = np.array([row[end] for row in rows])
    others = np.array([np.delete(row, end).astype(float).max(initial=-np.inf) for row in rows])
    is_telling = len(rows) > 5 or (len(rows) > 2 and np.allclose(ends, ends[0]))
    are_largest = (ends >= others).all() and 4 * (ends > others).sum() >= 3 * len(rows)
    return bool(2 * (ends == 0).sum() > len(rows) or (is_telling and are_largest))


def numbers_of_cells(cells: Cells, part: Part, ids: Array, layout: str) -> Numbers:
    size = len(ids)

    def place(row: int, column: int | None) -> str:
        position = part.position(row, row if column is None else column, size)
        line = f"line {cells.line_of(min(max(position, 0), len(cells) - 1))}"
        return line if column is None else f"{line}, row {row + 1} and column {column + 1}"

    values = part.expanded(cells.values(), size, cells.source.error)
    return Numbers(values, ids, layout=f"{layout}, {part.value}", place=place)


def mirrored(square: Array) -> tuple[Array, str]:
    """The whole matrix, and which triangle it is from if the other has only zeros or NaN."""
    size = len(square)
    for kept, name in ((square, "lower"), (square.T, "upper")):
        # Each is one pass, which in a full matrix ends with the first row.
        are_zeros = not any(kept[row, row + 1 :].any() for row in range(size))
        if not (are_zeros or all(np.isnan(kept[row, row + 1 :]).all() for row in range(size))):
            continue
        if size < 3 or not any((kept[row, :row] > 0).any() for row in range(size)):
            break
        whole = kept.copy()
        for row in range(size):
            whole[:row, row] = kept[row, :row]
        if np.isnan(whole.diagonal()).all():
            np.fill_diagonal(whole, 0)
        return whole, name
    return square, ""
