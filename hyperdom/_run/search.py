"""The search of a run, for a plain graph or for real distances."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from hyperdom._distances.eccentricities import diameter_of
from hyperdom._graph.csr import MAX_VERTICES
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.space import Space
from hyperdom._options import ReadOptions, RunOptions
from hyperdom._runtime.control import Control
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.registry import Method, new_solver

_DIAMETER_SECONDS = 5


class Found(NamedTuple):
    lower: float  # 2δ of the witness
    upper: float
    witness: tuple[int, ...]
    stopped: str | None  # why the bounds are still apart


class Search(ABC):
    """It is made before the input is read, so that progress can be shown from the start."""

    bounds: Bounds
    problem: dict[str, Any]  # the options that a checkpoint must share
    revisions: dict[str, int] | None = None  # of the solvers, where an upper bound depends on them

    def expect_room(self, space: Space, control: Control) -> None:  # noqa: B027
        """Refuse what cannot fit."""

    @abstractmethod
    def run(self, space: Space, control: Control) -> Found:
        """Go on from the bounds. A limit ends this in the usual way."""

    def on_check(self) -> None:  # noqa: B027
        """Called throughout `run`, where the bounds may change."""

    def close(self) -> None:  # noqa: B027
        """Clear up, once the record is saved."""

    def diameter_seconds(self, seconds: float) -> float:
        """How long that extra may take, if δ took `seconds`."""
        return max(seconds, _DIAMETER_SECONDS)

    @abstractmethod
    def diameter(self, space: Space, control: Control) -> float | None:
        """After the run. It may raise Stopped."""

    def tolerance(self, diameter: float) -> float | None:
        """How far rounding can have left δ below the truth."""
        return None

    def stage(self) -> str:
        """What the progress line puts before the phase."""
        return ""

    @abstractmethod
    def report(self) -> dict[str, Any]:
        """Its own part of the run record."""

    def restore(self, report: dict[str, Any]) -> None:  # noqa: B027
        """Take up that of a run that is being resumed."""

    def saved_form(self, record: dict[str, Any], space: Space, found: Found) -> dict[str, Any]:
        """What the user gets in place of the record."""
        return record


class GraphSearch(Search):
    def __init__(self, method: Method) -> None:
        self._solver = new_solver(method.algorithm, **method.parameters)
        self.bounds = Bounds(0, MAX_VERTICES)
        self.problem = {"algorithm": method.algorithm, **method.parameters}

    def run(self, space: Space, control: Control) -> Found:
        assert isinstance(space, GraphSpace)
        answer = solve_graph(space.graph, self._solver, control, self.bounds, space.find_blocks)
        return Found(answer.lower, answer.upper, answer.witness, answer.stopped)

    def diameter(self, space: Space, control: Control) -> int:
        assert isinstance(space, GraphSpace)
        with pacing(control):
            components = space.components
        return diameter_of(space.graph, components, control, self.bounds.diameter)

    def report(self) -> dict[str, Any]:
        return self._solver.report()

    def restore(self, report: dict[str, Any]) -> None:
        self._solver.restore(report)


def new_search(method: Method, reading: ReadOptions, options: RunOptions) -> Search:
    """The others are imported only now, for a quick start on graphs."""
    if options.shard:
        from hyperdom._run.shard_search import ShardSearch

        return ShardSearch(method, reading, options)
    if options.in_batches:
        from hyperdom._run.batches import BatchSearch

        return BatchSearch(method, reading, options)
    if reading.is_real:
        from hyperdom._run.real_search import RealSearch

        return RealSearch(method, reading)
    return GraphSearch(method)
