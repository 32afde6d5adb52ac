"""The inputs of a table, one at a time, each with its name."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.markup import graph6_of_line
from hyperdom._formats.object_values import Kind, is_a, kind_of
from hyperdom._formats.read import format_of
from hyperdom._formats.source import NO_DATA, TU_INDICATOR, Source, open_source
from hyperdom._graph.csr import Graph, LabelledGraph, from_edges, starts_of
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array
from hyperdom._statistics.derived import Neighbourhoods

# An input that is known to be faulty is its error.
Members: TypeAlias = Iterable[tuple[Any, Any]]


def members_of(inputs: Any, reading: ReadOptions) -> Members:
    if isinstance(inputs, Neighbourhoods):
        return inputs.balls()
    if isinstance(inputs, str | PathLike):
        return _of_path(Path(inputs), None, reading)
    if is_a(inputs, "torch_geometric.Batch"):
        return enumerate(inputs.to_data_list())
    is_named = isinstance(inputs, Mapping) or is_a(inputs, "pandas.Series")
    if kind_of(inputs) is Kind.GRAPH or getattr(inputs, "ndim", 1) == 2:
        return [(0, inputs)]
    if not (isinstance(inputs, Iterable) or is_a(inputs, "torch.Dataset")):
        raise InputError(f"expected a list, dict or iterator of inputs, not {inputs!r:.40}")
    return _with_files(inputs.items() if is_named else enumerate(inputs), is_named, reading)


def _with_files(items: Members, is_named: bool, reading: ReadOptions) -> Members:
    for name, item in items:
        if isinstance(item, str) or hasattr(item, "__fspath__"):
            yield from _of_path(Path(item), name if is_named else str(item), reading)
        else:
            yield name, item


def _of_path(path: Path, name: Any, reading: ReadOptions) -> Members:
    """Without a name, a collection's members go by their own."""
    try:
        members = None if reading.member else _collection_at(path, reading)
        for own, member in members or [(None, path)]:
            if own is None:
                yield str(path) if name is None else name, member
            else:
                yield own if name is None else f"{name}/{own}", member
    except (InputError, OSError) as error:
        fault = error if isinstance(error, InputError) else InputError(error.strerror or "", path)
        yield str(path) if name is None else name, fault


def _collection_at(path: Path, reading: ReadOptions) -> Members | None:
    if path.is_dir():
        for found in [*path.glob(f"*{TU_INDICATOR}"), *path.glob(f"raw/*{TU_INDICATOR}")][:1]:
            edges = found.with_name(found.name.replace(TU_INDICATOR, "_A.txt"))
            return _tu_graphs(open_source(found), open_source(edges))
        files = {own.name: own for own in sorted(path.iterdir()) if not NO_DATA.match(own.name)}
        if not files:
            raise InputError("the folder has no files", path)
        return _with_files(files.items(), True, reading)
    source = Source(str(path), path, reading, "points" if reading.metric else "graph")
    kind = format_of(source) if path.is_file() else reading.format
    if kind == "graph6":
        return _graph6_lines(open_source(path, reading))
    if kind == "npy":
        with suppress(ValueError):  # The reader says what is wrong.
            array = np.load(path, "r")
            return enumerate(array) if array.ndim == 3 and len(array) > 1 else None
    if path.is_file() and source.is_archive and any(TU_INDICATOR in n for n in source.members):
        return _tu_graphs(*map(source.member, (TU_INDICATOR, "_A.txt")))
    return None


def _graph6_lines(source: Source) -> Members:
    for line, words in source.words():
        try:
            yield line, graph6_of_line(source, line, words)
        except InputError as error:
            yield line, error


def _tu_graphs(indicator: Source, edges: Source) -> Iterator[tuple[int, LabelledGraph]]:
    """Line v of one file has the graph of vertex v, and the other file all edges."""
    graph_of, pairs = _integers(indicator, 1)[:, 0], _integers(edges, 2) - 1
    is_known = (pairs.min(axis=1) >= 0) & (pairs.max(axis=1) < len(graph_of))
    ends = graph_of[pairs * is_known[:, None]]
    for u, v in (pairs[~is_known | (ends[:, 0] != ends[:, 1])][:1] + 1).tolist():
        raise edges.error(f"by {indicator.name}, {u} and {v} are not vertices of one graph")
    order = np.argsort(graph_of, kind="stable")
    union = from_edges(len(order), order.argsort()[pairs])
    names, sizes = np.unique(graph_of, return_counts=True)
    starts, ids = starts_of(sizes).tolist(), order + 1
    for name, first, stop in zip(names.tolist(), starts, starts[1:], strict=False):
        offsets = union.offsets[first : stop + 1]
        own = Graph(offsets - offsets[0], union.neighbours[offsets[0] : offsets[-1]] - first)
        yield name, LabelledGraph(own, ids[first:stop])


def _integers(source: Source, width: int) -> Array:
    with source.parsing("the list of integers"):
        rows = np.loadtxt(io.StringIO(re.sub("[,;]", " ", source.text)), np.int64, ndmin=2)
    if rows.shape[1] != width:
        raise source.error(
            f"a TUDataset has {width} in each line here, not {rows.shape[1]} numbers"
        )
    return rows
