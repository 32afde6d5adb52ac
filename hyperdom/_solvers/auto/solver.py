"""The solver that needs no parameters."""

import gc
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.bfs import is_large_and_flat
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array
from hyperdom._solvers.auto.race import Race
from hyperdom._solvers.auto.small_graphs import solve_small, solve_small_blocks
from hyperdom._solvers.auto.twins import without_twins
from hyperdom._solvers.bounds import Bounds, Place, RealBounds, StoredPlace, numbering_of
from hyperdom._solvers.local_search import search_from_periphery
from hyperdom._solvers.registry import new_solver
from hyperdom._solvers.solver import Solver

if TYPE_CHECKING:
    from hyperdom._solvers.triples.solver import Triples


@dataclass(frozen=True)
class AutoPlace(Place):
    search, revision = "auto", 2

    kept: Array  # int64 (k,): the vertices that are left once the twins are dropped
    within: dict[str, Place | StoredPlace | None]  # each solver's place; the last entry ran last


class _Overtaken(Exception):
    """Ends a solver's turn when the other looks faster."""


class Auto(Solver):
    name = "auto"

    def __init__(self, small: int = costs.SMALL_GRAPH, race: type[Race] = Race) -> None:
        self._small, self._race = small, race
        self._choices: list[dict[str, Any]] = []
        self._small_blocks = 0
        self._solvers: dict[str, Solver] = {}

    def solve_whole(self, graph: Graph, bounds: Bounds) -> bool:
        is_small = graph.nodes <= min(self._small, costs.SMALL_WHOLE) and not bounds.place
        self._small_blocks = int(is_small and solve_small(graph, costs.SMALL_WHOLE_WORK, bounds))
        return bool(self._small_blocks)

    def solve_rest(
        self, blocks: Blocks, upper_bounds: Array, first: int, bounds: Bounds, control: Control
    ) -> bool:
        if blocks.sizes[first] > min(self._small, costs.SMALL_BLOCK) or bounds.through is not None:
            return False
        self._small_blocks += len(blocks.sizes) - first
        with control.phase("small_blocks"):
            solve_small_blocks(blocks, upper_bounds, first, bounds, control)
        return True

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        if graph.nodes <= self._small and not bounds.place:
            control.check()
            self._small_blocks += solve_small(graph, costs.SMALL_GRAPH_WORK, bounds)
        if not bounds.closed:
            self._race_on(graph, bounds, control)

    def _race_on(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        place = bounds.resumed(AutoPlace) or self._drop_twins(graph, bounds, control)
        if len(place.kept) < 4:
            return bounds.cap(0)
        block, graph = graph, graph.induced(place.kept) if len(place.kept) < graph.nodes else graph
        with control.phase("choose"):
            race = self._race(graph, control, partial(self._triples_work, graph, control))
            if bounds.shard.is_split:
                own = _without_twins(bounds, place, None).for_planning(graph.nodes)
                race.settle(partial(_after_local_search, graph, own, control))
                bounds.shard.note(self.name, block, race.running, numbering_of(place.kept))
        if place.within and (last := list(place.within)[-1]) in race.entrants:
            race.running = last
        elif place.within:
            bounds.give_up(last)
        while True:
            try:
                return self._take_turn(race, graph, place, bounds, control)
            except _Overtaken:
                pass
            except (OutOfMemory, MemoryError):
                race.entrants.remove(race.running)
                if not race.entrants:
                    raise
            gc.collect()  # tracebacks from threads hold on to the solver's memory
            place = bounds.resumed(AutoPlace) or place
            race.change()
            control.note_step()

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        last = bounds.place and bounds.place.search
        if isinstance(distances, PathLengths) and distances.size > costs.CELLS_FROM:
            graph = distances.snapped.graph
            bounds.shard.note(self.name, graph, is_flat := is_large_and_flat(graph))
            if is_flat and last in (None, "cells") and self._try_cells(distances, bounds, control):
                return
        few = costs.FEW_POINTS if bounds.through is None else costs.FEW_POINTS_THROUGH
        name = "brute" if distances.size <= few and last != "matrix" else "triples"
        self._solver(name).solve_distances(distances, bounds, control)

    def _try_cells(self, distances: Distances, bounds: RealBounds, control: Control) -> bool:
        """Whether `cells` has closed the bounds before it proved slower than `triples` would be."""
        began = control.work

        def judge(forecast: float) -> None:
            if costs.is_slower_than_a_sweep(control.work - began, forecast, distances.size):
                raise _Overtaken

        # All shards must choose alike, so they never change.
        is_final = bounds.shard.is_split
        bounds.forecast = bounds.forecast if is_final else judge
        try:
            self._solver("cells").solve_distances(distances, bounds, control)
        except (_Overtaken, OutOfMemory, MemoryError):
            if is_final:
                raise
            bounds.place = None
            return False
        return True

    def report(self) -> dict[str, Any]:
        report: dict[str, Any] = {"parameters": {}}
        for solver in self._solvers.values():
            report |= {key: value for key, value in solver.report().items() if value != {}}
        choices = [choice | {"solvers": [*choice["solvers"]]} for choice in self._choices]
        return report | {"choices": choices, "small_blocks": self._small_blocks}

    def restore(self, report: dict[str, Any]) -> None:
        self._choices = deepcopy(report["choices"])
        for name in {name for choice in self._choices for name in choice["solvers"]}:
            self._solver(name).restore(report)

    def _drop_twins(self, graph: Graph, bounds: Bounds, control: Control) -> AutoPlace:
        def reaches_two() -> bool:
            own = bounds.for_planning(graph.nodes)
            return own.lower >= 2 or _after_local_search(graph, own, control).lower >= 2

        with control.phase("choose"):
            kept = without_twins(graph, reaches_two, control)
        kept = kept if bounds.through is None else np.union1d(kept, [bounds.through])
        sizes = {"nodes": graph.nodes, "edges": graph.edges, "twins": graph.nodes - len(kept)}
        self._choices.append(sizes | {"solvers": []})
        place = AutoPlace(None, kept, {})
        bounds.mark(place)
        return place

    def _triples_work(self, graph: Graph, control: Control, bounds: Bounds) -> float:
        return cast("Triples", self._solver("triples")).expected_work(graph, bounds, control)

    def _take_turn(
        self, race: Race, graph: Graph, place: AutoPlace, bounds: Bounds, control: Control
    ) -> None:
        """Let a solver go on from its own place, for as long as it looks the faster."""
        name = race.running
        own = _without_twins(bounds, place, name)

        def judge(forecast: float) -> None:
            if race.is_behind(own, forecast):
                raise _Overtaken

        if name not in self._choices[-1]["solvers"]:
            self._choices[-1]["solvers"].append(name)
        own.place, own.forecast = place.within.get(name), judge
        bounds.mark(_with_place_of(place, name, own))
        self._solver(name).solve_block(graph, own, control)
        if own.diameter:  # twins are at most 2 apart
            bounds.diameter = own.diameter[0], max(2, own.diameter[1])

    def _solver(self, name: str) -> Solver:
        if name not in self._solvers:
            self._solvers[name] = new_solver(name)
        return self._solvers[name]


def _without_twins(bounds: Bounds, place: AutoPlace, solver: str | None) -> Bounds:
    """Bounds in the numbers of the graph without twins. All work on that graph must use these."""
    return bounds.of_part(place.kept, bounds.upper, partial(_with_place_of, place, solver))


def _with_place_of(place: AutoPlace, solver: str | None, own: Bounds) -> AutoPlace:
    if solver is None:
        return place
    others = {name: within for name, within in place.within.items() if name != solver}
    return replace(place, within=others | {solver: own.place})


def _after_local_search(graph: Graph, bounds: Bounds, control: Control) -> Bounds:
    search_from_periphery(graph, int(graph.degrees().argmax()), 2, bounds, control)
    return bounds
