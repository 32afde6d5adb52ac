"""The closed list of objects that are read. A library is recognised by name, never imported."""

import re
import sys
from collections.abc import Iterator, Sequence, Set, ValuesView
from enum import Enum

from hyperdom._errors import option


class Kind(Enum):
    GRAPH, SPARSE, FRAME, KEYED_VECTORS, DISTANCE_MATRIX, ARRAY, MAPPING, ITEMS = range(8)


_CLASSES = {
    ("networkx", "Graph"): Kind.GRAPH,
    ("igraph", "Graph"): Kind.GRAPH,
    ("sage", "GenericGraph"): Kind.GRAPH,
    ("networkit", "Graph"): Kind.GRAPH,
    ("rustworkx", "PyGraph"): Kind.GRAPH,
    ("rustworkx", "PyDiGraph"): Kind.GRAPH,
    ("pandas", "DataFrame"): Kind.FRAME,
    ("polars", "DataFrame"): Kind.FRAME,
    ("pyarrow", "Table"): Kind.FRAME,
    ("pyarrow", "RecordBatch"): Kind.FRAME,
    ("networkx", "OutEdgeView"): Kind.ITEMS,
    ("networkx", "OutEdgeDataView"): Kind.ITEMS,
    ("networkx", "OutMultiEdgeDataView"): Kind.ITEMS,
    ("sage", "EdgesView"): Kind.ITEMS,
    ("rustworkx", "EdgeList"): Kind.ITEMS,
    ("rustworkx", "WeightedEdgeList"): Kind.ITEMS,
}
# Objects that hold what could be read, and how to get at it.
_HINTS = {
    ("networkx", "NodeView"): "these are a graph's vertices; pass the graph itself",
    ("networkx", "NodeDataView"): "these are a graph's vertices; pass the graph itself",
    ("torch_geometric", "HeteroData"): "pass its .to_homogeneous(), or one type of its edges",
    ("torch", "Embedding"): "pass its .weight, with a metric",
    ("torch", "Module"): "pass one of its weights, with a metric",
    ("anndata", "AnnData"): "pass its .X or an array of .obsm with a metric, or a graph of .obsp",
    ("xarray", "Dataset"): "pass one of its variables, or its .to_dataframe()",
    ("polars", "LazyFrame"): "pass its .collect()",
    ("gensim", "Word2Vec"): "pass its .wv, with a metric",
}
_MAPPINGS = {
    ("builtins", "dict"),
    ("builtins", "mappingproxy"),
    ("collections", "ChainMap"),
    ("collections", "UserDict"),
    ("networkx", "AtlasView"),
}
# Iterating over a graph gives its vertices, which may be pairs too.
_GRAPH_CLASS = re.compile(r"(?i).*(graph|net|network|tree|grid|lattice|mesh|poset|complex)")


def kind_of(thing: object) -> Kind | None:
    """None for an object that is not on the list."""
    if type(thing) in (list, tuple):
        return Kind.ITEMS
    classes = _classes_of(thing)
    if not classes.isdisjoint(_HINTS):
        return None
    if known := next((kind for name, kind in _CLASSES.items() if name in classes), None):
        return known
    edge_index = (
        thing.get("edge_index") if type(thing) is dict else getattr(thing, "edge_index", None)
    )
    is_container = isinstance(thing, Sequence | Set | Iterator | ValuesView)
    tests = {
        Kind.GRAPH: hasattr(edge_index, "shape") if type(thing) is dict else edge_index is not None,
        Kind.SPARSE: _is_sparse(thing),
        Kind.KEYED_VECTORS: hasattr(thing, "index_to_key") and hasattr(thing, "vectors"),
        Kind.DISTANCE_MATRIX: isinstance(getattr(thing, "ids", None), Sequence)
        and hasattr(thing, "data"),
        Kind.ARRAY: hasattr(thing, "__array__"),
        Kind.MAPPING: not classes.isdisjoint(_MAPPINGS),
        Kind.ITEMS: is_container
        and not isinstance(thing, str | bytes)
        and not any(_GRAPH_CLASS.fullmatch(name) for _, name in classes),
    }
    return next((kind for kind, holds in tests.items() if holds), None)


def library_of_graph(graph: object) -> str | None:
    """None if it is a graph only by its `edge_index`."""
    listed = (name for name in _classes_of(graph) if _CLASSES.get(name) is Kind.GRAPH)
    return next((library for library, _ in listed), None)


def unknown_cause(thing: object, expected: str) -> str:
    name, classes = type(thing).__name__, _classes_of(thing)
    hint = next((hint for known, hint in _HINTS.items() if known in classes), None)
    if kind_of(thing) in (Kind.KEYED_VECTORS, Kind.DISTANCE_MATRIX):
        return f"this {name} is no graph; give {option('metric')}"
    if ("torch_geometric", "Data") in classes:
        hint = "as a graph it needs an edge_index, and for its features pass its .x, with a metric"
    if hint:
        return f"this {name} is not read as it is: {hint}"
    return f"expected {expected}, not this {name}, whose class is not known"


def is_a(thing: object, library: str, name: str) -> bool:
    return (library, name) in _classes_of(thing)


def _classes_of(thing: object) -> set[tuple[str, str]]:
    """The library and the name of its class, and of each that it derives from."""
    return {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(thing).__mro__}


def _is_sparse(thing: object) -> bool:
    scipy = sys.modules.get("scipy.sparse")
    is_tensor = is_a(thing, "torch", "Tensor") and "sparse" in str(getattr(thing, "layout", ""))
    return is_tensor or bool(scipy and scipy.issparse(thing))
