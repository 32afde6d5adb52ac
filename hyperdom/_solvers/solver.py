"""What all solvers have in common."""

import math
from abc import ABC, abstractmethod
from copy import deepcopy
from typing import Any

from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.registry import SOLVERS


class Solver(ABC):
    name: str

    @abstractmethod
    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        """Close `bounds`, going on from their place, or raise Stopped. They are valid throughout.

        The graph need only be connected.
        """

    def solve_rest(self, blocks: Blocks, first: int, bounds: Bounds, control: Control) -> bool:
        """Close the whole graph's bounds, if the blocks from `first` on can be done in one go."""
        return False

    def expected_seconds(self, graph: Graph, bounds: Bounds, control: Control) -> float:
        """What `solve_block` would take on one thread, if the solver can tell from a sample."""
        return math.inf

    def report(self) -> dict[str, Any]:
        """The solver's own part of the run record."""
        return deepcopy(dict(SOLVERS[self.name].blank_report))

    def restore(self, report: dict[str, Any]) -> None:  # noqa: B027
        """Take up the counts and choices of a run that is being resumed."""
