"""NumPy arrays: edges in rows or in columns, or an adjacency matrix."""

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.edges.frames import from_frame
from hyperdom._formats.matrices import for_numbers, from_dense, is_adjacency, not_square
from hyperdom._formats.objects.containers import from_container
from hyperdom._formats.tables.frames import Frame
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array

_WIDEST_EDGES = 4  # u, v, weight and time


def from_array(values: Array, fault: Fault, options: ReadOptions) -> LabelledGraph:
    if np.ma.is_masked(values):
        return _from_masked(values, fault, options)
    if values.ndim == 1 and (names := values.dtype.names):
        return from_frame(Frame([values[name] for name in names], names), fault, options)
    if values.ndim == 1 and values.dtype == object and all(type(v) is tuple for v in values):
        return from_container(values.tolist(), fault, options)
    if values.ndim != 2:
        raise fault(_shape_fault(values))
    rows, width = values.shape
    numeric = values.dtype.kind in "biuf"
    if numeric and not options.columns and options.format != "edges":
        is_given = options.format == "matrix"
        if is_given and rows != width and not options.bipartite:
            raise fault(not_square(f"unlike one of shape {values.shape}"))
        two_mode = options.bipartite and min(rows, width) > 2 and values.max() <= 1
        if is_given or two_mode or is_adjacency(values):
            return from_dense(values, fault, options)
    in_rows = options.columns or options.format == "edges" or (options.weight and width == 3)
    if rows == 2 != width and not in_rows:
        values = values.T
    elif not options.columns and (width < 2 or (numeric and width > _WIDEST_EDGES)):
        raise fault(_shape_fault(values))
    return from_frame(Frame(list(values.T)), fault, options)


def _from_masked(values: Array, fault: Fault, options: ReadOptions) -> LabelledGraph:
    """To SciPy a masked entry is no edge. In a list of edges it would be a missing end."""
    if values.ndim != 2 or (len(set(values.shape)) > 1 and not options.bipartite):
        raise fault("the array has masked entries, which only an adjacency matrix may have")
    return from_dense(np.ma.filled(values, 0), fault, options)


def _shape_fault(values: Array) -> str:
    cause = (
        f"an array of shape {values.shape} is neither m × 2 or 2 × m edges nor an adjacency matrix"
    )
    if values.ndim != 2:
        return f"{cause}; {for_numbers()}"
    return (
        f"{cause}; choose {option('columns', [1, 2])} for an edge in each row, or "
        f"{option('format', 'matrix')}, with {option('bipartite', True)} for two kinds of vertex; "
        f"{for_numbers()}"
    )
