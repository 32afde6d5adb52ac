"""The distances from one wave's sources, as a tile for each vertex."""

import threading

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.waves import WAVE_BYTES_PER_VERTEX, Wave, arrive, run_wave, spread
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._runtime.lanes import TILE, load_tile, store, tile_zeros, tiled_size, where

SPARE_TILES = 2 * TILE


class Columns:
    """For a connected graph, in which an edge counts `step`."""

    def __init__(self, graph: Graph, dtype: DTypeLike, control: Control, step: int = 1) -> None:
        self._graph, self._dtype, self._control, self._step = graph, dtype, control, step
        per_vertex = TILE * np.dtype(dtype).itemsize + WAVE_BYTES_PER_VERTEX
        self.scratch_bytes = control.threads * per_vertex * graph.nodes
        control.reserve(self.scratch_bytes)
        self._own = threading.local()

    def of(self, sources: Array) -> Array:
        """d(sources[i], v) is at v * TILE + i, until this thread's next call.

        SPARE_TILES follow the last whole tile of vertices, for the caller's use.
        """
        if not hasattr(self._own, "columns"):
            tiles = tiled_size(self._graph.nodes) + SPARE_TILES
            self._own.columns = tile_zeros(tiles * TILE, self._dtype)
        columns = self._own.columns
        columns[sources * TILE + np.arange(len(sources))] = 0
        run_wave(self._graph, sources, self._control, _advance, self._step, columns)
        return columns


@kernel
def _advance(
    graph: Graph, wave: Wave, count: int, depth: int, step: int, columns: Array
) -> tuple[int, int]:
    work = 0
    while count and work < SLICE_WORK:
        depth += step
        count, arcs = spread(graph, wave, count)
        work += arcs
        for i in range(count):
            v, bits = arrive(wave, i)
            store(columns, v * TILE, where(bits, depth, load_tile(columns, v * TILE)))
    return count, depth
