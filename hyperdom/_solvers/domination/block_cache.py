"""The bounded cache of distance blocks (section 4.3).

A block holds the distances from the children of one cell to those of another, or from one chunk of
WIDTH cells to another. Blocks are laid one after the other round a ring, so the oldest are
overwritten first. A small block, with no side above WIDTH, is filled from the hub labels at once; a
larger one's rows are filled when first read.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._runtime.arrays import thread_zeros
from hyperdom._runtime.jit import Array, inlined, subroutine
from hyperdom._runtime.lanes import WIDTH
from hyperdom._solvers.domination.hub_labels import Labels, fill_distances, lane_table
from hyperdom._solvers.domination.pruning import Levels
from hyperdom._solvers.domination.worker import Worker

_BLOCKS_IN_USE = 6
# A block takes at most this share of the ring, or else it is oversized.
_PARTS = 64
_ENTRIES_PER_SLOT = 32
_SLOT = np.dtype([("key", np.int64), ("position", np.int64)])
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio

_UNFILLED = -1
_OVERSIZED = -1


class BlockCache(NamedTuple):
    capacity: int  # the ring's size, a power of two
    holds_small_blocks: bool
    row_room: int
    entries: Array  # lane (k,): the ring, then one spare row for each oversized block in use
    written: Array  # int64 (1,): one number: the entries laid down so far
    slots: Array  # _SLOT (k,): a hash table in which a collision evicts
    labels: Labels
    table: Array  # lane (n × WIDTH,)


class Block(NamedTuple):
    start: int  # in `entries`, or _OVERSIZED
    spare_row: int
    first_row_cell: int
    first_column_cell: int
    columns: int


def new_cache(labels: Labels, size_bytes: int, widest: int) -> BlockCache:
    """A cache of at most `size_bytes`, for cells with up to `widest` children."""
    dtype = labels.distance.dtype
    fitting = int(size_bytes / (dtype.itemsize + _SLOT.itemsize / _ENTRIES_PER_SLOT))
    capacity = 1 << max(0, fitting.bit_length() - 1)
    return BlockCache(
        capacity,
        holds_small_blocks=capacity >= _PARTS * WIDTH * WIDTH,
        row_room=widest,
        entries=np.empty(capacity + _BLOCKS_IN_USE * widest + WIDTH, dtype),
        written=thread_zeros(1, np.int64),
        slots=np.zeros(max(1, capacity // _ENTRIES_PER_SLOT), _SLOT),
        labels=labels,
        table=lane_table(labels),
    )


@inlined
def _children(cells: Levels, cell: int) -> tuple[int, int]:
    """The first, and their number."""
    first = cells.first_child[np.uint64(cell)]
    return first, cells.first_child[np.uint64(cell + 1)] - first


@inlined
def find_block(cache: BlockCache, cells: Levels, worker: Worker, a: int, b: int, use: int) -> Block:
    """The block from a's children to b's. `use` tells apart the blocks held at one time."""
    (first_row, rows), (first_column, columns) = _children(cells, a), _children(cells, b)
    fits = rows * columns <= cache.capacity // _PARTS
    start = _find_in_ring(cache, cells, worker, a, b) if fits else _OVERSIZED
    return Block(start, cache.capacity + use * cache.row_room, first_row, first_column, columns)


@inlined
def find_chunk_block(cache: BlockCache, cells: Levels, worker: Worker, a: int, b: int) -> int:
    """Where the block between the chunks at cells a and b starts in `entries`."""
    return _find_in_ring(cache, cells, worker, ~(a // WIDTH), ~(b // WIDTH))


@inlined
def _find_in_ring(cache: BlockCache, cells: Levels, worker: Worker, a: int, b: int) -> int:
    """Where a block that is not oversized starts. Chunk i has the negative number ~i."""
    key = (a << 32) + b + 1
    # Only a is scrambled, so that siblings b share a line of the CPU's cache.
    scrambled = np.int64(np.uint64(a) * _HASH_FACTOR) >> 32
    slot = cache.slots[np.uint64((scrambled + b) & (len(cache.slots) - 1))]
    # The other blocks in use, and a gap at the ring's end, may overwrite the oldest ones.
    safe_age = cache.capacity - _BLOCKS_IN_USE * (cache.capacity // _PARTS)
    if slot.key != key or cache.written[0] - slot.position > safe_age:
        slot.key, slot.position = key, _lay_block(cache, cells, worker.state, a, b)
    return slot.position & (cache.capacity - 1)


@inlined
def find_row(cache: BlockCache, cells: Levels, worker: Worker, block: Block, row: int) -> int:
    """Where a row starts in `entries`. An oversized block's row is queried anew each time."""
    oversized = block.start == _OVERSIZED
    start = block.spare_row if oversized else block.start + row * block.columns
    if oversized or cache.entries[np.uint64(start)] == _UNFILLED:
        source = cells.centre[block.first_row_cell + row :][:1]
        targets = cells.centre[block.first_column_cell :][: block.columns]
        entries = cache.entries[start:]
        worker.state[0].work += fill_distances(cache.labels, source, targets, entries, cache.table)
    return start


@subroutine
def _lay_block(cache: BlockCache, cells: Levels, state: Array, a: int, b: int) -> int:
    first_row, rows = _children(cells, a) if a >= 0 else (~a * WIDTH, WIDTH)
    first_column, columns = _children(cells, b) if b >= 0 else (~b * WIDTH, WIDTH)
    position = cache.written[0]
    left = cache.capacity - (position & (cache.capacity - 1))
    if rows * columns > left:
        position += left
    cache.written[0] = position + rows * columns
    entries = cache.entries[position & (cache.capacity - 1) :]
    if max(rows, columns) <= WIDTH:
        sources, targets = cells.centre[first_row:][:rows], cells.centre[first_column:][:columns]
        state[0].work += fill_distances(cache.labels, sources, targets, entries, cache.table)
    else:
        for row in range(rows):
            entries[row * columns] = _UNFILLED
    return position
