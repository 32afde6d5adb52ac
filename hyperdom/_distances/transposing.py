"""Transposing between 64 rows of distances and one tile for each vertex."""

from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, interleave, load_tile, prefetch, store

SPARE_TILES = 2 * TILE  # `columns` must have this many tiles of scratch space at its end.


@kernel
def to_rows(columns: Array, width: int, distance: Array, starts: Array) -> None:
    for first in range(0, width, TILE):
        square = _transpose(columns, first * TILE)
        for lane in range(len(starts)):
            store(distance, starts[lane] + first, load_tile(columns, square + lane * TILE))
            # The CPU's own prefetcher cannot follow 64 rows at once.
            prefetch(distance, starts[lane] + first + 2 * TILE)


@kernel
def to_columns(rows: Array, columns: Array) -> None:
    for first in range(0, rows.shape[1], TILE):
        for lane in range(len(rows)):
            store(columns, (first + lane) * TILE, load_tile(rows[lane], first))
            prefetch(rows[lane], first + 2 * TILE)
        square = _transpose(columns, first * TILE)
        for line in range(TILE):
            store(columns, (first + line) * TILE, load_tile(columns, square + line * TILE))


@inlined
def _transpose(columns: Array, square: int) -> int:
    """Transpose a square into the spare tiles, and return where it is."""
    # A perfect shuffle rotates the 12 bits of an entry's index by one; six swap the halves.
    for step in range(6):
        target = len(columns) - (1 + step % 2) * TILE**2
        for line in range(TILE // 2):
            upper = load_tile(columns, square + line * TILE)
            lower = load_tile(columns, square + (line + TILE // 2) * TILE)
            store(columns, target + 2 * line * TILE, interleave(upper, lower))
        square = target
    return square
