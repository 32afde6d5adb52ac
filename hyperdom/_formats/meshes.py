"""Graphs from geometry: the sides of a mesh's faces, and the moves on a Moving AI map.

Mesh libraries triangulate polygons, or split and merge vertices, which would change δ.
"""

import io
import re
import struct
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.source import Place, Row, Source
from hyperdom._formats.text import PLAIN
from hyperdom._formats.weights import OWN
from hyperdom._graph.csr import Ends, LabelledGraph
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced

_FARTHEST = 1e300  # so that no length overflows
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPE_NAMES = "char uchar short ushort int uint float double"
_SIZED_NAMES = "int8 uint8 int16 uint16 int32 uint32 float32 float64"
_TYPES = dict(zip(f"{_TYPE_NAMES} {_SIZED_NAMES}".split(), 2 * "bBhHiIfd", strict=True))
# Its name, its count, and for each property the struct codes of any list's length and of a value.
_Element = tuple[str, int, dict[str, tuple[str, str]]]
_CORNERS = re.compile(r"vertex_(indices|index)|(vertex_?|v)[12]")
_PASSABLE, _BLOCKED = ".GS", "@OTW"


class _Mesh:
    def __init__(self, source: Source, first_id: int = 0) -> None:
        self.source, self.first_id, self.nodes = source, first_id, 0
        self.points, self.tails, self.heads = array("d"), array("q"), array("q")
        self.highest: tuple[int, Place] = (-1, 1)  # index, and where it is
        if source.options.weight not in (None, OWN, "length"):
            cause = f"a mesh has no {source.options.weight!r:.40}"
            raise source.error(f"{cause}; use {option('weight', 'length')}")

    def add_vertex(self, place: Place, coordinates: Sequence[Any]) -> None:
        self.nodes += 1
        if self.source.options.weight is not None:
            point = [PLAIN.number(str(value)) for value in coordinates[:3]]
            self.points.extend(x for x in point if x is not None and abs(x) < _FARTHEST)
            if len(self.points) < 3 * self.nodes:
                raise self.source.error("a vertex needs three finite coordinates", place)

    def add_face(self, place: Place, corners: list[int]) -> None:
        if not corners or not all(type(v) is int and self.first_id <= v < 2**63 for v in corners):
            raise self.source.error(f"expected vertex indices, from {self.first_id}", place)
        if max(corners) > self.highest[0]:
            self.highest = max(corners), place
        self.tails.extend(corners)
        self.heads.extend(corners[1:] + corners[:1])

    def graph(self) -> LabelledGraph:
        if not self.tails:
            raise self.source.error("the mesh has no faces, so there are no edges")
        ids, (highest, place) = np.arange(self.nodes) + self.first_id, self.highest
        if highest >= self.nodes + self.first_id:
            raise self.source.error(f"index {highest} is past the {self.nodes:,} vertices", place)
        edges, lengths = np.column_stack([self.tails, self.heads]) - self.first_id, None
        if self.points:
            points = np.reshape(self.points, (-1, 3))
            lengths = np.hypot.reduce(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
        return Ends(ids, edges, lengths).graph()


def _rows(source: Source) -> Iterator[Row]:
    split = ((number, line.partition("#")[0].split()) for number, line in source.lines())
    return (row for row in split if row[1])


def read_obj(source: Source) -> LabelledGraph:
    mesh, continued = _Mesh(source, first_id=1), list[str]()
    for line, words in _rows(source):
        if words[-1].endswith("\\"):
            continued += [*words[:-1], *words[-1][:-1].split()]
            continue
        (keyword, *rest), continued = continued + words, []
        if keyword.lower() == "v":
            mesh.add_vertex(line, rest)
        elif keyword.lower() in ("f", "l"):
            is_line = keyword.lower() == "l"
            if len(rest) < 3 - is_line:
                raise source.error("a face needs three vertices, and a line two", line)
            indices = source.integers([word.partition("/")[0] for word in rest], line)
            corners = [mesh.nodes + 1 + index if index < 0 else index for index in indices]
            mesh.add_face(line, corners + corners[-2:0:-1] * is_line)  # A line goes there and back.
    return mesh.graph()


def read_off(source: Source) -> LabelledGraph:
    mesh, rows = _Mesh(source), _rows(source)
    top, counts = next(rows, (1, [""]))
    if keyword := re.fullmatch(r"(?i)(?:st)?c?n?(4?)off(\d*)", counts[0]):
        if keyword[1] and source.options.weight is not None:
            raise source.error("lengths are read from three coordinates, not from 4OFF's four", top)
        counts = keyword[2].split() + counts[1:]  # Some writers leave out the line break.
        top, counts = (top, counts) if counts else next(rows, (top, []))
    if len(counts) not in (2, 3) or not all(count.isdecimal() for count in counts):
        raise source.error("expected 'OFF', and then 'VERTICES FACES EDGES' as text", top)
    (nodes, faces), found = source.integers(counts[:2], top), 0
    source.expect_vertices(nodes, top)
    for line, words in islice(rows, nodes):
        mesh.add_vertex(line, words)
    for found, (line, words) in enumerate(rows, 1):  # noqa: B007
        if not 0 < (size := source.integers(words[:1], line)[0]) < len(words):
            raise source.error("expected a count and that many vertex indices", line)
        mesh.add_face(line, source.integers(words[1 : size + 1], line))
    if found != faces:
        raise source.error(f"the header declares {faces:,} faces, but {found:,} follow", top)
    return mesh.graph()


def read_ply(source: Source) -> LabelledGraph:
    """An element `edge` is taken as a face with two corners."""
    mesh, rows = _Mesh(source), source.words()
    order, elements = _ply_header(source, rows)
    header = re.search(rb"(?im)^[ \t]*+end_header[ \t]*+\r?\n|\Z", source.data) if order else None
    data, words = io.BytesIO(source.data[header.end() :] if header else b""), iter(list[str]())

    def take(count: int, code: str) -> Sequence[Any]:
        if order:
            codes = f"{order}{count}{code}"
            return struct.unpack(codes, data.read(struct.calcsize(codes)))
        return [(float if code in "fd" else int)(next(words)) for _ in range(count)]

    for name, count, properties in (element for element in elements if element[2]):
        corners = list(filter(_CORNERS.fullmatch, properties))
        for number in paced("elements", range(1, count + 1)):
            line, fields = (None, []) if order else next(rows, (None, []))
            place, words = line or f"{name} {number:,}", iter(fields)
            try:
                values = {k: take(take(1, n)[0] if n else 1, c) for k, (n, c) in properties.items()}
            except (StopIteration, TypeError, ValueError, struct.error):
                raise source.error(f"expected a whole {name}, as in the header", place) from None
            if name == "vertex":
                mesh.add_vertex(place, [x for axis in "xyz" for x in values.get(axis, ())])
            elif name in ("face", "edge"):
                mesh.add_face(place, [v for key in corners for v in values[key]])
    if data.read().strip() if order else next(rows, None):
        raise source.error("the file goes on past the elements that its header declares")
    return mesh.graph()


def _ply_header(source: Source, rows: Iterator[Row]) -> tuple[str, list[_Element]]:
    order, elements = "", list[_Element]()
    for line, words in takewhile(lambda row: row[1][0].lower() != "end_header", rows):
        match [word.lower() for word in words]:
            case ["ply"] | ["comment" | "obj_info", *_]:
                pass
            case ["format", name, _] if name in _BYTE_ORDERS:
                order = _BYTE_ORDERS[name]
            case ["element", name, count]:
                elements.append((name, source.integers([count], line)[0], {}))
                source.expect_vertices(elements[-1][1] if name == "vertex" else 1, line)
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1][2][name] = "", _TYPES[kind]
            case ["property", "list", size, kind, name] if elements and {size, kind} <= {*_TYPES}:
                elements[-1][2][name] = _TYPES[size], _TYPES[kind]
            case _:
                raise source.error(f"{' '.join(words)!r:.40} is not a line of a PLY header", line)
    return order, elements


