"""Which of `cells` and `triples` should run now. This decides speed, never δ.

All amounts are counted work; `_costs.py` has the unit and the numbers.
"""

from collections.abc import Callable

from hyperdom import _costs as costs
from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds


class Race:
    def __init__(
        self, graph: Graph, control: Control, triples_work: Callable[[Bounds], float]
    ) -> None:
        """`triples_work` asks that solver for its estimate, which costs a sample of distances."""
        self._control, self._triples_work = control, triples_work
        distance = distances_from(graph, int(graph.degrees().argmax()))
        flat, row = costs.is_flat(distance), costs.row_work(graph.search_size, distance)
        self._depth = int(distance.max())
        self._least_triples = costs.least_triples_work(graph.nodes, row)
        self._least_cells = costs.least_cells_work(graph.search_size, flat)
        self._spent = {"cells": 0.0, "triples": 0.0}  # in their finished turns
        self._left = {"cells": 0.0, "triples": 0.0}  # by their latest estimates
        self._estimated_at = -1  # the lower bound that the estimate of `triples` is for
        self._began = control.work
        self.running = "cells" if flat and graph.nodes > costs.CELLS_FROM else "triples"
        self.entrants = {"cells", "triples"}

    def settle(self, first_bounds: Callable[[], Bounds]) -> None:
        """Choose once and for all, from the graph alone, so that all shards choose alike."""
        if self.running == "cells":
            bounds = first_bounds()
            usual = costs.usual_cells_work(self._least_cells, bounds.lower)
            # Thin graphs have too many cells. Where 2δ is near the depth, as on a sphere or a
            # torus, too many quadruples tie for the best.
            suits = self._depth / costs.THIN <= bounds.lower < self._depth - 1
            if not suits or (usual > self._least_triples and usual > self._triples_work(bounds)):
                self.running = "triples"
        self.entrants = {self.running}

    def is_behind(self, bounds: Bounds, forecast: float) -> bool:
        """Whether the running solver should give way, now that it expects this much more work."""
        earlier, now = self._spent[self.running], self._control.work - self._began
        # Each turn at least doubles a solver's work, so little is lost by changing.
        if len(self.entrants) < 2 or now < earlier or bounds.closed:
            return False
        usual = costs.usual_cells_work(self._least_cells, bounds.lower)
        if self.running == "cells":
            return self._is_cells_behind(bounds, forecast, usual, earlier + now)
        self._left["triples"], self._estimated_at = forecast, bounds.lower
        # Its first steps often raise the lower bound, and so bring its estimate down.
        rival = max(self._left["cells"], usual)
        return now > costs.TRIAL_SHARE * usual and forecast > costs.LEAD * rival

    def change(self) -> None:
        self._spent[self.running] += self._control.work - self._began
        self._began = self._control.work
        (self.running,) = self.entrants - {self.running}

    def _is_cells_behind(self, bounds: Bounds, forecast: float, usual: float, spent: float) -> bool:
        left = costs.cells_work_left(forecast, usual, spent, bounds.lower, bounds.upper)
        self._left["cells"] = left
        # On a grid or a map, it often ends within its trial.
        on_trial = spent < costs.TRIAL_SHARE * self._least_cells and forecast < self._least_cells
        if on_trial or left < self._least_triples:
            return False
        if self._estimated_at != bounds.lower:
            self._estimated_at, self._left["triples"] = bounds.lower, self._triples_work(bounds)
        return left > costs.LEAD * max(self._spent["triples"], self._left["triples"])
