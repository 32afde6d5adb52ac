"""Any input, as the commands see it: labelled points with distances."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.objects import as_graph
from hyperdom._metric.distances import Distances
from hyperdom._options import ReadOptions
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array


class Space(ABC):
    ids: Array  # what the input calls each point
    notes: list[str]
    noun: str  # for the points, in messages
    other: str  # for an input with another checksum

    @property
    @abstractmethod
    def checksum(self) -> str: ...

    @abstractmethod
    def facts(self) -> dict[str, Any]:
        """Its keys of the run record."""

    @abstractmethod
    def largest_block(self) -> "Space": ...

    @abstractmethod
    def connected(self) -> tuple["Space", Array]:
        """The largest component, and its points in this space."""

    @abstractmethod
    def matrix(self, chosen: Array, control: Control) -> Array:
        """The distances among distinct points of a connected space, in rising order."""

    @abstractmethod
    def among(self, chosen: Array, control: Control) -> Distances:
        """The same, in whatever form is leanest."""

    @abstractmethod
    def bytes_among(self, points: int) -> int:
        """The memory that it takes for all the pairs."""

    @abstractmethod
    def affordable_pool(self) -> int:
        """How many points have a `matrix` within some seconds."""

    def notes_on(self, distances: Distances, chosen: Array) -> list[str]:
        """On what `among` gave."""
        return []


def as_space(source: Any, reading: ReadOptions) -> Space:
    """Whatever the API takes. Each kind is imported only now, for a quick start."""
    if reading.metric is None:
        if reading.drop_columns:
            advice = f"a graph's two are named by {option('columns')}"
            raise InputError(f"{option('drop_columns')} goes with {option('metric')}; {advice}")
        from hyperdom._metric.graphs import GraphSpace

        return GraphSpace(as_graph(source, reading), reading.weight)
    from hyperdom._metric.points import read_points

    return read_points(source, reading)


def one_blas_thread(reading: ReadOptions) -> AbstractContextManager[object]:
    """The run's own threads each call BLAS, which would start more than `threads` allows."""
    if reading.metric is None:
        return nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")
