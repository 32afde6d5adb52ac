"""DIMACS `.gr`: `p sp` with lines `a u v weight`, and PACE's `p tw` with lines `u v`."""

import re

from hyperdom._formats.pairs import EdgeLines
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph

_FIRST_STATEMENT = re.compile(r"^[ \t]*([^cC\s].*)", re.MULTILINE)
_PROBLEM = re.compile(r"p\s+(sp|tw)\s+([0-9]{1,30})\s+([0-9]{1,30})\s*")


def read_dimacs(source: Source) -> LabelledGraph:
    statement = _FIRST_STATEMENT.search(source.text)
    line = source.line_at(statement.start()) if statement else 1
    problem = _PROBLEM.fullmatch(statement[1].lower()) if statement else None
    if not statement or not problem:
        raise source.error("expected 'p sp VERTICES ARCS' or 'p tw VERTICES EDGES'", line)
    tags = ("a",) if problem[1] == "sp" else ()
    lines = EdgeLines(source, source.text[statement.end() :].replace("C", "c"), line, "c", tags)
    return lines.numbered_graph(int(problem[2]), int(problem[3]), line)
