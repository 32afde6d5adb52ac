"""The search of a run: what the run needs of it, and that of a graph whose edges all count 1."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

from hyperdom._distances.eccentricities import diameter_of
from hyperdom._graph.csr import MAX_VERTICES
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.space import Space
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer, twice_delta
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.registry import Method, new_solver
from hyperdom._solvers.running import solve_graph

Input = TypeVar("Input", bound=Space)


class Search(ABC, Generic[Input]):
    """It is made before the input is read, so that progress can be shown from the start."""

    is_metric = True  # whether the triangle inequality is known to hold
    revisions: dict[str, int] | None = None  # A shard's checkpoint must have the same.
    # The diameter may take this share of the time that δ took, or else these seconds.
    diameter_share, diameter_seconds = 1.0, 5.0

    def __init__(self, method: Method) -> None:
        self.bounds = Bounds(0, MAX_VERTICES)
        self._solver = new_solver(method.algorithm, **method.parameters)
        # The options that a checkpoint must share.
        self.problem: dict[str, Any] = {"algorithm": method.algorithm, **method.parameters}

    def prepare(self, space: Input, control: Control) -> None:
        """Look at the input before any checkpoint, and refuse what cannot be done."""

    def may_have_missed(self, saved: dict[str, Any], space: Input) -> bool:
        """Whether a checkpoint from before `BOUNDS_REVISION` may have a false upper bound."""
        return False

    def check_resumed(self, space: Input) -> None:
        """Look over the bounds that a checkpoint gave."""

    @abstractmethod
    def run(self, space: Input, control: Control) -> Answer:
        """Go on from the bounds. A limit ends this in the usual way."""

    def diameter_in_time(self, space: Input, control: Control) -> float | None:
        stop_at, seconds = control.stop_at, control.seconds
        allowed = max(self.diameter_share * seconds, self.diameter_seconds)
        control.stop_at = min(stop_at, seconds + allowed)
        try:
            with control.phase("diameter"):
                return self.diameter(space, control)
        except Stopped:
            return None
        finally:
            control.stop_at = stop_at

    @abstractmethod
    def diameter(self, space: Input, control: Control) -> float | None:
        """After the run. It may raise Stopped."""

    def tolerance(self, space: Input, diameter: float | None) -> float | None:
        """How far rounding can have left δ below the truth."""
        return None

    def stage(self) -> str:
        """What the progress line puts before the phase."""
        return ""

    def report(self) -> dict[str, Any]:
        """Its own part of the run record."""
        return {"parameters": {}}

    def restore(self, report: dict[str, Any]) -> None:
        """Take up that of a run that is being resumed."""


class GraphSearch(Search[GraphSpace]):
    def check_resumed(self, space: GraphSpace) -> None:
        bounds = self.bounds
        if bounds.witness and (value := twice_delta(space.graph, bounds.witness)) != bounds.lower:
            bounds.lower, bounds.upper, bounds.place = value, max(value, bounds.upper), None
            bounds.notes.append(
                "The checkpoint's witness did not have the saved lower bound. The search was "
                "repeated."
            )

    def run(self, space: GraphSpace, control: Control) -> Answer:
        return solve_graph(space.graph, self._solver, control, self.bounds, space.find_blocks)

    def diameter(self, space: GraphSpace, control: Control) -> int:
        if (known := self.bounds.diameter) and known[0] == known[1]:
            return known[0]
        with pacing(control):
            components = space.components
        return diameter_of(space.graph, components, control, known)

    def report(self) -> dict[str, Any]:
        return self._solver.report()

    def restore(self, report: dict[str, Any]) -> None:
        self._solver.restore(report)
