"""The distances from up to 64 sources, as a tile for each vertex."""

import threading

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._distances.sweeps import run_sweep
from hyperdom._distances.waves import WAVE_BYTES_PER_VERTEX, Wave, arrive, run_wave, spread
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._runtime.lanes import TILE, load_tile, store, tile_zeros, tiled_size, where

SPARE_TILES = 2 * TILE
VISITS_PER_TURN = 4  # of a wave, in the time of one turn in a sweep


def column_type(diameter: int) -> DTypeLike:
    """The narrowest integer that will do."""
    return next(kind for kind in (np.int8, np.int16, np.int32) if diameter < np.iinfo(kind).max)


class Columns:
    """For a connected graph, in which an edge counts `step`.

    A distance and one more step must fit `dtype`. It sweeps if that is less work than a wave was.
    """

    def __init__(self, graph: Graph, dtype: DTypeLike, control: Control, step: int = 1) -> None:
        self._graph, self._dtype, self._control, self._step = graph, dtype, control, step
        per_vertex = TILE * np.dtype(dtype).itemsize + WAVE_BYTES_PER_VERTEX
        self.scratch_bytes = control.threads * per_vertex * graph.nodes
        control.reserve(self.scratch_bytes)
        self._own = threading.local()
        self._most_turns, self._failures, self._pause = 0.0, 0, 0

    def of(self, sources: Array) -> Array:
        """d(sources[i], v) is at v * TILE + i, until this thread's next call.

        SPARE_TILES follow the last whole tile of vertices, for the caller's use.
        """
        graph, control = self._graph, self._control
        if not hasattr(self._own, "columns"):
            tiles = tiled_size(graph.nodes) + SPARE_TILES
            self._own.columns = tile_zeros(tiles * TILE, self._dtype)
        columns, self._pause = self._own.columns, self._pause - 1
        if self._most_turns > graph.nodes and self._pause < 0:
            if run_sweep(graph, sources, columns, self._step, self._most_turns, control):
                self._failures = 0
                return columns
            self._pause, self._failures = 2**self._failures - 1, self._failures + 1
        columns[sources * TILE + np.arange(len(sources))] = 0
        visits = np.zeros(1, np.int64)
        run_wave(graph, sources, control, _advance, self._step, columns, visits)
        self._most_turns = visits[0] / VISITS_PER_TURN
        return columns


@kernel
def _advance(
    graph: Graph, wave: Wave, count: int, depth: int, step: int, columns: Array, visits: Array
) -> tuple[int, int]:
    work = 0
    while count and work < SLICE_WORK:
        depth += step
        count, arcs = spread(graph, wave, count)
        work, visits[0] = work + arcs, visits[0] + count
        for i in range(count):
            v, bits = arrive(wave, i)
            store(columns, v * TILE, where(bits, depth, load_tile(columns, v * TILE)))
    return count, depth
