"""A search's best quadruple: each thread's, the one that it ends with, and the check of that."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from hyperdom._distances.bfs import UNREACHED, distances_from, search_from
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import thread_zeros
from hyperdom._runtime.control import Stopped
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._solvers.bounds import Bounds

Number = TypeVar("Number", int, float)


class Answer(NamedTuple):
    lower: float  # 2δ of the witness
    upper: float  # with real distances, UNBOUNDED if the run stopped very early
    witness: tuple[int, ...]  # its points repeat only where there are fewer than four
    stopped: str | None  # why the bounds are still apart


def answer_of(bounds: Bounds, witness: tuple[int, ...], stopped: str | None) -> Answer:
    return Answer(bounds.lower, bounds.upper, witness, None if bounds.closed else stopped)


def stopped_by(search: Callable[[], None]) -> str | None:
    """Run a search, and return the limit that ended it, if any did."""
    try:
        search()
    except Stopped as stop:
        return str(stop)
    except MemoryError:
        return "memory limit"
    return None


def twice_delta(graph: Graph, quadruple: Sequence[int]) -> int:
    """The gap between the two largest of the three sums of distances."""
    rows = np.empty((4, graph.nodes), np.int32)
    if (value := _twice_delta(graph, rows, *map(int, quadruple))) < 0:
        raise ValueError(f"vertices {quadruple} are not in one component")
    return value


@kernel
def _twice_delta(graph: Graph, rows: Array, a: int, b: int, c: int, d: int) -> int:
    for at, source in enumerate((a, b, c)):
        search_from(graph, source, rows[at], rows[3])
    gap = gap_of(rows[0, b] + rows[2, d], rows[0, c] + rows[1, d], rows[0, d] + rows[1, c])
    return -1 if min(rows[0, b], rows[0, c], rows[0, d]) == UNREACHED else gap


@inlined
def gap_of(first: Number, second: Number, third: Number) -> Number:
    """2δ of a quadruple, from its three sums."""
    return max(first, second, third) - max(min(first, second), min(max(first, second), third))


def any_quadruple(graph: Graph, first: int | None) -> tuple[int, ...]:
    """Four vertices of one component. They repeat if it is smaller."""
    first = int(graph.degrees().argmax()) if first is None else first
    return tuple([first, *(distances_from(graph, first) > 0).nonzero()[0][:3].tolist()] * 4)[:4]


def new_incumbent(lower: int) -> Array:
    """A thread's best 2τ, u, v, x and y. Until a quadruple beats the starting value, u is -1."""
    incumbent = thread_zeros(5, np.int64)
    incumbent[0], incumbent[1] = lower, -1
    return incumbent


@inlined
def note_quadruple(incumbent: Array, value: int, u: int, v: int, x: int, y: int) -> None:
    if value > incumbent[0]:
        incumbent[0], incumbent[1], incumbent[2], incumbent[3], incumbent[4] = value, u, v, x, y


def report_incumbent(incumbent: Array, vertex_of: Array, bounds: Bounds) -> None:
    if incumbent[1] >= 0:
        bounds.raise_lower(incumbent[0], vertex_of[incumbent[1:]])
