"""Choosing the reader for a file."""

import re
from functools import partial
from pathlib import Path

from hyperdom._formats.dimacs import read_dimacs
from hyperdom._formats.edge_list import read_edge_list
from hyperdom._formats.moving_ai import read_map
from hyperdom._formats.ply import read_ply
from hyperdom._formats.prepared import read_prepared
from hyperdom._formats.source import COMPRESSED_SUFFIXES, Source, open_source
from hyperdom._formats.steinlib import read_steinlib
from hyperdom._graph.csr import LabelledGraph

_OPENINGS = {
    ".ply": r"ply\s",
    ".map": r"type\s+\w+\s+(height|width)\s",
    ".stp": r"33d32945\s|section\s",
    ".gr": r"c\s|p\s",
}
# Some of these would pass for an edge list, and give the δ of another graph.
_UNSUPPORTED = (".graph", ".metis", ".mtx", ".adjlist", ".gml", ".graphml", ".net", ".obj", ".off")


def read_graph(path: Path, diagonals: str = "no-cut") -> LabelledGraph:
    source = open_source(path)
    if source.data.startswith(b"PK"):
        return read_prepared(source)
    readers = {
        ".ply": read_ply,
        ".map": partial(read_map, diagonals=diagonals),
        ".stp": read_steinlib,
        ".gr": read_dimacs,
    }
    suffix = _format_suffix(source)
    if suffix in _UNSUPPORTED:
        raise source.error(f"{suffix} files are not supported; save the graph as an edge list")
    return readers.get(suffix, read_edge_list)(source)  # type: ignore[operator]


def _format_suffix(source: Source) -> str:
    """The usual suffix of the format: by the first words if they tell, else by the name."""
    head = source.text[:1000].lstrip().lower()
    for suffix, opening in _OPENINGS.items():
        if re.match(opening, head):
            return suffix
    name = Path(source.path.name.lower())
    return (name.with_suffix("") if name.suffix in COMPRESSED_SUFFIXES else name).suffix
