"""From whatever the API takes to a `Space`."""

from os import PathLike
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.read import read_graph
from hyperdom._metric.graphs import GraphSpace, WeightedSpace
from hyperdom._metric.space import Space
from hyperdom._options import ReadOptions


def as_space(source: Any, reading: ReadOptions, most_points: int = 0) -> Space:
    """Points and lengths are imported only when they are wanted, for a quick start on graphs."""
    if isinstance(source, InputError):  # These two are members of a table.
        raise source
    if Space in type(source).__mro__:
        return source
    if reading.metric is not None:
        from hyperdom._metric.points import read_points

        return read_points(source, reading, most_points)
    for name in reading.for_numbers():
        advice = f"; a graph's two are named by {option('columns')}" * (name == "drop_columns")
        raise InputError(f"{option(name)} goes with {option('metric')}{advice}")
    if reading.weight is None:
        return GraphSpace(read_graph(source, reading))
    space = WeightedSpace(read_graph(source, reading), reading.weight)
    space.expect_finite_sums(source if isinstance(source, str | PathLike) else None)
    return space
