"""A label-correcting search from 64 sources, with a tile of distances for each vertex.

Vertices are scanned in the order of their distance to the nearest source, and pass their whole tile
on to their neighbours. One that improves after its scan is scanned again. In a mesh or on roads
that is rare if the sources are close, while a multi-source BFS visits each vertex a dozen times.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.arrays import thread_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, load_tile, minimum, prefetch, store

_UNSEEN, _WAITING, _DONE = 0, 1, 2


class _Search(NamedTuple):
    columns: Array  # lane (n × TILE,)
    step: int
    far: int  # a value above every distance
    state: Array  # uint8 (n,)
    queue: Array  # uint32 (n,)
    again: Array  # uint32 (a power of two above n,): a ring of the vertices to scan again
    # int64 (5,): the head, the layer's end and the tail of `queue`; the head and tail of `again`.
    cursor: Array


def run_label_correcting(
    graph: Graph, sources: Array, columns: Array, step: int, most_scans: float, control: Control
) -> bool:
    """Fill in a connected graph's columns. False if that takes over `most_scans` scans."""
    far, count = int(np.iinfo(columns.dtype).max) - step, len(sources)
    state, queue = np.zeros(graph.nodes, np.uint8), np.empty(graph.nodes, np.uint32)
    again = np.empty(2 ** graph.nodes.bit_length(), np.uint32)
    search = _Search(columns, step, far, state, queue, again, thread_zeros(5, np.int64))
    tiles = columns.reshape(-1, TILE)
    tiles[sources] = far
    tiles[sources, np.arange(count)] = 0
    queue[:count], state[sources], search.cursor[2] = sources, _WAITING, count
    finished = False
    while not finished and graph.nodes + search.cursor[4] <= most_scans:
        control.check()
        finished = _advance(graph, search, int(most_scans) - graph.nodes)
    scans = search.cursor[0] + search.cursor[3]
    control.count(Work.SCANNED_ARC, scans * len(graph.neighbours) / graph.nodes)
    return finished


@kernel
def _advance(graph: Graph, search: _Search, most_again: int) -> bool:
    cursor = search.cursor
    head, layer_end, tail, first, last = cursor[0], cursor[1], cursor[2], cursor[3], cursor[4]
    finished = False
    for _ in range(SLICE_WORK // 16):
        if head == layer_end and first == last:
            layer_end = tail
        if head < layer_end:
            v, head = search.queue[head], head + 1
        elif first < last:  # These go before the next layer, or it would pass on stale distances.
            v, first = search.again[first & len(search.again) - 1], first + 1
        else:
            finished = True
            break
        tail, last = _scan(graph, search, v, tail, last)
        if last > most_again:
            break
    cursor[0], cursor[1], cursor[2], cursor[3], cursor[4] = head, layer_end, tail, first, last
    return finished


@inlined
def _scan(graph: Graph, search: _Search, v: int, tail: int, last: int) -> tuple[int, int]:
    columns, state = search.columns, search.state
    further, state[v] = load_tile(columns, v * TILE) + search.step, _DONE
    for arc in range(graph.offsets[v], graph.offsets[v + 1]):
        w = graph.neighbours[arc]
        if state[w] == _UNSEEN:
            store(columns, w * TILE, minimum(further, search.far))
            search.queue[tail], state[w], tail = w, _WAITING, tail + 1
            expect_visit(graph, w)
            prefetch(columns, (w + 4) * TILE)  # Vertices with nearby numbers are scanned soon.
            prefetch(columns, (w + 4) * TILE + TILE // 2)
        elif load_tile(columns, w * TILE) > further:
            store(columns, w * TILE, minimum(load_tile(columns, w * TILE), further))
            if state[w] == _DONE:
                search.again[last & len(search.again) - 1], state[w], last = w, _WAITING, last + 1
    return tail, last
