"""Points and distance matrices, from files and from memory."""

from os import PathLike
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError
from hyperdom._formats.numbers.files import read_numbers
from hyperdom._formats.numbers.found import Numbers, Request
from hyperdom._formats.numbers.objects import numbers_of_object
from hyperdom._options import ReadOptions

__all__ = ["Numbers", "as_numbers"]

_FORMATS = (None, "matrix")


def as_numbers(source: Any, reading: ReadOptions, *, matrix: bool) -> Numbers:
    """A point in each row, or a square matrix. The values themselves are not checked."""
    if isinstance(source, str | PathLike):
        return read_numbers(Path(source), reading, matrix)
    if reading not in (ReadOptions(drop_columns=reading.drop_columns, format=f) for f in _FORMATS):
        raise InputError("the options for reading go with a path, not with numbers in memory")
    return numbers_of_object(source, Request(matrix, reading.drop_columns, InputError, []))
