"""What the readers of points and matrices give."""

from typing import NamedTuple

from hyperdom._formats.tables.table import Place, place_in_array
from hyperdom._runtime.jit import Array


class Numbers(NamedTuple):
    values: Array  # float32 or float64 (n, k). It may be the user's own: never write to it.
    ids: Array  # int64 or object (n,): distinct
    layout: str = "array"
    roles: str = ""  # of the input's columns
    place: Place = place_in_array
    notes: tuple[str, ...] = ()
    path: str | None = None  # as messages show it
