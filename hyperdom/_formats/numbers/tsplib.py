"""TSPLIB's explicit matrices. Ids count from 1."""

import re
from itertools import takewhile

import numpy as np

from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.stream import Stream
from hyperdom._formats.numbers.triangles import Part, numbers_of_cells
from hyperdom._formats.rows import NumberedLine
from hyperdom._formats.tables.cells import Cells
from hyperdom._formats.tables.request import Request

_KEY = re.compile(r"\s*+([A-Za-z_]{3,}+)\s*+:?\s*+(.*)")
_SECTION = "EDGE_WEIGHT_SECTION"
# The columns of one triangle are the rows of the other.
_PARTS = {
    "FULL_MATRIX": Part.SQUARE,
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), Part.UPPER),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), Part.LOWER),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), Part.UPPER_DIAGONAL),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), Part.LOWER_DIAGONAL),
}


def is_tsplib(first: list[NumberedLine]) -> bool:
    return {"DIMENSION", "EDGE_WEIGHT_TYPE"} <= _header(first).keys()


def read_tsplib(stream: Stream, first: list[NumberedLine], request: Request) -> Numbers:
    source, header = stream.source, _header(first)
    line, kind = header["EDGE_WEIGHT_TYPE"]
    if kind != "EXPLICIT":
        cause = f"only TSPLIB's EXPLICIT matrices are read, not {kind[:40]}"
        raise source.error(f"{cause}; save the coordinates as a table", line)
    request.expect_matrix("a TSPLIB matrix")
    line, name = header.get("EDGE_WEIGHT_FORMAT", (line, ""))
    if name not in _PARTS:
        raise source.error(f"expected an EDGE_WEIGHT_FORMAT among {', '.join(_PARTS)}", line)
    line, dimension = header["DIMENSION"]
    if not re.fullmatch("[1-9][0-9]{0,8}", dimension):
        raise source.error("expected a DIMENSION of 1 or more", line)

    cells, inside = Cells(source), False
    for number, text in stream.lines():
        key = _KEY.match(text)
        if key and (key[1].upper() == "EOF" or key[1].upper().endswith("_SECTION")):
            inside, text = key[1].upper() == _SECTION, key[2]
        if inside:
            words = text.removesuffix("EOF").split()
            cells.add(number, words, range(len(words)))
    size, part = int(dimension), _PARTS[name]
    if len(cells) != part.entries(size, size):
        cause = f"{name} of this DIMENSION has {part.entries(size, size):,} numbers"
        raise source.error(f"{cause}, but {_SECTION} has {len(cells):,}", line)
    numbers = numbers_of_cells(cells, part, np.arange(1, size + 1), "TSPLIB")
    # A tour never stays at a city, so writers put any large number on the diagonal.
    if (diagonal := numbers.values.diagonal()).any() and (diagonal == diagonal[0]).all():
        request.notes.append(f"The diagonal, which has {diagonal[0]:g}, is taken as 0.")
        np.fill_diagonal(numbers.values, 0)
    return numbers


def _header(first: list[NumberedLine]) -> dict[str, tuple[int, str]]:
    """The line and the value of each key."""
    above = takewhile(lambda line: "_SECTION" not in line[1].upper()[:40], first)
    keys = ((number, _KEY.match(line)) for number, line in above if ":" in line)
    return {key[1].upper(): (number, key[2].strip().upper()) for number, key in keys if key}
