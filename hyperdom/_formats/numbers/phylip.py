"""PHYLIP's distance matrices: a count, and then a name and its distances, which may be wrapped."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.number_syntax import PLAIN_SYNTAX
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.numbers.triangles import Part, numbers_of_cells
from hyperdom._formats.rows import NumberedLine
from hyperdom._formats.tables.cells import Cells, is_number
from hyperdom._formats.tables.request import Request

_STRICT_NAME = 10  # characters
_PARTS = (Part.SQUARE, Part.LOWER_DIAGONAL, Part.UPPER_DIAGONAL, Part.LOWER, Part.UPPER)

_Cut = Callable[[str], tuple[str, list[str]]]
# The ways to cut a row's first line into its name and its distances.
_CUTS: list[_Cut] = [
    lambda line: (line.split(None, 1)[0], line.split()[1:]),
    lambda line: (line[:_STRICT_NAME].strip(), line[_STRICT_NAME:].split()),
    lambda line: (line.partition("\t")[0].strip(), line.partition("\t")[2].split()),
    lambda line: ("", line.split()),
]


def is_phylip(first: list[NumberedLine]) -> bool:
    count, below = first[0][1].strip(), [line for _, line in first[1:]]
    if not (count.isascii() and count.isdecimal() and 0 < len(count.lstrip("0")) < 10):
        return False
    rows = [line.split() for line in below]
    goes_on = [len(words) for words in rows[:2]] == [2, 3] and all(map(is_number, rows[0]))
    if goes_on and PLAIN_SYNTAX.number_in(rows[0][1]) != 0:
        return False  # the count is the tip of a triangle
    return any(len(words) > 1 and is_number(words[-1]) for words in rows)


def read_phylip(stream: Stream, request: Request) -> Numbers:
    """Nothing says which form a file has, so each is tried. A wrong one fails within a few rows."""
    request.expect_matrix("a PHYLIP matrix")
    faults, found = [], None
    for part, cut in product(_PARTS, _CUTS):
        cells, names, lines = Cells(stream.source), list[str](), stream.lines()
        try:
            _read_rows(lines, cut, part, cells, names)
        except InputError as fault:
            faults.append((len(names), fault.with_traceback(None)))
            continue
        size = len(names)
        has_diagonal = part in _PARTS[1:3]
        diagonal = [part.position(row, row, size) for row in range(size * has_diagonal)]
        # Otherwise the number in a name such as `Seq 7` has been taken for a distance.
        is_sure = 2 * np.count_nonzero(cells.values()[diagonal]) < size
        if is_sure or not found:
            found = cells, part, names
        if is_sure:
            break
    if not found:
        raise max(faults, key=lambda entry: entry[0])[1]
    cells, part, names = found
    ids = request.ids(names if any(names) else None, len(names))
    return numbers_of_cells(cells, part, ids, "PHYLIP")


def _read_rows(
    lines: Iterator[NumberedLine], cut: _Cut, part: Part, cells: Cells, names: list[str]
) -> None:
    source, (top, count) = cells.source, next(lines)
    size = int(count)
    for row in range(size):
        start, line = next(lines, (top, ""))
        if not line:
            raise source.error(f"this line declares {size:,} rows, but {row:,} follow", top)
        (name, words), end = cut(line), part.entries(row + 1, size)
        cells.add(start, words, range(1, len(words) + 1))
        while len(cells) < end:
            number, line = next(lines, (start, ""))
            words = line.split()
            if not words or not is_number(words[0]):
                break
            cells.add(number, words, range(len(words)))
        if len(cells) != end:
            expected = len(part.columns(row, size))
            cause = f"expected {expected:,} distances, found {expected + len(cells) - end:,}"
            raise source.error(cause, start)
        names.append(name)
    for number, _ in lines:
        raise source.error(f"the file goes on past {size:,} rows; keep one matrix", number)
