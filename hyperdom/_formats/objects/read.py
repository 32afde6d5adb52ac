"""Choosing the reader for a graph in memory."""

from dataclasses import replace
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.edges.frames import from_frame
from hyperdom._formats.matrices import from_sparse
from hyperdom._formats.object_kinds import Kind, kind_of, unknown_cause
from hyperdom._formats.object_values import as_array, as_sparse
from hyperdom._formats.objects.arrays import from_array
from hyperdom._formats.objects.containers import from_container
from hyperdom._formats.objects.libraries import from_library
from hyperdom._formats.tables.frames import frame_of
from hyperdom._formats.weights import no_weights
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions

_EXPECTED = "a path, a graph, a matrix, a table, a dict of neighbours or a list of edges"


def from_object(graph: Any, options: ReadOptions) -> LabelledGraph:
    for_text = replace(options, columns=None, bipartite=None, weight=None)
    if for_text not in (ReadOptions(), ReadOptions(format="matrix"), ReadOptions(format="edges")):
        raise InputError("the options for reading go with a path, not with a graph in memory")
    labelled = _read(graph, options)
    if not labelled.graph.nodes:
        raise InputError("the graph has no vertices")
    if options.weight is not None and labelled.lengths is None:
        raise InputError(no_weights(f"this {type(graph).__name__}"))
    return labelled


def _read(graph: Any, options: ReadOptions) -> LabelledGraph:
    match kind_of(graph):
        case Kind.GRAPH if options == ReadOptions(weight=options.weight):
            return from_library(graph, options.weight)
        case Kind.GRAPH:
            names = f"{option('columns')}, {option('bipartite')} and {option('format')}"
            raise InputError(f"{names} go with a path, a table or an array, not with a graph")
        case Kind.SPARSE:
            return from_sparse(as_sparse(graph, InputError), InputError, options)
        case Kind.FRAME:
            return from_frame(frame_of(graph), InputError, options)
        case Kind.ARRAY:
            masked = np.ma.is_masked(graph)
            return from_array(graph if masked else as_array(graph), InputError, options)
        case Kind.MAPPING | Kind.ITEMS:
            return from_container(graph, InputError, options)
    raise InputError(unknown_cause(graph, _EXPECTED))
