"""The closed list of objects that are read, known by the names of their classes, and values."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence, Set, ValuesView
from enum import Enum
from functools import cache
from typing import Any

import numpy as np

from hyperdom._formats.source import OR_SEVERAL
from hyperdom._runtime.jit import Array


class Kind(Enum):
    GRAPH, SPARSE, FRAME, KEYED_VECTORS, DISTANCE_MATRIX, ARRAY, MAPPING, ITEMS = range(8)


_CLASSES = {
    Kind.GRAPH: "networkx.Graph igraph.Graph sage.GenericGraph networkit.Graph rustworkx.PyGraph "
    "rustworkx.PyDiGraph",
    Kind.FRAME: "pandas.DataFrame polars.DataFrame pyarrow.Table pyarrow.RecordBatch",
    Kind.ITEMS: "networkx.OutEdgeView networkx.OutEdgeDataView networkx.OutMultiEdgeDataView "
    "sage.EdgesView rustworkx.EdgeList rustworkx.WeightedEdgeList",
    Kind.MAPPING: "builtins.dict builtins.mappingproxy collections.ChainMap collections.UserDict "
    "networkx.AtlasView",
}
# These hold what could be read.
_HINTS = {
    "networkx.NodeView": "these are a graph's vertices; pass the graph itself",
    "networkx.NodeDataView": "these are a graph's vertices; pass the graph itself",
    "torch_geometric.HeteroData": "pass its .to_homogeneous(), or one type of its edges",
    "torch.Dataset": f"it holds several graphs; pass dataset[0]{OR_SEVERAL}",
    "torch.Module": "pass its .weight, or that of one of its layers, with a metric",
}
# Iterating over a graph gives its vertices, which may be pairs too.
_GRAPH_CLASS = re.compile(r"(?i).*(graph|net|network|tree|grid|lattice|mesh|poset|complex)")


@cache
def _classes(kind: Any) -> frozenset[str]:
    """The library and the name of a class, and of each that it derives from."""
    return frozenset(f"{k.__module__.partition('.')[0]}.{k.__name__}" for k in kind.__mro__)


def is_a(thing: object, name: str) -> bool:
    return name in _classes(type(thing))  # type: ignore[arg-type]


def kind_of(thing: object) -> Kind | None:
    """None for an object that is not on the list."""
    if type(thing) in (list, tuple):
        return Kind.ITEMS
    classes = _classes(type(thing))  # type: ignore[arg-type]
    if isinstance(thing, str | bytes | int | float | np.generic) or not classes.isdisjoint(_HINTS):
        return None
    if type(thing) is dict:
        return Kind.GRAPH if hasattr(thing.get("edge_index"), "shape") else Kind.MAPPING
    for kind, names in _CLASSES.items():
        if not classes.isdisjoint(names.split()):
            return kind
    if type(thing) is np.ndarray:
        return Kind.ARRAY
    scipy = sys.modules.get("scipy.sparse")
    is_sparse = "torch.Tensor" in classes and "sparse" in str(getattr(thing, "layout", ""))
    is_container = isinstance(thing, Sequence | Set | Iterator | ValuesView)
    tests = {
        Kind.GRAPH: getattr(thing, "edge_index", None) is not None,
        Kind.SPARSE: is_sparse or (scipy and scipy.issparse(thing)),
        Kind.KEYED_VECTORS: hasattr(thing, "index_to_key") and hasattr(thing, "vectors"),
        Kind.DISTANCE_MATRIX: isinstance(getattr(thing, "ids", None), Sequence),
        Kind.ARRAY: hasattr(thing, "__array__"),
        Kind.ITEMS: is_container and not any(map(_GRAPH_CLASS.fullmatch, classes)),
    }
    return next((kind for kind, holds in tests.items() if holds), None)


def unknown_cause(thing: object) -> str:
    name, hints = type(thing).__name__, [_HINTS[known] for known in _HINTS if is_a(thing, known)]
    if is_a(thing, "torch_geometric.Data"):
        hints.append("as a graph it needs an edge_index; for its features pass .x, with a metric")
    if kind_of(thing) in (Kind.KEYED_VECTORS, Kind.DISTANCE_MATRIX):
        hints.append("it is no graph, so give a metric")
    expected = "a path, a graph, an array, a frame, a dict or a list"
    unknown = f"expected {expected}, not this {name}, whose class is not known"
    return f"this {name} is not read as it is: {hints[0]}" if hints else unknown


def as_array(values: Any) -> Array:
    if is_a(values, "torch.Tensor"):
        values = values.detach().cpu()
        values = values.dequantize() if values.is_quantized else values
        if re.search("bfloat16|float8", str(values.dtype)):  # NumPy has neither.
            values = values.float()
        return (values.to_dense() if "sparse" in str(values.layout) else values).numpy(force=True)
    try:
        return np.asarray(values)
    except ValueError:  # Its rows differ in length.
        return as_objects(values)


def as_objects(values: Any) -> Array:
    return np.fromiter(values, object, len(values))


def is_sequence(item: object) -> bool:
    is_listed = kind_of(item) in (Kind.ITEMS, Kind.ARRAY) and getattr(item, "ndim", 1) > 0
    return is_listed and not isinstance(item, Set | Mapping)


def is_missing(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return bool(is_nan or value is None or type(value).__name__ in ("NAType", "NaTType"))


def by_value(item: Any) -> Any:
    """With Python's numbers for tensors, which hash by identity, and with tuples for lists."""
    if type(item) in (int, str, float):
        return item
    if type(item) in (tuple, list):
        return tuple(map(by_value, item))
    if isinstance(item, np.ndarray | np.number) or is_a(item, "torch.Tensor"):
        return by_value(as_array(item).tolist())
    return item
