"""What the readers of points and matrices give."""

from collections.abc import Callable
from typing import NamedTuple

from hyperdom._runtime.jit import Array


def place_in_array(row: int, column: int | None = None) -> str:
    """Counted from 0, as Python does."""
    return f"row {row}" + ("" if column is None else f", column {column}")


class Numbers(NamedTuple):
    values: Array  # float32 or float64 (n, k). It may be the user's own: never write to it.
    ids: Array  # int64 or object (n,)
    notes: tuple[str, ...] = ()
    layout: str = "array"
    # Where the input has `values[row, column]`, or the whole row if the column is None.
    place: Callable[[int, int | None], str] = place_in_array
    path: str | None = None  # as messages show it
