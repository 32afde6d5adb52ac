"""Prepared graphs: an `.npz` of `format_version`, `ids` and `edges`, which needs no pickle.

Version 1 has integer ids. Version 2, written only for other ids, has them as a JSON list.
"""

import io
import json
import zipfile
from pathlib import Path

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.archives import DAMAGE
from hyperdom._formats.matrices import from_sparse
from hyperdom._formats.serialised import graph_of_array, load_array
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph, as_labels, from_edges
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.jit import Array

_INTEGER_IDS, _JSON_IDS = 1, 2


def write_prepared(path: Path, labelled: LabelledGraph) -> None:
    version, ids = _INTEGER_IDS, labelled.ids
    if ids.dtype == object:
        version, ids = _JSON_IDS, np.frombuffer(json.dumps(ids.tolist()).encode(), np.uint8)
    with atomic_writer(path) as stream:
        np.savez(stream, format_version=version, ids=ids, edges=labelled.graph.edge_array())


def read_npz(source: Source) -> LabelledGraph:
    """A prepared graph, a matrix that SciPy saved, or one array."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as zipped:
            stored = {}
            for entry in zipped.infolist():
                with zipped.open(entry) as stream:
                    stored[entry.filename.removesuffix(".npy")] = load_array(
                        stream, entry.file_size
                    )
        if "format" in stored:
            import scipy.sparse

            del stored
            matrix = scipy.sparse.load_npz(io.BytesIO(source.data))
            return from_sparse(matrix, source.error, source.options)
        if "format_version" not in stored:
            return _only_array(source, stored)
        version = int(stored["format_version"])
        if version not in (_INTEGER_IDS, _JSON_IDS):
            raise source.error(f"format version {version} needs a newer hyperdom")
        ids, edges = stored["ids"], stored["edges"]
        ids_fit = (ids.ndim, ids.dtype.kind) == (1, "i" if version == _INTEGER_IDS else "u")
        if ids_fit and version == _JSON_IDS:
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
    return LabelledGraph(from_edges(len(ids), edges), ids)


def _only_array(source: Source, stored: dict[str, Array]) -> LabelledGraph:
    member = (source.options.member or "").removesuffix(".npy")
    names = [member] if member else ["edge_index"] if "edge_index" in stored else list(stored)
    if len(names) > 1 or names[0] not in stored:
        raise source.error(
            "this is neither a graph prepared by hyperdom nor a SciPy sparse matrix; choose one of "
            f"its arrays ({', '.join(list(stored)[:8])}) with {option('member')}"
        )
    return graph_of_array(source, stored[names[0]])
