"""The graph classes of networkx, igraph, Sage, networkit, rustworkx and PyTorch Geometric."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.object_kinds import is_a, library_of_graph
from hyperdom._formats.object_values import as_array
from hyperdom._formats.source import DIRECTIONS_NOTE
from hyperdom._formats.two_mode import two_sided
from hyperdom._formats.weights import (
    OWN,
    Weight,
    as_lengths,
    in_edge,
    lengths_of_data,
    listed,
    weights_note,
)
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels, from_labels, size_fault
from hyperdom._runtime.jit import Array

_Converter = Callable[[Any, Weight | None], LabelledGraph]


def from_library(graph: Any, weight: Weight | None) -> LabelledGraph:
    converters: dict[str, _Converter] = {
        "networkx": from_networkx,
        "igraph": _from_igraph,
        "sage": _from_sage,
        "networkit": _from_networkit,
        "rustworkx": _from_rustworkx,
    }
    if library := library_of_graph(graph):
        return converters[library](graph, weight)
    if type(graph) is dict:
        return _from_edge_index(graph.get, list(graph), weight)
    if is_a(graph, "torch_geometric", "EdgeStorage") and graph.is_bipartite():
        return _from_edge_index(graph.get, list(graph), weight, two_modes=True)
    names = (
        graph.keys() if callable(getattr(graph, "keys", None)) else getattr(graph, "__dict__", ())
    )
    return _from_edge_index(lambda name: getattr(graph, name, None), list(names), weight)


def from_networkx(
    graph: Any, weight: Weight | None = None, fault: Fault = InputError
) -> LabelledGraph:
    lengths = _lengths(graph.edges(data=True), weight, fault)
    labelled = from_labels(list(graph), graph.edges(), lengths)
    names = {name for *_, data in graph.edges(data=True) for name in data}
    ignored = OWN if names & {OWN, "value"} else "length" if "length" in names else None
    return _noted(labelled, graph.is_directed(), bool(ignored), ignored or OWN)


def _from_igraph(graph: Any, weight: Weight | None) -> LabelledGraph:
    nodes, edges = graph.vcount(), np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
    ids = as_labels(names) if len(set(names)) == nodes else np.arange(nodes)
    lengths = _lengths(((ids[e.source], ids[e.target], e.attributes()) for e in graph.es), weight)
    return _noted(Ends(ids, edges, lengths).graph(), graph.is_directed(), graph.is_weighted())


def _from_sage(graph: Any, weight: Weight | None) -> LabelledGraph:
    vertices = list(graph.vertex_iterator())
    if all(isinstance(v, int) or is_a(v, "sage", "Integer") for v in vertices):
        vertices = list(map(int, vertices))
    lengths = _lengths(graph.edge_iterator(labels=True), weight)
    labelled = from_labels(vertices, graph.edge_iterator(labels=False), lengths)
    return _noted(labelled, graph.is_directed(), graph.weighted())


def _from_networkit(graph: Any, weight: Weight | None) -> LabelledGraph:
    weighted = graph.isWeighted()
    lengths = (
        _lengths(graph.iterEdgesWeights(), weight) if weighted and weight is not None else None
    )
    labelled = from_labels(list(graph.iterNodes()), graph.iterEdges(), lengths)
    return _noted(labelled, graph.isDirected(), weighted)


def _from_rustworkx(graph: Any, weight: Weight | None) -> LabelledGraph:
    lengths = None if weight is None else _lengths(graph.weighted_edge_list(), weight)
    labelled = from_labels(list(graph.node_indices()), graph.edge_list(), lengths)
    weighted = any(isinstance(payload, int | float) for payload in graph.edges())
    return _noted(labelled, is_a(graph, "rustworkx", "PyDiGraph"), weighted)


def _lengths(
    edges: Iterable[Any], weight: Weight | None, fault: Fault = InputError
) -> Array | None:
    """From triples of two ends and their data."""
    if weight is None:
        return None
    triples = list(edges)
    return lengths_of_data([data for *_, data in triples], weight, fault, in_edge(fault, triples))


def _from_edge_index(
    attribute: Any, names: list[Any], weight: Weight | None, two_modes: bool = False
) -> LabelledGraph:
    index = as_array(attribute("edge_index"))
    if index.ndim != 2 or len(index) != 2 or (index.size and index.dtype.kind not in "iu"):
        raise InputError(f"edge_index must be 2 × m integers, not {index.dtype} of {index.shape}")
    index = index.astype(np.int64)
    sizes = [attribute(name) for name in ("x_s", "x_t")]
    if index.min(initial=0) < 0:
        raise InputError(f"edge_index has the negative vertex {index.min()}")
    weighted = attribute("edge_weight") is not None
    lengths = None if weight is None else _edge_values(attribute, names, weight, index.T)
    if two_modes or all(size is not None for size in sizes):  # PyG's convention for two modes
        left, right = (range(int(side.max(initial=-1)) + 1) for side in index)
        return _noted(two_sided(left, right, index[0], index[1], lengths), False, weighted)
    used = int(index.max(initial=-1)) + 1
    nodes = int(attribute("num_nodes") or used)
    if nodes < used:
        raise InputError(f"edge_index has the vertex {used - 1}, but num_nodes is {nodes}")
    if nodes and (fault := size_fault(nodes)):
        raise InputError(f"the graph has {fault}")
    return _noted(Ends(np.arange(nodes), index.T, lengths).graph(), False, weighted)


def _edge_values(attribute: Any, names: list[Any], weight: Weight, pairs: Array) -> Array:
    """An attribute with one number an edge, or a column of `edge_attr`."""
    by_number = str(weight).isdecimal()
    choices = (
        ["edge_attr"] if by_number else [weight] + ["edge_weight", "edge_attr"] * (weight == OWN)
    )
    name = next((name for name in choices if attribute(name) is not None), None)
    if name is None:
        raise InputError(
            f"the graph has no {choices[0]!r} for {option('weight')}; it has {listed(names)}"
        )
    values = as_array(attribute(name))
    table = values[:, None] if values.ndim == 1 else values
    column = int(weight) - 1 if by_number else 0
    fits = table.ndim == 2 and len(table) == len(pairs) and 0 <= column < table.shape[1]
    if not fits or (table.shape[1] > 1 and not by_number):
        raise InputError(
            f"{name} has the shape {values.shape}; {option('weight')} takes one number for each of "
            f"{len(pairs):,} edges, or a column of edge_attr, counted from 1"
        )
    return as_lengths(table[:, column], in_edge(InputError, pairs))


def _noted(
    labelled: LabelledGraph, directed: bool, weighted: bool, name: str = OWN
) -> LabelledGraph:
    ignored = bool(weighted) and labelled.lengths is None
    return labelled.noted(*[DIRECTIONS_NOTE] * bool(directed), *[weights_note(name)] * ignored)
