"""The graph classes of networkx, igraph, Sage, networkit, rustworkx and PyTorch Geometric."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.source import DIRECTIONS_NOTE, WEIGHTS_NOTE
from hyperdom._formats.two_mode import two_sided
from hyperdom._graph.csr import LabelledGraph, as_labels, from_edges, from_labels, size_fault
from hyperdom._runtime.jit import Array


def from_library(graph: Any) -> LabelledGraph | None:
    for module, name, convert in (
        ("networkx", "Graph", from_networkx),
        ("igraph", "Graph", _from_igraph),
        ("sage", "GenericGraph", _from_sage),
        ("networkit", "Graph", _from_networkit),
        ("rustworkx", "PyGraph", _from_rustworkx),
        ("rustworkx", "PyDiGraph", _from_rustworkx),
    ):
        if is_a(graph, module, name):
            return convert(graph)
    if isinstance(graph, Mapping):
        has_index = type(graph) is dict and hasattr(graph.get("edge_index"), "shape")
        return _from_edge_index(graph["edge_index"], graph.get) if has_index else None
    if hasattr(graph, "columns") or getattr(graph, "edge_index", None) is None:
        return None
    return _from_edge_index(graph.edge_index, lambda name: getattr(graph, name, None))


def is_a(thing: object, library: str, name: str) -> bool:
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == library
        for kind in type(thing).__mro__
    )


def is_sparse(matrix: object) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(matrix)


def as_array(values: Any) -> Array:
    if is_a(values, "torch", "Tensor"):
        values = values.detach().cpu()
        values = values.to_dense() if "sparse" in str(values.layout) else values
    return np.asarray(values)


def from_networkx(graph: Any) -> LabelledGraph:
    weighted = any("weight" in data or "value" in data for *_, data in graph.edges(data=True))
    return _noted(from_labels(list(graph), graph.edges()), graph.is_directed(), weighted)


def _from_igraph(graph: Any) -> LabelledGraph:
    nodes, edges = graph.vcount(), np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
    ids = as_labels(names) if len(set(names)) == nodes else np.arange(nodes)
    labelled = LabelledGraph(from_edges(nodes, edges), ids)
    return _noted(labelled, graph.is_directed(), graph.is_weighted())


def _from_sage(graph: Any) -> LabelledGraph:
    vertices = list(graph.vertex_iterator())
    if all(isinstance(v, int) or is_a(v, "sage", "Integer") for v in vertices):
        vertices = list(map(int, vertices))
    labelled = from_labels(vertices, graph.edge_iterator(labels=False))
    return _noted(labelled, graph.is_directed(), graph.weighted())


def _from_networkit(graph: Any) -> LabelledGraph:
    labelled = from_labels(list(graph.iterNodes()), graph.iterEdges())
    return _noted(labelled, graph.isDirected(), graph.isWeighted())


def _from_rustworkx(graph: Any) -> LabelledGraph:
    labelled = from_labels(list(graph.node_indices()), graph.edge_list())
    weighted = any(isinstance(payload, int | float) for payload in graph.edges())
    return _noted(labelled, is_a(graph, "rustworkx", "PyDiGraph"), weighted)


def _from_edge_index(index: Any, attribute: Any) -> LabelledGraph:
    index = as_array(index)
    if index.ndim != 2 or len(index) != 2 or (index.size and index.dtype.kind not in "iu"):
        raise InputError(f"edge_index must be 2 × m integers, not {index.dtype} of {index.shape}")
    index = index.astype(np.int64)
    sizes = [attribute(name) for name in ("x_s", "x_t")]
    if index.min(initial=0) < 0:
        raise InputError(f"edge_index has the negative vertex {index.min()}")
    weighted = attribute("edge_weight") is not None
    if all(size is not None for size in sizes):  # its convention for two modes
        left, right = (range(int(side.max(initial=-1)) + 1) for side in index)
        return _noted(two_sided(left, right, *index), False, weighted)
    used = int(index.max(initial=-1)) + 1
    nodes = int(attribute("num_nodes") or used)
    if nodes < used:
        raise InputError(f"edge_index has the vertex {used - 1}, but num_nodes is {nodes}")
    if nodes and (fault := size_fault(nodes)):
        raise InputError(f"the graph has {fault}")
    return _noted(LabelledGraph(from_edges(nodes, index.T), np.arange(nodes)), False, weighted)


def _noted(labelled: LabelledGraph, directed: bool, weighted: bool) -> LabelledGraph:
    return labelled.noted(*[DIRECTIONS_NOTE] * bool(directed), *[WEIGHTS_NOTE] * bool(weighted))
