"""What is measured, when it is not a graph whose edges all count 1."""

from typing import NamedTuple, Protocol

from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import Array


class Distances(Protocol):
    """A symmetric matrix of finite numbers, none negative, with a zero diagonal.

    It need not obey the triangle inequality. Any thread may call its methods. If its geometry
    bounds 2δ, it may have that as its `ceiling`.
    """

    size: int
    error: float  # no entry of a `block` is farther than this from what `between` gives

    def block(self, a: Array, b: Array) -> Array:
        """d(a[i], b[j]), as a new float64 array (len(a), len(b)), by the fastest means."""

    def between(self, a: Array, b: Array) -> Array:
        """d(a[i], b[i]), float64 (k,). These values define δ."""


class WeightedGraph(NamedTuple):
    graph: Graph
    lengths: Array  # float64 (2 edges,): of each arc in `graph.neighbours`; finite, not negative
