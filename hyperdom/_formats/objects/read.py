"""Choosing the reader for an object. Its library is recognised, never imported."""

from dataclasses import replace
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._formats.matrices import from_sparse
from hyperdom._formats.objects.arrays import from_array
from hyperdom._formats.objects.containers import from_container
from hyperdom._formats.objects.frames import frame_of, from_frame
from hyperdom._formats.objects.libraries import as_array, from_library, is_sparse
from hyperdom._formats.weights import no_weights
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions


def from_object(graph: Any, options: ReadOptions) -> LabelledGraph:
    for_text = replace(options, columns=None, bipartite=None, weight=None)
    if for_text not in (ReadOptions(), ReadOptions(format="matrix"), ReadOptions(format="edges")):
        raise InputError("the options for reading go with a path, not with a graph in memory")
    if labelled := from_library(graph, options.weight):
        if options != ReadOptions(weight=options.weight):
            names = f"{option('columns')}, {option('bipartite')} and {option('format')}"
            raise InputError(f"{names} go with a path, a table or an array, not with a graph")
    elif is_sparse(graph):
        labelled = from_sparse(graph, InputError, options)
    elif frame := frame_of(graph):
        labelled = from_frame(frame, InputError, options)
    elif hasattr(graph, "__array__"):
        labelled = from_array(as_array(graph), InputError, options)
    else:
        labelled = from_container(graph, InputError, options)
    if not labelled.graph.nodes:
        raise InputError("the graph has no vertices")
    if options.weight is not None and labelled.lengths is None:
        raise InputError(no_weights(f"this {type(graph).__name__}"))
    return labelled
