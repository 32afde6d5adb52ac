"""The solver that needs no parameters."""

import gc
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array
from hyperdom._solvers.auto.race import Race
from hyperdom._solvers.auto.small_blocks import SMALL, solve_small_blocks
from hyperdom._solvers.auto.twins import without_twins
from hyperdom._solvers.bounds import Bounds, Stalled
from hyperdom._solvers.local_search import search_from_periphery
from hyperdom._solvers.place import Place, StoredPlace, numbering_of
from hyperdom._solvers.registry import new_solver
from hyperdom._solvers.solver import Solver


@dataclass(frozen=True)
class AutoPlace(Place):
    search, revision = "auto", 2

    kept: Array  # int64 (k,): the vertices that are left without twins
    within: dict[str, Place | StoredPlace | None]  # by solver, the one that ran last at the end


class Auto(Solver):
    name = "auto"

    def __init__(self, small: int = SMALL, race: type[Race] = Race) -> None:
        self._small, self._race = small, race
        self._choices: list[dict[str, Any]] = []
        self._small_blocks = 0
        self._solvers: dict[str, Solver] = {}

    def solve_rest(self, blocks: Blocks, first: int, bounds: Bounds, control: Control) -> bool:
        if blocks.sizes[first] > self._small:
            return False
        self._small_blocks = len(blocks.sizes) - first
        with control.phase("small_blocks"):
            solve_small_blocks(blocks, first, bounds, control)
        return True

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        place = bounds.resumed(AutoPlace) or self._plan(graph, bounds, control)
        if len(place.kept) < 4:
            return bounds.cap(0)
        block, graph = graph, graph.induced(place.kept) if len(place.kept) < graph.nodes else graph
        with control.phase("choose"):
            race = self._race(graph, control, partial(self._triples_seconds, graph, control))
            if bounds.shard.count > 1:
                race.settle(partial(_after_local_search, graph, bounds.apart(graph.nodes), control))
                bounds.shard.note(self.name, block, race.running, numbering_of(place.kept))
        if place.within and (last := list(place.within)[-1]) in race.entrants:
            race.running = last
        elif place.within:
            bounds.give_up(last)
        while True:
            try:
                return self._take_turn(race, graph, place, bounds, control)
            except Stalled:
                pass
            except (OutOfMemory, MemoryError):
                race.entrants.remove(race.running)
                if not race.entrants:
                    raise
            gc.collect()  # tracebacks from threads hold on to the solver's memory
            place = bounds.resumed(AutoPlace) or place
            race.change()

    def report(self) -> dict[str, Any]:
        report = super().report()
        for solver in self._solvers.values():
            report |= {key: value for key, value in solver.report().items() if value != {}}
        return report | {"choices": deepcopy(self._choices), "small_blocks": self._small_blocks}

    def restore(self, report: dict[str, Any]) -> None:
        self._choices = deepcopy(report["choices"])
        for name in {name for choice in self._choices for name in choice["solvers"]}:
            self._solver(name).restore(report)

    def _plan(self, graph: Graph, bounds: Bounds, control: Control) -> AutoPlace:
        with control.phase("choose"):
            kept = without_twins(graph, 2, control)
            own = bounds.apart(graph.nodes)
            if (
                len(kept) < graph.nodes
                and own.lower < 2
                and _after_local_search(graph, own, control).lower < 2
            ):
                kept = without_twins(graph, own.lower, control)
        sizes = {"nodes": graph.nodes, "edges": graph.edges, "twins": graph.nodes - len(kept)}
        self._choices.append(sizes | {"solvers": []})
        place = AutoPlace(None, kept, {})
        bounds.mark(place)
        return place

    def _triples_seconds(self, graph: Graph, control: Control, bounds: Bounds) -> float:
        return self._solver("triples").expected_seconds(graph, bounds, control)

    def _take_turn(
        self, race: Race, graph: Graph, place: AutoPlace, bounds: Bounds, control: Control
    ) -> None:
        """Let a solver go on from its own place, for as long as it looks the faster."""
        name = race.running
        others = {other: own for other, own in place.within.items() if other != name}

        def enclosing(part: Bounds) -> AutoPlace:
            return replace(place, within=others | {name: part.place})

        own = bounds.of_part(place.kept, bounds.upper, enclosing)
        own.place, pass_on = place.within.get(name), own.on_change

        def on_change() -> None:
            pass_on()
            if race.is_behind(own):
                raise Stalled

        if name not in self._choices[-1]["solvers"]:
            self._choices[-1]["solvers"].append(name)
        bounds.mark(enclosing(own))
        own.on_change = on_change
        self._solver(name).solve_block(graph, own, control)
        if own.diameter:  # twins are at most 2 apart
            bounds.diameter = own.diameter[0], max(2, own.diameter[1])

    def _solver(self, name: str) -> Solver:
        if name not in self._solvers:
            self._solvers[name] = new_solver(name)
        return self._solvers[name]


def _after_local_search(graph: Graph, bounds: Bounds, control: Control) -> Bounds:
    search_from_periphery(graph, int(graph.degrees().argmax()), 2, bounds, control)
    return bounds
