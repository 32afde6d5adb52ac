"""For each tile of a row, the range of d(a, v) − f(v), where f is a potential (lemma T3)."""

from typing import NamedTuple

from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import (
    TILE,
    first_of_tile,
    largest,
    load_tile,
    smallest,
    tile_zeros,
    where,
)


class Ranges(NamedTuple):
    """The range of the tile that starts at entry i of the rows is at i / TILE."""

    potential: Array  # lane (n,), tiled
    high: Array  # lane (entries / TILE + TILE,)
    low: Array  # likewise


def unfilled_ranges(potential: Array, entries: int) -> Ranges:
    size = entries // TILE + TILE
    return Ranges(potential, tile_zeros(size, potential.dtype), tile_zeros(size, potential.dtype))


@kernel
def fill_ranges(ranges: Ranges, distance: Array, starts: Array, size: int) -> None:
    for start in starts:
        for first in range(0, size, TILE):
            values = load_tile(distance, start + first) - load_tile(ranges.potential, first)
            values = where(~first_of_tile(size - first), values[0], values)
            ranges.high[(start + first) // TILE] = largest(values)
            ranges.low[(start + first) // TILE] = smallest(values)