def read_map(source: Source) -> LabelledGraph:
    """The tile in column x and row y has the id `y * width + x`."""
    passable = read_tiles(source)
    ids = np.flatnonzero(passable)
    source.expect_vertices(len(ids))
    source.expect_memory(4 * passable.size + 64 * len(ids))
    vertex = np.cumsum(passable, dtype=np.int32).reshape(passable.shape) - 1
    # These are views of the four corners of every 2×2 square.
    nw, ne, sw, se = np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, :-1], np.s_[1:, 1:]
    rules: dict[str, tuple[Any, Any]] = {
        "none": (False, False),
        "cut": (True, True),
        "no-cut": (passable[ne] & passable[sw], passable[nw] & passable[se]),
        "paper": (True, passable[nw]),  # Only this rule gives Table 1's counts for froz.
    }
    falling, rising = rules[source.options.diagonals]
    sides: list[Any] = [(np.s_[:, :-1], np.s_[:, 1:], True), (np.s_[:-1, :], np.s_[1:, :], True)]
    edges = []
    for start, end, allowed in [*sides, (ne, sw, rising), (nw, se, falling)]:
        joined = passable[start] & passable[end] & allowed
        edges.append(np.column_stack([vertex[start][joined], vertex[end][joined]]))
    return Ends(ids, np.concatenate(edges)).graph()


def read_tiles(source: Source) -> Array:
    """Which tiles are passable, by row and column."""
    lines, rows = source.words(), []
    header = [words for _, words in takewhile(lambda row: row[1][0].lower() != "map", lines)]
    sizes = {words[0].lower(): words[-1] for words in header}
    if not {"height", "width"} <= sizes.keys():
        raise source.error("expected a header with 'height H', 'width W' and 'map'", 1)
    height, width = source.integers([sizes["height"], sizes["width"]], 1)
    for line, words in lines:
        rows.append(row := " ".join(words))
        if unknown := re.search(f"[^{_PASSABLE}{_BLOCKED}]", row):
            raise source.error(f"unknown tile {unknown[0]!r} in column {unknown.end()}", line)
        if len(row) != width:
            raise source.error(f"the row has {len(row)} tiles, but the width is {width}", line)
    if len(rows) != height or not rows:
        raise source.error(f"{len(rows)} rows follow, but the height is {height}", len(header) + 1)
    tiles = np.frombuffer("".join(rows).encode(), np.uint8).reshape(height, width)
    return np.isin(tiles, list(_PASSABLE.encode()))
