"""Graphs that are in memory already."""

from os import PathLike
from pathlib import Path
from typing import Any

from hyperdom._formats.read import read_graph
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions


def as_graph(graph: Any, options: ReadOptions) -> LabelledGraph:
    """Whatever the API takes."""
    if isinstance(graph, str | PathLike):
        return read_graph(Path(graph), options)
    from hyperdom._formats.objects.read import from_object  # only now, for a quick start on files

    return from_object(graph, options)
