"""Choosing the reader for a file."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from hyperdom._errors import option
from hyperdom._formats.archives import packed_format
from hyperdom._formats.source import Source, guessed_encoding_note, open_source
from hyperdom._formats.unread import refuse_by_name
from hyperdom._formats.weights import no_weights
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions

_TABLES = ("edges", "csv", "tsv", "matrix", "edge-index")
# Each format's module and function. Only one is imported, since some bring in large libraries.
_READERS = {
    **dict.fromkeys(_TABLES, "edges.read.read_table"),
    "adjlist": "edges.adjacency_list.read_adjacency_list",
    "metis": "metis.read_metis",
    "dimacs": "dimacs.read_dimacs",
    "stp": "steinlib.read_steinlib",
    "map": "moving_ai.read_map",
    "mtx": "matrix_market.read_matrix_market",
    **{name: f"markup.read_{name}" for name in ("gml", "graphml", "gexf")},
    **{name: f"line_formats.read_{name}" for name in ("sif", "lgl", "tgf", "tntp", "tagged")},
    **{name: f"serialised.read_{name}" for name in ("json", "literal", "npy", "parquet")},
    "graph6": "graph6.read_graph6",
    "xlsx": "workbooks.read_xlsx",
    "pajek": "pajek.read_pajek",
    "ply": "ply.read_ply",
    "obj": "meshes.read_obj",
    "off": "meshes.read_off",
    "npz": "prepared.read_npz",
}
_WITH_TWO_MODES = ("adjlist", "mtx", "json", "literal", "npy", "npz", "parquet", "xlsx")
_MAGIC = {b"\x93NUMPY": "npy", b"PAR1\x15": "parquet"}
# Any other suffix is taken for a table.
_SUFFIXES = {
    **{name: (f".{name}",) for name in ("adjlist", "stp", "map", "gml", "graphml", "gexf")},
    **{name: (f".{name}",) for name in ("ply", "obj", "off", "npz", "npy", "parquet")},
    "dimacs": (".gr",),
    "mtx": (".mtx", ".mm"),
    "metis": (".graph", ".metis"),
    "pajek": (".net", ".paj"),
    "graph6": (".g6", ".s6", ".graph6", ".sparse6"),
}
_COMMENTS = r"\s*+(?:[#%].*+\n\s*+)*+"
# Vertices may be called anything, so each of these takes more than one word to tell.
_OPENINGS = {
    "mtx": r"\s*%%?matrixmarket\s",
    "ply": r"\s*ply[ \t]*\n",
    "map": r"\s*type\s+\w+\s+(height|width)\s+\d",
    "stp": r"\s*(33d32945\s|section[ \t]+(comment|graph)\w*[ \t]*\n)",
    "dimacs": r"\s*(?:c.*\n\s*)*+p[ \t]+\w+[ \t]+\d+[ \t]+\d",
    "gexf": r"\s*+(?:<[?!][^>]*+>\s*+)*+<gexf[\s>]",
    "graphml": r"\s*<[?!\w][\s\S]*?<?graphml[\s>]|\s*<graphml[\s>]",
    "gml": _COMMENTS + r"(?:(?:creator|version)\s.*\n\s*)*+graph\s*\[",
    "pajek": _COMMENTS
    + r"(?:\*[a-z].*+\n\s*+){0,9}?\*(network|vertices|partition|vector|description)\s",
    "off": _COMMENTS + r"(st)?c?n?4?off(\s*\n|\s+\d+\s+\d+\s+\d)",
    "obj": _COMMENTS
    + r"(?:(?:mtllib|usemtl|o|g|s)\b.*\n"
    + _COMMENTS
    + r")*+v([ \t]++[-+.\de]++){3}",
    "tntp": r"\s*+(?:~.*+\n\s*+)*+<number of (zones|nodes|links)>",
    "json": r'\s*+(?:\{\s*+(?:"[^"\n]*+"\s*+:|\}\s*+$)'
    r'|\[\s*+(?:\{|\]|\[\s*+(?:[\["]|[^\s,\]]++\s*+,)))',
    "literal": r"\s*+(?:\[\([^\n]*?\), ?\(|\{(?:\d++|'[^'\n]*+'|\([^()\n]*+\)): )",
    "graph6": r">>(graph|sparse)6<<",
}
# These have no opening words, and are known by their lines.
_TESTS = {
    "metis": "metis.is_metis",
    "graph6": "graph6.is_graph6",
    **{name: f"line_formats.is_{name}" for name in ("lgl", "tgf", "tagged")},
}
_HEAD = 65_536


def read_graph(path: Path, options: ReadOptions | None = None) -> LabelledGraph:
    source = open_source(path, options)
    name = _detect(source)
    if source.options.bipartite and name not in (*_TABLES, *_WITH_TWO_MODES):
        cause = f"{option('bipartite', True)} goes with tables and matrices, but this is {name}"
        raise source.error(cause)
    try:
        labelled: LabelledGraph = _imported(_READERS[name])(source)
    except MemoryError:
        raise source.error("the graph is too large for the free memory") from None
    if source.options.weight is not None and labelled.lengths is None:
        raise source.error(no_weights(_as_read(labelled, name)))
    if source.guessed_encoding and labelled.ids.dtype == object:
        source.notes.append(guessed_encoding_note())
    return labelled.noted(*source.notes)


def _as_read(labelled: LabelledGraph, name: str) -> str:
    kind = labelled.how_read.layout.partition(",")[0] if labelled.how_read else name
    return f"this file, read as {kind},"


def binary_format(data: bytes) -> str | None:
    magic = (name for magic, name in _MAGIC.items() if data.startswith(magic))
    return packed_format(data) or next(magic, None)


def opening_format(head: str) -> str | None:
    """The format of graphs that the first words of a text announce."""
    head = head[:_HEAD].lower()
    return next((name for name, opening in _OPENINGS.items() if re.match(opening, head)), None)


def _imported(path: str) -> Callable[[Source], Any]:
    module, _, function = path.rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), function)


def _detect(source: Source) -> str:
    """By the option, by the first words if they tell, by the name, or by the lines."""
    options = source.options
    if binary := binary_format(source.data):
        # The option may say what the table or array inside is.
        return binary if options.format in (None, "adjlist", *_TABLES) else str(options.format)
    if options.format:
        if options.format in ("csv", "tsv"):
            refuse_by_name(source)
        return options.format
    if announced := opening_format(source.text):
        return announced
    refuse_by_name(source)
    if by_name := next((name for name in _SUFFIXES if source.suffix in _SUFFIXES[name]), None):
        return by_name
    return "edges" if options.columns or source.suffix in (".csv", ".tsv") else _by_lines(source)


def _by_lines(source: Source) -> str:
    if source.suffix == ".sif" and _imported("line_formats.is_sif")(source):
        return "sif"
    return next((name for name, test in _TESTS.items() if _imported(test)(source)), "edges")
