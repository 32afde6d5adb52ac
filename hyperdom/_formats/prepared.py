"""Prepared graphs: an `.npz` of `format_version`, `ids` and `edges`, which needs no pickle."""

import io
import zipfile
import zlib
from pathlib import Path

import numpy as np

from hyperdom._atomic import atomic_writer
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph, from_edges

FORMAT_VERSION = 1


def write_prepared(path: Path, labelled: LabelledGraph) -> None:
    edges = labelled.graph.edge_array()
    with atomic_writer(path) as stream:
        np.savez(stream, format_version=FORMAT_VERSION, ids=labelled.ids, edges=edges)


def read_prepared(source: Source) -> LabelledGraph:
    try:
        with np.load(io.BytesIO(source.data), allow_pickle=False) as stored:
            version = int(stored["format_version"])
            if version != FORMAT_VERSION:
                raise source.error(f"format version {version} needs a newer hyperdom")
            ids, edges = stored["ids"], stored["edges"]
    except KeyError:
        raise source.error("this archive is not a graph prepared by hyperdom") from None
    except (EOFError, OSError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise source.error(f"the archive is damaged or cut off ({error})") from None
    # Kernels check no index, so nothing out of range may reach them.
    if not (
        (ids.ndim, ids.dtype.kind, edges.shape[1:], edges.dtype.kind) == (1, "i", (2,), "u")
        and edges.max(initial=0) < len(ids)
    ):
        raise source.error("the prepared graph's edges do not fit its ids")
    return LabelledGraph(from_edges(len(ids), edges), ids)
