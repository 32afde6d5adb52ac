"""Formats that list vertices by name: adjacency lists, SIF, LGL, TGF, and lines tagged v and e."""

import re
import sys
from array import array
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, takewhile

import numpy as np

from hyperdom._formats.ids import ends_of, graph_of_modes
from hyperdom._formats.source import Row, Source
from hyperdom._formats.text import BLANKS, DELIMITERS, PLAIN, Dialect
from hyperdom._formats.weights import lengths_of_data
from hyperdom._graph.csr import LabelledGraph

_Edges = Iterator[tuple[int, str, str, str]]  # the line, the ends and any weight of each
_COLON = re.compile(r"(?m):(?:[ \t]|$)")


def _of_adjacency_list(source: Source) -> _Edges:
    rows = _adjacency_rows(source)[bool(source.options.header) :]
    if any(fields[-1].startswith(("{'", "{}")) for _, fields in rows):
        yield from _of_several_lines(source, iter(rows))
        return
    vertices = {fields[0] for _, fields in rows}
    for _, fields in rows if all(len(fields) < 3 for _, fields in rows) else ():
        parts = re.split(r"[,;\s]++", fields[-1].strip("[]"))  # All may be in the one field.
        is_list = not vertices.isdisjoint(parts) or all(map(str.isdecimal, parts))
        fields[1:] = parts if is_list and fields[-1] not in vertices else fields[1:]
    listed = [v for _, fields in rows for v in fields[1:]]
    are_weighted = (":" in v and PLAIN.is_number(v.rpartition(":")[2]) for v in listed)
    is_weighted = all(are_weighted) and vertices.isdisjoint(listed)
    for line, (u, *neighbours) in rows:
        yield from [] if source.options.bipartite else [(line, u, u, "")]
        for v in neighbours:
            yield (line, u, *v.rpartition(":")[::2]) if is_weighted else (line, u, v, "")


def _adjacency_rows(source: Source) -> list[Row]:
    """Rows differ in width, so the delimiter is the first that splits any."""
    given, marked = source.options.comments, list[Row]()
    comments = "#%" if given is None else given
    source.expect_memory(50 * len(source.data))
    has_colons = all(_COLON.search(" ".join(words)) for _, words in source.words(comments))

    def rows(mark: str) -> Iterator[Row]:
        pieces = ((at, _COLON.sub(mark, p) if has_colons else p) for at, p in source.pieces())
        marked.clear()
        return Dialect(source, mark, comments).rows(pieces, marked.append)

    marks = (m for m in DELIMITERS if any(f[1 + has_colons :] for _, f in islice(rows(m), 999)))
    found = list(rows(source.options.separator or next(marks, "\t" if has_colons else BLANKS)))
    ids = {field for _, fields in found for field in fields}
    # networkx starts with the command line, and then the time.
    for line, fields in marked["\n# GMT " in source.text :] if given is None else ():
        if fields[0][1:2].strip("#% ") and not ids.isdisjoint(fields):
            answers = {"a comment": {"comments": comments}, "a row": {"comments": ""}}
            raise source.question("is this a comment, or a row?", answers, [fields], line)
    return [(line, [f[0], *(v for v in f[1:] if v not in ("", "->"))]) for line, f in found]


def _of_several_lines(source: Source, rows: Iterator[Row]) -> _Edges:
    """networkx writes a vertex and its degree, and then a line for each neighbour."""
    for line, fields in rows:
        (degree,) = source.integers(fields[1:], line) if len(fields) == 2 else [-1]
        listed = list(islice(rows, max(0, degree)))
        if len(listed) != degree or any(len(other) > 2 for _, other in listed):
            raise source.error("expected a vertex, its degree, and a line for each neighbour", line)
        yield line, fields[0], fields[0], ""
        yield from ((at, fields[0], other[0], "".join(other[1:])) for at, other in listed)


def _of_sif(source: Source) -> _Edges:
    """Lines `u relation v w …`, or a lone vertex."""
    delimiter = source.options.separator or ("\t" if "\t" in source.text else BLANKS)
    rows = Dialect(source, delimiter, source.options.comments or "").rows()
    for line, fields in (row for row in rows if row[1][0].partition(" ")[0] != "#"):
        if len(fields) == 2 and fields[1]:
            cause = "SIF has a vertex, a relation and further vertices in each line"
            raise source.question(cause, {"a table": {"format": "csv"}}, [fields], line)
        yield from ((line, fields[0], v, "") for v in [*filter(None, fields[2:])] or fields[:1])


def _of_lgl(source: Source) -> _Edges:
    vertex = None
    for line, (first, *rest) in source.words():
        if first == "#" and len(rest) == 1:
            yield line, (vertex := rest[0]), vertex, ""
        elif vertex and len(rest) < 2 and not any(map(PLAIN.is_word, rest)):
            yield line, vertex, first, "".join(rest)
        else:
            raise source.error("expected '# VERTEX', and then lines 'NEIGHBOUR [WEIGHT]'", line)


def _of_tgf(source: Source) -> _Edges:
    rows = source.words()
    known = {words[0]: at for at, words in takewhile(lambda row: row[1] != ["#"], rows)}
    yield from ((line, v, v, "") for v, line in known.items())
    for line, words in rows:
        if len(words) < 2 or not known.keys() >= set(words[:2]):
            raise source.error("an edge needs two of the ids above the line '#'", line)
        yield line, words[0], words[1], " ".join(words[2:])


def _of_tagged_lines(source: Source) -> _Edges:
    """Lines `v 1 label` or `n 1 label`, and lines `e 1 2`, as graph miners write them."""
    has_ended = has_started = False
    for line, (tag, *rest) in source.words("#%"):
        has_ended |= has_started and tag == "t"
        if tag in ("v", "n", "e") and len(rest) > (tag == "e") and not has_ended:
            has_started = True
            yield line, rest[0], rest[tag == "e"], "".join(rest[2:3]) * (tag == "e")
        elif tag not in ("t", "c"):
            raise source.error("expected one graph, with 'v ID', 'n ID' or 'e ID ID'", line)


def _graph(edges_of: Callable[[Source], _Edges], name: str, source: Source) -> LabelledGraph:
    """A loop stands for a vertex."""
    lines, cells = array("q"), list[str]()
    for line, *edge in edges_of(source):
        lines.append(line)
        cells += map(sys.intern, edge)
    if cells[0::3] == cells[1::3]:
        raise source.error("the file has no edges")
    tails, heads, weights = np.array(cells, object).reshape(-1, 3).T
    ends = ends_of(source, tails, heads, lines.__getitem__, is_text=True)
    kept = np.flatnonzero((tails != heads) | bool(source.options.bipartite))
    data = weights[kept[: None if source.options.weight else 1000]]
    lengths = lengths_of_data(source, data, lambda at: lines[kept[at]])
    ends = ends._replace(pairs=ends.pairs[kept], lengths=lengths)
    return graph_of_modes(source, ends).read_as(name, ends)


read_adjlist = partial(_graph, _of_adjacency_list, "adjacency list")
read_sif = partial(_graph, _of_sif, "SIF")
read_lgl = partial(_graph, _of_lgl, "LGL")
read_tgf = partial(_graph, _of_tgf, "TGF")
read_tagged = partial(_graph, _of_tagged_lines, "lines tagged as vertices and edges")
