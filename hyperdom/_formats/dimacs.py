"""DIMACS: `p sp` with lines `a u v weight`, `p edge` with `e u v`, PACE's `p tw` with `u v`."""

import re

from hyperdom._formats.pairs import EdgeLines
from hyperdom._formats.pieces import without
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph
from hyperdom._runtime.pacing import reserve

_FIRST_STATEMENT = re.compile(r"^[ \t]*+([^cC\s].*)", re.MULTILINE)
_PROBLEM = re.compile(r"p\s+(sp|tw|edges?|col)\s+([0-9]{1,30})\s+([0-9]{1,30})\s*")
_VERTEX_LINE = re.compile(r"^[ \t]*+[nN][ \t].*", re.MULTILINE)  # a vertex's weight
_TAGS = {"sp": ("a",), "tw": (), "edge": ("e",), "edges": ("e",), "col": ("e",)}


def read_dimacs(source: Source) -> LabelledGraph:
    statement = _FIRST_STATEMENT.search(source.text)
    line = source.line_at(statement.start()) if statement else 1
    problem = _PROBLEM.fullmatch(statement[1].lower()) if statement else None
    if not statement or not problem:
        raise source.error("expected 'p sp VERTICES EDGES', or that with 'edge' or 'tw'", line)
    tags = _TAGS[problem[1]]
    reserve(len(source.text))
    body = source.text[statement.end() :].replace("C", "c")
    if tags and ("n" in body or "N" in body):
        body = without(_VERTEX_LINE, body)
    lines = EdgeLines(source, body, line, "c", tags)
    return lines.graph(int(problem[2]), int(problem[3]), line)
