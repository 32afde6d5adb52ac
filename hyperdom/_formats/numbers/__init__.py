"""Points and distance matrices, from files and from memory."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.numbers.files import read_file
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.matrix import matrix_of
from hyperdom._formats.numbers.objects import table_of_object
from hyperdom._formats.numbers.points import points_of
from hyperdom._formats.numbers.stream import open_stream
from hyperdom._formats.numbers.symmetry import symmetrized
from hyperdom._formats.source import guessed_encoding_note
from hyperdom._formats.tables.request import Request
from hyperdom._formats.tables.table import Table
from hyperdom._options import ReadOptions

__all__ = ["Numbers", "as_numbers"]


def as_numbers(source: Any, reading: ReadOptions, *, matrix: bool) -> Numbers:
    """A point in each row, or a square matrix. The values themselves are not checked."""
    for name in ("transpose",) if matrix else ("symmetrize", "columns"):
        if value := getattr(reading, name):
            kind = "points" if matrix else option("metric", "precomputed")
            graphs = "graphs and " * (name == "columns")
            raise InputError(f"{option(name, value)} goes with {graphs}{kind}")
    if not isinstance(source, str | PathLike):
        rest = replace(
            reading, drop_columns=(), columns=None, transpose=False, symmetrize=None, curvature=None
        )
        if rest not in (ReadOptions(), ReadOptions(format="matrix")):
            raise InputError("the options for reading go with a path, not with numbers in memory")
        request = Request(matrix, reading, InputError, [])
        return _finished(table_of_object(source, request), request)
    stream = open_stream(Path(source), reading)
    file = stream.source
    request = Request(matrix, reading, file.error, file.notes)
    try:
        numbers = _finished(read_file(stream, request), request)
    except MemoryError:
        raise file.error("the numbers are too many for the free memory") from None
    notes = numbers.notes + (guessed_encoding_note(),) * file.guessed_encoding
    return numbers._replace(notes=notes, path=file.name)


def _finished(found: Table | Numbers, request: Request) -> Numbers:
    if isinstance(found, Table):
        if not found.rows:
            raise request.fault("there are no rows of numbers")
        found = matrix_of(found, request) if request.matrix else points_of(found, request)
    if request.options.symmetrize:
        found = symmetrized(found, request)
    return found._replace(notes=tuple(dict.fromkeys(request.notes)))
