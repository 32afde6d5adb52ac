"""Hub labels: storage and queries.

Every vertex has a list of hubs with its distance to each, such that any two vertices share a hub
on a shortest path between them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import WIDTH, load, minimum, prefetch, store, tile_zeros

FAR = 2**30  # It exceeds any distance, and adding one to it stays within int32.

_REPACK_STEP = 20_000  # This many vertices are copied between two checks.


class Labels(NamedTuple):
    """The label of v is at start[v] : end[v] of `hub` and `distance`, and may grow to limit[v]."""

    start: Array  # int64 (n,)
    end: Array  # int64 (n,)
    limit: Array  # int64 (n + 1,): its last entry is where the free space behind all labels begins
    hub: Array  # uint32 (entries,)
    distance: Array  # lane (entries,)


def empty_labels(nodes: int, dtype: DTypeLike) -> Labels:
    start, end, limit = (np.zeros(size, np.int64) for size in (nodes, nodes, nodes + 1))
    return Labels(start, end, limit, np.empty(0, np.uint32), np.empty(0, dtype))


def hub_table(nodes: int) -> Array:
    """Scratch space for `open_label`. Each thread needs its own."""
    return np.full(nodes, FAR, np.int32)


@inlined
def open_label(labels: Labels, v: int, table: Array) -> None:
    """Spread v's label over the table, so that a query from v is one pass over the other label."""
    for i in _entries(labels, v):
        table[labels.hub[i]] = labels.distance[i]


@inlined
def close_label(labels: Labels, v: int, table: Array) -> None:
    for i in _entries(labels, v):
        table[labels.hub[i]] = FAR


@inlined
def distance_to(labels: Labels, v: int, table: Array) -> int:
    """The distance from the open label's vertex to v; FAR or more without a common hub."""
    best = np.int32(FAR)
    for i in _entries(labels, v):
        best = min(best, np.int32(table[labels.hub[i]] + labels.distance[i]))
    return best  # type: ignore[return-value]


def lane_table(labels: Labels) -> Array:
    """Scratch space for `fill_distances`: each hub's distances from WIDTH sources.

    Between calls every entry is infinite. An extra last row always is, to reset the others from.
    """
    table = tile_zeros((len(labels.start) + 1) * WIDTH, labels.distance.dtype)
    table[:] = np.iinfo(table.dtype).max // 2
    return table


@subroutine
def fill_distances(
    labels: Labels, sources: Array, targets: Array, rows: Array, table: Array
) -> int:
    """Give each of up to WIDTH sources a row of its distances. Returns the label entries read.

    Twice a distance must fit the labels' type.
    """
    work, far = 0, load(table, len(table) - WIDTH)
    for v in targets[:WIDTH]:
        expect_query(labels, v)
    for lane, v in enumerate(sources):
        work += 2 * label_size(labels, v)
        for i in _entries(labels, v):
            table[np.uint64(np.int64(labels.hub[i]) * WIDTH + lane)] = labels.distance[i]
    for column, v in enumerate(targets):
        work += label_size(labels, v)
        best = far
        for i in _entries(labels, v):
            best = minimum(best, load(table, np.int64(labels.hub[i]) * WIDTH) + labels.distance[i])
        for lane in range(len(sources)):
            rows[lane * len(targets) + column] = best[lane]
    for v in sources:
        for i in _entries(labels, v):
            store(table, np.int64(labels.hub[i]) * WIDTH, far)
    return work


@inlined
def _entries(labels: Labels, v: int) -> range:
    return range(np.uint64(labels.start[v]), np.uint64(labels.end[v]))


@inlined
def expect_query(labels: Labels, v: int) -> None:
    """Start fetching v's label from memory."""
    for i in range(labels.start[v], labels.end[v], 16):
        prefetch(labels.hub, i)
        prefetch(labels.distance, i)


@inlined
def label_size(labels: Labels, v: int) -> int:
    return labels.end[v] - labels.start[v]


@inlined
def make_room(labels: Labels, v: int) -> bool:
    """Let v's label take one more entry, moving it if need be. False if space has run out."""
    if labels.end[v] < labels.limit[v]:
        return True
    size, free = label_size(labels, v), labels.limit[-1]
    limit = free + size + size // 2 + 8
    if limit > len(labels.hub):
        return False
    _copy(labels, labels.start[v], labels, free, size)
    labels.start[v], labels.end[v] = free, free + size
    labels.limit[v] = labels.limit[-1] = limit
    return True


@inlined
def append(labels: Labels, v: int, hub: int, distance: int) -> None:
    labels.hub[labels.end[v]], labels.distance[labels.end[v]] = hub, distance
    labels.end[v] += 1


def repacked(labels: Labels, growing: bool, control: Control) -> Labels:
    """Copy the labels into vertex order without gaps, or with room to grow."""
    sizes = labels.end - labels.start
    room = sizes + sizes // 4 + 16 if growing else sizes
    used = int(room.sum())
    capacity = used + used // 4 if growing else used
    control.reserve(capacity * (labels.hub.itemsize + labels.distance.itemsize))
    limit = np.append(np.cumsum(room), used)
    start = limit[:-1] - room
    hub, distance = np.empty(capacity, np.uint32), np.empty(capacity, labels.distance.dtype)
    packed = Labels(start, start + sizes, limit, hub, distance)
    for first in range(0, len(sizes), _REPACK_STEP):
        control.check()
        _copy_labels(labels, packed, first, min(first + _REPACK_STEP, len(sizes)))
    return packed


@kernel
def _copy_labels(source: Labels, target: Labels, first: int, last: int) -> None:
    for v in range(first, last):
        _copy(source, source.start[v], target, target.start[v], label_size(source, v))


@inlined
def _copy(source: Labels, start: int, target: Labels, to: int, size: int) -> None:
    for i in range(size):
        target.hub[to + i] = source.hub[start + i]
        target.distance[to + i] = source.distance[start + i]
