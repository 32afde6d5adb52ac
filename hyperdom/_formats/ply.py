"""ASCII PLY meshes. The edges are the sides of the faces, and the ids count from 0."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph, from_edges

_CORNER_LISTS = ("vertex_indices", "vertex_index")

_Lines = Iterator[tuple[int, str]]


@dataclass
class _Element:
    name: str
    count: int
    line: int
    is_list: dict[str, bool] = field(default_factory=dict)  # by property, in order


def read_ply(source: Source) -> LabelledGraph:
    numbered = enumerate(source.text.split("\n"), 1)
    lines = ((number, line) for number, line in numbered if line and not line.isspace())
    elements = _read_header(source, lines)
    counts = {element.name: element.count for element in elements}
    if not counts.get("vertex") or not counts.get("face"):
        raise source.error("the header declares no vertices or no faces, so there are no edges", 1)
    tails: list[int] = []
    heads: list[int] = []
    for element in elements:
        rows = list(islice(lines, min(element.count, len(source.data))))
        if len(rows) < element.count:
            cause = f"{element.count:,} of {element.name!r} are declared, but {len(rows):,} follow"
            raise source.error(cause, element.line)
        if element.name == "face":
            for corners in _faces(source, element, rows, counts["vertex"]):
                tails += corners
                heads += corners[1:] + corners[:1]
    for number, _ in lines:
        raise source.error("the file goes on past the elements that its header declares", number)
    edges = np.array([tails, heads], np.int64).T
    return LabelledGraph(from_edges(counts["vertex"], edges), np.arange(counts["vertex"]))


def _read_header(source: Source, lines: _Lines) -> list[_Element]:
    elements: list[_Element] = []
    for number, line in lines:
        match line.lower().split():
            case ["end_header"]:
                return elements
            case ["ply"] | ["format", "ascii", _] | ["comment" | "obj_info", *_]:
                pass
            case ["format", *_]:
                raise source.error("only ASCII PLY is supported; export the mesh as ASCII", number)
            case ["element", name, count] if re.fullmatch("[0-9]{1,30}", count):
                elements.append(_Element(name, int(count), number))
            case ["property", kind, *_, name] if elements:
                elements[-1].is_list[name] = kind == "list"
            case _:
                raise source.error(f"{line[:40]!r} is not a line of a PLY header", number)
    raise source.error("the PLY header has no 'end_header'", 1)


def _faces(
    source: Source, element: _Element, rows: list[tuple[int, str]], vertices: int
) -> Iterator[list[int]]:
    positions = (i for i, name in enumerate(element.is_list) if name in _CORNER_LISTS)
    if (position := next(positions, None)) is None:
        raise source.error(f"faces need a list called {' or '.join(_CORNER_LISTS)}", element.line)
    earlier_lists = list(element.is_list.values())[:position]
    for number, line in rows:
        words, at = line.split(), 0
        try:
            for is_list in earlier_lists:
                at += 1 + (int(words[at]) if is_list else 0)
            size = int(words[at])
            corners = list(map(int, words[at + 1 : at + 1 + size]))
            if len(corners) != size or not corners:
                raise ValueError
        except (IndexError, ValueError):
            raise source.error("expected a count and that many vertex indices", number) from None
        if min(corners) < 0 or max(corners) >= vertices:
            raise source.error(f"a face's vertex index is outside 0..{vertices - 1}", number)
        yield corners
