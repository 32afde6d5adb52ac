"""The one path from whatever the API takes to a graph, to points or to distances."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.edges import graph_of_table
from hyperdom._formats.source import AS_NUMBERS, HEAD, Holds, Source, open_source, with_answers
from hyperdom._formats.table import Numbers, Table
from hyperdom._formats.text import find_head
from hyperdom._formats.text_table import TextTable
from hyperdom._graph.csr import LabelledGraph
from hyperdom._options import ReadOptions

# Each module has a function `read_NAME` for each of its formats. Only one is imported.
_MODULES = {
    "lists": "adjlist sif lgl tgf tagged",
    "numbered": "dimacs stp tntp mtx metis pajek",
    "markup": "gml graph6 graphml gexf",
    "meshes": "obj off ply map",
    "serialised": "json npy npz safetensors parquet word2vec glove",
    "triangles": "phylip nexus mega tsplib",
}
_SHAPES = ("edges", "matrix", "edge-index", "adjlist")
_FOR_FILES = attrgetter("member", "encoding", "delimiter", "header", "comments")
_MAGIC = {rb"\x93NUMPY": "npy", rb"PAR1\x15": "parquet", rb"(?s).{4}\0{4}\{": "safetensors"}
_COMMENTS = r"\s*+(?:[#%].*+\n\s*+)*+"
_XML = r"\s*+(?:<\?[^>]*+>\s*+|<!--(?s:.*?)-->\s*+|<![^>]*+>\s*+)*+<(?:\w++:)?"
# Vertices may be called anything, so each signature takes more than one word. All are lower case.
_SIGNATURES = {
    "mtx": r"\s*+%%?matrixmarket\s",
    "ply": r"\s*+ply[ \t]*+\n",
    "map": r"\s*+type\s++\w++\s++(height|width)\s++\d",
    "stp": r"\s*+(33d32945\s|section[ \t]++(comment|graph)\w*+[ \t]*+\n)",
    "dimacs": r"\s*+(?:c.*+\n\s*+)*+p[ \t]++\w++[ \t]++\d++[ \t]++\d",
    "gexf": _XML + r"gexf[\s>]",
    "graphml": _XML + r"graphml[\s>]|\s*+<\?xml\s",
    "gml": _COMMENTS + r"(?:(?:creator|version)\s.*+\n\s*+)*+graph\s*+\[",
    "pajek": _COMMENTS + r"(?:\*[a-z].*+\n\s*+){0,9}?\*(network|vertices|partition|vector)\s",
    "off": _COMMENTS + r"(st)?c?n?4?off(\s*?\n|\s++\d++\s++\d++\s++\d)",
    "tntp": r"\s*+(?:~.*+\n\s*+)*+<number of (zones|nodes|links)>",
    "json": r"""\s*+(\{\s*+(\}\s*+$|("[^"\n]*+"|'[^'\n]*+'|\d++|\([^()\n]*+\))\s*+:)"""
    r"""|\[\s*+([{\]]|[\[(]\s*+([\[("']|[^\s,\]]++\s*+,)))""",
    "graph6": r">>(graph|sparse)6<<",
    "nexus": r"\s*+#nexus\s",
    "mega": r"\s*+#mega\s++(!|title\b|#|\[)",
    "tsplib": r"(?:\s*+[a-z_]++[ \t]*+:.*+){1,20}?\s*+edge_weight_type[ \t]*+:",
}
# These start with their sizes, above wider rows. Above edges, such a line has another meaning.
_SIZES = {
    "word2vec": r"\s*+[1-9]\d*+ ++\d++ *+\n(\s*+\S++[ \t]++\S++[ \t]++\S|.*[\0-\x08\\])",
    # In a triangle without names, the second row has two numbers, of which neither is 0.
    "phylip": r"\s*+[1-9]\d*+[ \t]*+\n(?!\s*+[\d.]++[ \t]++[0.]*+[1-9][\d.]*+ *+\n)"
    r"(.*+\n){0,3}?.*\S[ \t]++[-\d.]",
}
_OWN_SUFFIXES = "adjlist sif lgl tgf stp map gml graphml gexf ply obj off mtx metis json npy npz"
_SUFFIXES = {f".{name}": name for name in [*_OWN_SUFFIXES.split(), "parquet", "xlsx", "tntp"]}
_SUFFIXES |= {".gr": "dimacs", ".mm": "mtx", ".graph": "metis", ".net": "pajek", ".paj": "pajek"}
_SUFFIXES |= dict.fromkeys((".g6", ".s6", ".graph6", ".sparse6"), "graph6")
# These have no signature. Where a table fails, its question names those that would read the file.
_UNSIGNED = {"graph": "metis mtx graph6 lgl tgf tagged obj json", "points": "glove"}


def read_graph(thing: Any, options: ReadOptions | None = None) -> LabelledGraph:
    return _read(thing, options or ReadOptions(), "graph")


def as_numbers(thing: Any, options: ReadOptions, *, matrix: bool, most: int = 0) -> Numbers:
    """A point in each row, or a square matrix. The values themselves are not checked."""
    for name in ("bipartite", *(["transpose"] if matrix else ["symmetrize", "columns"])):
        if value := getattr(options, name):
            raise InputError(f"{option(name, value)} does not go with this {option('metric')}")
    return _read(thing, options, "distances" if matrix else "points", most)


def _read(thing: Any, options: ReadOptions, holds: Holds, most_points: int = 0) -> Any:
    finish: Any = _graph if holds == "graph" else _numbers
    if type(thing) is LabelledGraph:  # a member of a collection
        return finish(Source(None, b"", options, holds), thing)
    if not (isinstance(thing, str) or hasattr(thing, "__fspath__")):
        if set(_FOR_FILES(options)) != {None} or options.format not in (None, *_SHAPES):
            raise InputError("these options for reading go with a path, not with data in memory")
        source = Source(None, b"", options, holds, [], most_points)
        return finish(source, _module("objects").content_of_object(source, thing))
    source = open_source(Path(thing), options, holds)
    source.most_points = most_points
    try:
        return finish(source, _content_of_file(source))
    except InputError as error:
        raise with_answers(error, _other_formats(source) if "\n" in str(error) else {}) from None
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        raise source.error(f"this format needs {package}: pip install {package}") from None
    except MemoryError:
        raise source.error("it is too large for the free memory") from None


def _module(name: str) -> Any:
    return import_module(f"{__package__}.{name}")


def format_of(source: Source) -> str:
    """By the option, by its signature, or by its suffix. Anything else is a table."""
    given, is_graph = source.options.format, source.holds == "graph"
    magic = (name for start, name in _MAGIC.items() if re.match(start, source.head))
    # The option may say what the table or the array in a binary file is.
    if (binary := source.zipped_format or next(magic, None)) or given:
        return str(binary if binary and given in (None, "csv", "tsv", *_SHAPES) else given)
    head = source.head.decode(source.encoding, "backslashreplace").lstrip("\ufeff")
    head = re.sub(r"\r\n?", "\n", head.lower())
    signatures = _SIGNATURES | ({} if is_graph or source.options.header else _SIZES)
    signed = (name for name, start in signatures.items() if re.match(start, head))
    by_suffix = _SUFFIXES.get(source.suffix, "csv")
    return next(signed, by_suffix if is_graph or by_suffix == "json" else "csv")


def _content_of_file(source: Source, name: str = "") -> Any:
    """A table, or the graph or the distances of a format that leaves nothing to choose."""
    name, options = name or format_of(source), source.options
    if options.member and name not in ("npz", "xlsx", "safetensors"):
        raise source.error(f"{option('member')} goes with a tar or zip archive, which this is not")
    if name == "xlsx":
        return _content_of_file(_module("serialised").open_sheet(source))
    if not (module := next((key for key in _MODULES if name in _MODULES[key].split()), None)):
        head, is_whole = find_head(source), source.holds == "distances" and not options.drop_columns
        return (is_whole and _module("triangles").read_triangle(head)) or TextTable(head)
    if options.bipartite and module != "serialised" and name not in ("adjlist", "mtx"):
        raise source.error(f"{option('bipartite', True)} goes with tables, but this is {name}")
    if options.drop_columns and module == "triangles":
        raise source.error(f"{option('drop_columns')} goes with tables, but this is {name}")
    if name == "safetensors" and source.holds == "graph":
        raise source.question("this is safetensors, not a graph", AS_NUMBERS)
    content = getattr(_module(module), f"read_{name}")(source)
    if module == "triangles" and source.holds != "distances":
        raise source.question(f"this is {name.upper()}", {"distances": AS_NUMBERS["distances"]})
    return content


def _other_formats(source: Source) -> dict[str, Any]:
    answers = {}
    is_table = source.options.format is None and format_of(source) == "csv"
    names = _UNSIGNED.get(source.holds, "").split() if is_table else []
    content = source.content if source.holds == "graph" else source.head.rpartition(b"\n")[0]
    for name in names[: 1 if len(source.head) == HEAD else None]:  # The others take long to fail.
        with suppress(InputError):
            _content_of_file(replace(source, content=content, notes=[]), name)
            answers[f"the format {name}"] = {"format": name}
    return answers


def _graph(source: Source, content: Table | LabelledGraph) -> LabelledGraph:
    if not (content.rows if isinstance(content, Table) else content.graph.nodes):
        raise source.error("the graph has no vertices")
    labelled = graph_of_table(content) if isinstance(content, Table) else content
    if source.options.weight is not None and labelled.lengths is None:
        raise source.error(f"the edges have no weights for {option('weight')} to read")
    return labelled.noted(*source.notes)


def _numbers(source: Source, content: Table | Numbers | LabelledGraph) -> Numbers:
    from hyperdom._formats import numbers

    if isinstance(content, LabelledGraph):
        advice = f"leave out {option('metric')}, and name any lengths with {option('weight')}"
        raise source.error(f"this is a graph; {advice}")
    if isinstance(content, Table):
        if not content.rows or not content.width:
            raise source.error("there are no rows of numbers")
        content = (numbers.points_of if source.holds == "points" else numbers.matrix_of)(content)
    # float32 holds every narrower float, and keeps the sign that they were rounded.
    values = content.values
    kind = np.dtype(np.float32 if values.dtype.kind == "f" and values.itemsize <= 4 else np.float64)
    source.expect_memory(0 if values.dtype == kind else values.size * kind.itemsize)
    values = values.astype(kind, copy=False)
    values = numbers.symmetrized(source, values) if source.options.symmetrize else values
    return content._replace(values=values, notes=tuple(source.notes), path=source.name)
