"""Which of `cells` and `triples` should run now. This decides speed, never δ.

All work is in seconds of one thread.
"""

import math
from collections.abc import Callable

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.multi_source_bfs import row_seconds, search_seconds
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds

# What `cells` takes on a road network or mesh, if δ is large beside its cells.
_CELLS_SECONDS, _CELLS_SEARCHES, _CELLS_TWICE_DELTA = 0.2, 2000, 24
_NOT_FLAT = 10  # times that
_FEW_VERTICES = 4000
_TRIAL = 1 / 8  # of that, in which it often ends on a grid or map
_NEARLY_DONE = 1.25  # the ratio of the bounds
_THIN = 16  # the depth, in times 2δ
_LEAD = 1.5  # that the waiting solver needs


class Race:
    def __init__(
        self, graph: Graph, control: Control, triples_seconds: Callable[[Bounds], float]
    ) -> None:
        """`triples_seconds` asks that solver for its estimate, which costs a sample of rows."""
        self._control, self._triples_seconds = control, triples_seconds
        distance = distances_from(graph, int(graph.degrees().argmax()))
        # On a road, map or mesh, the vertices at one distance are a small multiple of √n.
        flat = np.bincount(distance).max() <= 10 * math.sqrt(graph.nodes)
        flat &= distance.mean() >= math.log(graph.nodes)
        self._depth = int(distance.max())
        self._all_rows = 2 * graph.nodes * row_seconds(graph, distance)
        self._cells_at_best = _CELLS_SECONDS + _CELLS_SEARCHES * search_seconds(graph)
        self._cells_at_best *= 1 if flat else _NOT_FLAT
        self._spent, self._left = {"cells": 0.0, "triples": 0.0}, {"cells": 0.0}
        self._estimated_at = -1  # the lower bound at which `triples` was last asked
        self._began = control.thread_seconds
        self.running = "cells" if flat and graph.nodes > _FEW_VERTICES else "triples"
        self.entrants = {"cells", "triples"}

    def settle(self, climbed: Callable[[], Bounds]) -> None:
        """Choose once and for all, without a clock, so that all shards choose alike."""
        if self.running == "cells":
            bounds = climbed()
            usual = self._usual_cells(bounds)
            # Thin graphs have too many cells, and round ones too many ties for the best.
            suits = self._depth / _THIN <= bounds.lower < self._depth - 1
            if not suits or (usual > self._all_rows / 4 and usual > self._triples_seconds(bounds)):
                self.running = "triples"
        self.entrants = {self.running}

    def is_behind(self, bounds: Bounds) -> bool:
        """Whether the solver that has these bounds should give way."""
        earlier, now = self._spent[self.running], self._control.thread_seconds - self._began
        # Each turn at least doubles a solver's time, so little is lost by changing.
        if len(self.entrants) < 2 or now < earlier or bounds.closed:
            return False
        usual = self._usual_cells(bounds)
        if self.running == "triples":
            if bounds.outlook == self._left.get("triples"):  # it is in the middle of a step
                return False
            self._left["triples"], self._estimated_at = bounds.outlook, bounds.lower
            # Its first steps often raise the lower bound, and so bring its estimate down.
            rival = max(self._left["cells"], usual)
            return now > _TRIAL * usual and bounds.outlook > _LEAD * rival
        if not bounds.outlook:  # its first round brings the lower bound, by which it is judged
            return False
        spent, early = earlier + now, bounds.upper > _NEARLY_DONE * bounds.lower
        left = self._left["cells"] = max(bounds.outlook, spent / 2, early * (usual - spent))
        on_trial = spent < _TRIAL * self._cells_at_best and bounds.outlook < self._cells_at_best
        # On a large graph, even the sample of `triples` would be a waste.
        if on_trial or left < self._all_rows / 4:
            return False
        if self._estimated_at != bounds.lower:
            self._estimated_at, self._left["triples"] = bounds.lower, self._triples_seconds(bounds)
        return left > _LEAD * max(self._spent["triples"], self._left["triples"])

    def change(self) -> None:
        now = self._control.thread_seconds
        self._spent[self.running] += now - self._began
        self._began = now
        (self.running,) = self.entrants - {self.running}

    def _usual_cells(self, bounds: Bounds) -> float:
        return self._cells_at_best * max(1, _CELLS_TWICE_DELTA / max(1, bounds.lower)) ** 4
