"""Graphs that are in memory already. Their libraries are recognised, never imported."""

import sys
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.read import read_graph
from hyperdom._formats.source import DIRECTIONS_NOTE, WEIGHTS_NOTE
from hyperdom._graph.csr import (
    LabelledGraph,
    as_labels,
    from_edges,
    from_id_pairs,
    from_labels,
    size_fault,
)
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array


def as_graph(graph: Any, options: ReadOptions) -> LabelledGraph:
    """Whatever the API takes."""
    if isinstance(graph, str | PathLike):
        return read_graph(Path(graph), options)
    if options != ReadOptions():
        raise InputError("the options for reading go with a path, not with a graph in memory")
    if _is_a(graph, "networkx", "Graph"):
        labelled = from_networkx(graph)
    elif _is_a(graph, "igraph", "Graph"):
        labelled = _from_igraph(graph)
    elif _is_a(graph, "scipy.sparse", "sparray") or _is_a(graph, "scipy.sparse", "spmatrix"):
        labelled = from_sparse(graph)
    elif hasattr(graph, "__array__"):
        labelled = _from_array(
            np.asarray(graph.cpu() if _is_a(graph, "torch", "Tensor") else graph)
        )
    else:
        labelled = _from_pairs(graph)
    if not labelled.graph.nodes:
        raise InputError("the graph has no vertices")
    return labelled


def from_networkx(graph: Any) -> LabelledGraph:
    weighted = any("weight" in data or "value" in data for *_, data in graph.edges(data=True))
    notes = [DIRECTIONS_NOTE] * graph.is_directed() + [WEIGHTS_NOTE] * weighted
    return from_labels(list(graph), graph.edges()).noted(*notes)


def from_sparse(matrix: Any, file: str | None = None) -> LabelledGraph:
    """An edge for each entry that is not zero."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, unlike one of shape {matrix.shape}", file)
    nodes = matrix.shape[0]
    if fault := size_fault(nodes):
        raise InputError(f"the matrix has {fault}", file)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # SciPy's conversions trust the indices
    entries = matrix.tocoo()
    present = entries.data != 0
    edges = np.column_stack([entries.row[present], entries.col[present]])
    notes = [WEIGHTS_NOTE] * bool(np.any(entries.data[present] != 1))
    notes += ["Stored zeros are not edges."] * (not present.all())
    return LabelledGraph(from_edges(nodes, edges), np.arange(nodes)).noted(*notes)


def _is_a(graph: object, module: str, name: str) -> bool:
    return isinstance(graph, getattr(sys.modules.get(module), name, ()))


def _from_igraph(graph: Any) -> LabelledGraph:
    nodes, edges = graph.vcount(), np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
    ids = as_labels(names) if len(set(names)) == nodes else np.arange(nodes)
    notes = [DIRECTIONS_NOTE] * graph.is_directed() + [WEIGHTS_NOTE] * graph.is_weighted()
    return LabelledGraph(from_edges(nodes, edges), ids).noted(*notes)


def _from_array(edges: Array) -> LabelledGraph:
    if edges.ndim != 2 or 2 not in edges.shape:
        raise InputError(
            f"an edge array is m × 2 or 2 × m, not of shape {edges.shape}; "
            "pass an adjacency matrix as scipy.sparse.csr_array(matrix)"
        )
    pairs = edges if edges.shape[1] == 2 else edges.T
    if pairs.dtype.kind == "f":
        # Beyond this, floats cannot tell neighbouring integers apart.
        exact = (pairs == np.floor(pairs)) & (
            np.abs(pairs) <= 2.0 ** (np.finfo(pairs.dtype).nmant + 1)
        )
        if not exact.all():
            raise InputError(f"the id {pairs[~exact][0]} in the edge array is not an exact integer")
    if pairs.size and pairs.dtype.kind in "iuf" and pairs.max() < 2**63:
        return from_id_pairs(pairs)
    return _from_pairs(pairs.tolist())


def _from_pairs(rows: Any) -> LabelledGraph:
    try:
        if isinstance(rows, dict | bytes):
            raise TypeError
        pairs = [(row,) if isinstance(row, str) else tuple(row) for row in rows]
        if len(pairs) == 2 and len(pairs[0]) == len(pairs[1]) > 3:
            pairs = list(zip(*pairs, strict=True))
        labels = list(dict.fromkeys(end for pair in pairs for end in pair))
    except TypeError:
        raise InputError(
            "expected a path, a networkx or igraph graph, a SciPy sparse matrix, or pairs of "
            f"hashable ids, not this {type(rows).__name__}"
        ) from None
    for number, pair in enumerate(pairs):
        if len(pair) != 2 or any(map(_is_missing, pair)):
            raise InputError(f"edge {number}, {pair!r}, is not a pair of ids")
    return from_labels(labels, pairs)


def _is_missing(end: object) -> bool:
    is_nan = isinstance(end, float | np.floating) and np.isnan(end)
    return bool(is_nan or end is None or end is getattr(sys.modules.get("pandas"), "NA", None))
