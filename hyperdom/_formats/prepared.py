"""Prepared graphs: an `.npz` of `format_version`, `ids` and `edges`, which needs no pickle.

Version 1 has integer ids. Version 2, written only for other ids, has them as a JSON list.
Version 3, written only for weighted graphs, has either kind of ids, and `lengths`.
"""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import DAMAGE
from hyperdom._formats.matrices import from_sparse
from hyperdom._formats.serialised import graph_of_array, load_arrays
from hyperdom._formats.source import Source
from hyperdom._formats.weights import OWN, as_lengths, weights_note
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.jit import Array

_INTEGER_IDS, _JSON_IDS, _WITH_LENGTHS = 1, 2, 3
_KINDS_OF_IDS = {_INTEGER_IDS: "i", _JSON_IDS: "u", _WITH_LENGTHS: "iu"}


def write_prepared(path: Path, labelled: LabelledGraph) -> None:
    version, ids = _INTEGER_IDS, labelled.ids
    if ids.dtype == object:
        version, ids = _JSON_IDS, np.frombuffer(json.dumps(ids.tolist()).encode(), np.uint8)
    edges = labelled.graph.edge_array()
    arrays: dict[str, Any] = {"format_version": version, "ids": ids, "edges": edges}
    if labelled.lengths is not None:
        lengths = labelled.lengths[labelled.graph.arc_positions(*edges.T)]
        arrays |= {"format_version": _WITH_LENGTHS, "lengths": lengths}
    with atomic_writer(path) as stream:
        np.savez(stream, **arrays)


def read_npz(source: Source) -> LabelledGraph:
    """A prepared graph, a matrix that SciPy saved, or one array."""
    try:
        stored = load_arrays(source.data)
        if "format" in stored:
            import scipy.sparse

            del stored
            matrix = scipy.sparse.load_npz(io.BytesIO(source.data))
            return from_sparse(matrix, source.error, source.options)
        if "format_version" not in stored:
            return _only_array(source, stored)
        version = int(stored["format_version"])
        if version not in (_INTEGER_IDS, _JSON_IDS, _WITH_LENGTHS):
            raise source.error(f"format version {version} needs a newer hyperdom")
        ids, edges = stored["ids"], stored["edges"]
        lengths = stored["lengths"] if version == _WITH_LENGTHS else None
        ids_fit = ids.ndim == 1 and ids.dtype.kind in _KINDS_OF_IDS[version]
        if ids_fit and ids.dtype.kind == "u":
            ids = as_labels(json.loads(ids.tobytes()))
    except InputError:
        raise
    except KeyError:
        cause = "this is neither a graph prepared by hyperdom nor a SciPy sparse matrix"
        raise source.error(cause) from None
    except (*DAMAGE, AttributeError, TypeError) as error:
        raise source.error(f"the archive is damaged or cut off ({error})") from None
    # Kernels check no index, so nothing out of range may reach them.
    edges_fit = (edges.shape[1:], edges.dtype.kind) == ((2,), "u")
    if not (ids_fit and edges_fit and edges.max(initial=0) < len(ids)):
        raise source.error("the prepared graph's edges do not fit its ids")
    return Ends(ids, edges, None if lengths is None else _wanted(source, lengths, edges)).graph()


def _wanted(source: Source, lengths: Array, edges: Array) -> Array | None:
    weight = source.options.weight
    if weight is None:
        source.notes.append(weights_note())
        return None
    if lengths.shape != (len(edges),):
        raise source.error("the prepared graph's lengths do not fit its edges")
    if weight != OWN:
        source.notes.append("The lengths are those that the graph was prepared with.")
    return as_lengths(lengths, lambda cause, at: source.error(f"edge {at + 1}: {cause}"))


def _only_array(source: Source, stored: dict[str, Array]) -> LabelledGraph:
    member = (source.options.member or "").removesuffix(".npy")
    names = [member] if member else ["edge_index"] if "edge_index" in stored else list(stored)
    if len(names) > 1 or names[0] not in stored:
        raise source.error(
            "this is neither a graph prepared by hyperdom nor a SciPy sparse matrix; choose one of "
            f"its arrays ({', '.join(list(stored)[:8])}) with {option('member')}"
        )
    return graph_of_array(source, stored[names[0]])
