"""The solver that needs no parameters."""

import gc
import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control, OutOfMemory, Stalled
from hyperdom._runtime.jit import Array
from hyperdom._solvers.auto.choice import Choice, choose
from hyperdom._solvers.auto.small_blocks import SMALL, solve_small_blocks
from hyperdom._solvers.auto.twins import without_twins
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.climbing import climb_from_afar
from hyperdom._solvers.place import Place, StoredPlace
from hyperdom._solvers.registry import new_solver
from hyperdom._solvers.solver import Solver

# The first choice is usually right, so the others get only this share of its time.
_UNDERSTUDY = 1 / 4


@dataclass(frozen=True)
class AutoPlace(Place):
    search, revision = "auto", 1

    kept: Array  # int64 (k,): the vertices that are left without twins
    solvers: list[str]
    patience: float
    turn: int
    within: dict[str, Place | StoredPlace | None]  # by solver


class Auto(Solver):
    name = "auto"

    def __init__(
        self, small: int = SMALL, choose: Callable[[Graph, Control], Choice] = choose
    ) -> None:
        self._small, self._choose = small, choose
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
        if len(place.kept) < graph.nodes:
            graph = graph.induced(place.kept)
        too_large: set[str] = set()
        while not bounds.closed:
            name = place.solvers[place.turn % len(place.solvers)]
            if name not in too_large:
                try:
                    self._take_turn(name, graph, place, bounds, control)
                except Stalled:
                    pass
                except (OutOfMemory, MemoryError):
                    too_large.add(name)
                    if too_large.issuperset(place.solvers):
                        raise
                place = bounds.resumed(AutoPlace) or place
                if not bounds.closed:
                    gc.collect()  # tracebacks from threads hold on to the solver's memory
            place = replace(place, turn=place.turn + 1)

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
            solvers, patience = self._choose(graph, control)
            kept = np.arange(graph.nodes)
            if solvers[0] != "cells":  # its graphs have hardly any twins
                # Twins are fewest once 2δ ≥ 2 is known.
                climb_from_afar(graph, int(graph.degrees().argmax()), 4, bounds, control)
                kept = without_twins(graph, bounds.lower, control)
        sizes = {"nodes": graph.nodes, "edges": graph.edges, "twins": graph.nodes - len(kept)}
        self._choices.append(sizes | {"solvers": []})
        place = AutoPlace(None, kept, solvers, patience, 0, {})
        bounds.mark(place)
        return place

    def _take_turn(
        self, name: str, graph: Graph, place: AutoPlace, bounds: Bounds, control: Control
    ) -> None:
        """Let a solver go on from its own place, for as long as it keeps moving a bound."""
        cycle, position = divmod(place.turn, len(place.solvers))
        patience = place.patience * 4**cycle * (_UNDERSTUDY if position else 1)

        def enclosing(part: Bounds) -> AutoPlace:
            return replace(place, within=place.within | {name: part.place})

        own = bounds.of_part(place.kept, bounds.upper, enclosing)
        own.place = place.within.get(name)
        pass_on, seen = own.on_change, None

        def on_change() -> None:
            nonlocal seen
            if seen != (own.lower, own.upper):
                seen, control.stall_at = (own.lower, own.upper), control.seconds + patience
            pass_on()

        solver = self._solver(name)
        if name not in self._choices[-1]["solvers"]:
            self._choices[-1]["solvers"].append(name)
        bounds.mark(enclosing(own))
        own.on_change = on_change
        try:
            on_change()
            solver.solve_block(graph, own, control)
        finally:
            control.stall_at = math.inf

    def _solver(self, name: str) -> Solver:
        if name not in self._solvers:
            self._solvers[name] = new_solver(name)
        return self._solvers[name]
