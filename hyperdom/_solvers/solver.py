"""What all solvers have in common."""

from abc import ABC, abstractmethod
from typing import Any

from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.bounds import Bounds, RealBounds


class Solver(ABC):
    name: str

    @abstractmethod
    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        """Close `bounds`, going on from their place, or raise Stopped. They are valid throughout.

        The graph need only be connected.
        """

    def solve_distances(self, distances: Distances, bounds: RealBounds, control: Control) -> None:
        """The same for real distances, if the solver's entry says that it takes them."""
        raise NotImplementedError

    def solve_whole(self, graph: Graph, bounds: Bounds) -> bool:
        """Close any graph's bounds, if that is quicker than finding its blocks."""
        return False

    def solve_rest(
        self, blocks: Blocks, upper_bounds: Array, first: int, bounds: Bounds, control: Control
    ) -> bool:
        """Close the whole graph's bounds, if the blocks from `first` on can be done in one go."""
        return False

    def report(self) -> dict[str, Any]:
        """The solver's own part of the run record."""
        return {"parameters": {}}

    def restore(self, report: dict[str, Any]) -> None:  # noqa: B027
        """Take up the counts and choices of a run that is being resumed."""
