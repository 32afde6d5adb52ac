"""Choosing the reader for a file."""

import re
from importlib import import_module
from pathlib import Path

from hyperdom._formats.adjacency import is_metis
from hyperdom._formats.source import Source, open_source
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions

# Each format's module and function. Only one is imported, since some bring in large libraries.
_READERS = {
    **dict.fromkeys(("edges", "csv", "tsv"), "edge_list.read_edge_list"),
    "adjlist": "adjacency.read_adjacency_list",
    "metis": "adjacency.read_metis",
    "dimacs": "dimacs.read_dimacs",
    "stp": "steinlib.read_steinlib",
    "map": "moving_ai.read_map",
    "mtx": "matrices.read_matrix_market",
    "gml": "markup.read_gml",
    "graphml": "markup.read_graphml",
    "pajek": "pajek.read_pajek",
    "ply": "ply.read_ply",
    "obj": "meshes.read_obj",
    "off": "meshes.read_off",
    "npz": "prepared.read_npz",
}
# Any other suffix is taken for an edge list.
_SUFFIXES = {
    **{name: (f".{name}",) for name in ("csv", "tsv", "adjlist", "stp", "map", "gml", "graphml")},
    **{name: (f".{name}",) for name in ("ply", "obj", "off", "npz")},
    "dimacs": (".gr",),
    "mtx": (".mtx", ".mm"),
    "metis": (".graph", ".metis"),
    "pajek": (".net", ".paj"),
}
_COMMENTS = r"\s*(?:[#%].*\n\s*)*+"
# Vertices may be called anything, so each of these takes more than one word to tell.
_OPENINGS = {
    "mtx": r"\s*%%?matrixmarket\s",
    "ply": r"\s*ply[ \t]*\n",
    "map": r"\s*type\s+\w+\s+(height|width)\s+\d",
    "stp": r"\s*(33d32945\s|section[ \t]+(comment|graph)\w*[ \t]*\n)",
    "dimacs": r"\s*(?:c.*\n\s*)*+p[ \t]+\w+[ \t]+\d+[ \t]+\d",
    "graphml": r"\s*<[?!\w][\s\S]*?<?graphml[\s>]",
    "gml": _COMMENTS + r"(?:(?:creator|version)\s.*\n\s*)*graph\s*\[",
    "pajek": _COMMENTS + r"\*(network|vertices)\s",
    "off": _COMMENTS + r"(st)?c?n?4?off(\s*\n|\s+\d+\s+\d+\s+\d)",
    "obj": _COMMENTS
    + r"(?:(?:mtllib|usemtl|o|g|s)\b.*\n"
    + _COMMENTS
    + r")*+v([ \t]+[-+.\de]+){3}",
}
_HEAD = 65_536


def read_graph(path: Path, options: ReadOptions | None = None) -> LabelledGraph:
    source = open_source(path, options)
    module, function = _READERS[source.options.format or _detect(source)].split(".")
    labelled: LabelledGraph = getattr(import_module(f"{__package__}.{module}"), function)(source)
    if source.guessed_encoding and labelled.ids.dtype == object:
        source.notes.append("The file is not UTF-8, and was read as Windows-1252; see --encoding.")
    return labelled.noted(*source.notes)


def _detect(source: Source) -> str:
    """By the first words if they tell, else by the name."""
    if source.data.startswith(b"PK\x03\x04"):
        return "npz"
    head = source.text[:_HEAD].lower()
    for name, opening in _OPENINGS.items():
        if re.match(opening, head):
            return name
    by_name = (name for name, suffixes in _SUFFIXES.items() if source.suffix in suffixes)
    return next(by_name, None) or ("metis" if is_metis(source) else "edges")
