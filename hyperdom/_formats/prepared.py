"""Prepared graphs: an `.npz` of `format_version`, `ids` and `edges`, which needs no pickle.

Version 1 has integer ids. Version 2, written only for other ids, has them as a JSON list.
"""

import io
import json
from pathlib import Path

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.archives import DAMAGE
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph, as_labels, from_edges
from hyperdom._runtime.atomic import atomic_writer

_INTEGER_IDS, _JSON_IDS = 1, 2


def write_prepared(path: Path, labelled: LabelledGraph) -> None:
    version, ids = _INTEGER_IDS, labelled.ids
    if ids.dtype == object:
        version, ids = _JSON_IDS, np.frombuffer(json.dumps(ids.tolist()).encode(), np.uint8)
    with atomic_writer(path) as stream:
        np.savez(stream, format_version=version, ids=ids, edges=labelled.graph.edge_array())


def read_npz(source: Source) -> LabelledGraph:
    """A prepared graph, or a matrix that SciPy saved."""
    try:
        with np.load(io.BytesIO(source.data), allow_pickle=False) as stored:
            if "format" in stored:
                from hyperdom._formats.matrices import read_sparse_npz

                return read_sparse_npz(source)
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
    except (*DAMAGE, AttributeError, MemoryError, TypeError) as error:
        raise source.error(f"the archive is damaged or cut off ({error})") from None
    # Kernels check no index, so nothing out of range may reach them.
    edges_fit = (edges.shape[1:], edges.dtype.kind) == ((2,), "u")
    if not (ids_fit and edges_fit and edges.max(initial=0) < len(ids)):
        raise source.error("the prepared graph's edges do not fit its ids")
    return LabelledGraph(from_edges(len(ids), edges), ids)
