"""PLY meshes. The edges are the sides of the faces and any edge elements. Ids count from 0."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, takewhile

from hyperdom._errors import InputError
from hyperdom._formats.meshes import Placed, graph_of_faces
from hyperdom._formats.pieces import lines_of
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph

_CORNER_LISTS = ("vertex_indices", "vertex_index")
_EDGE_ENDS: list[tuple[str, ...]] = [("vertex1", "vertex2"), ("vertex_1", "vertex_2"), ("v1", "v2")]
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPE_NAMES = (
    "char uchar short ushort int uint float double",
    "int8 uint8 int16 uint16 int32 uint32 float32 float64",
)
_TYPES = {name: "bBhHiIfd"[i] for names in _TYPE_NAMES for i, name in enumerate(names.split())}
_INTEGERS = [name for name, code in _TYPES.items() if code not in "fd"]

_Lines = Iterator[tuple[int, str]]
_Faces = Iterator[tuple[str, list[int]]]  # where each is, and its corners


@dataclass
class _Element:
    name: str
    count: int
    line: int
    # By name, in order: the struct codes of a list's length ("" for a scalar) and of the values.
    properties: dict[str, tuple[str, str]] = field(default_factory=dict)
    axes: list[int] = field(default_factory=list)  # where x, y and z are, if they are needed

    @property
    def corner_names(self) -> tuple[str, ...]:
        """The properties that hold its vertices. An edge is taken as a face with two corners."""
        choices = [(name,) for name in _CORNER_LISTS] + _EDGE_ENDS * (self.name == "edge")
        found = (names for names in choices if self.properties.keys() >= set(names))
        return next(found, ()) if self.name in ("face", "edge") else ()


def read_ply(source: Source) -> LabelledGraph:
    numbered = enumerate(lines_of(source.text), 1)
    lines = ((number, line) for number, line in numbered if line.strip())
    byte_order, elements = _read_header(source, lines)
    by_name = {element.name: element for element in elements if element.count}
    if "vertex" not in by_name or not {"face", "edge"} & by_name.keys():
        raise source.error("the header declares no vertices or no faces, so there are no edges", 1)
    nodes, face, edge = by_name["vertex"].count, by_name.get("face"), by_name.get("edge")
    source.expect_size(nodes, by_name["vertex"].line)
    if face and not any(face.properties.get(name, ("",))[0] for name in _CORNER_LISTS):
        raise source.error(f"faces need a list called {' or '.join(_CORNER_LISTS)}", face.line)
    if edge and not edge.corner_names:
        raise source.error("edges need the properties vertex1 and vertex2", edge.line)

    vertex, vertices = by_name["vertex"], list[Placed]()
    if source.options.weight is not None:
        scalars = list(takewhile(lambda name: not vertex.properties[name][0], vertex.properties))
        if not set("xyz") <= set(scalars):
            raise source.error("lengths need vertices with x, y and z", vertex.line)
        vertex.axes = [scalars.index(axis) for axis in "xyz"]
    if byte_order:
        faces = _binary_faces(source, elements, byte_order, vertices)
    else:
        faces = _ascii_faces(source, elements, lines, vertices)
    return graph_of_faces(source, nodes, faces, vertices)


def _read_header(source: Source, lines: _Lines) -> tuple[str, list[_Element]]:
    byte_order = ""
    elements: list[_Element] = []
    for number, line in lines:
        match line.lower().split():
            case ["end_header"]:
                return byte_order, elements
            case ["ply"] | ["comment" | "obj_info", *_]:
                pass
            case ["format", name, _] if name in _BYTE_ORDERS:
                byte_order = _BYTE_ORDERS[name]
            case ["element", name, count] if re.fullmatch("[0-9]{1,18}", count):
                elements.append(_Element(name, int(count), number))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties[name] = ("", _TYPES[kind])
            case ["property", "list", length, kind, name] if (
                elements and length in _INTEGERS and kind in _TYPES
            ):
                elements[-1].properties[name] = (_TYPES[length], _TYPES[kind])
            case _:
                raise source.error(f"{line.strip()[:40]!r} is not a line of a PLY header", number)
    raise source.error("the PLY header has no 'end_header'", 1)


def _ascii_faces(
    source: Source, elements: list[_Element], lines: _Lines, vertices: list[Placed]
) -> _Faces:
    for element in elements:
        found, names = 0, element.corner_names
        for number, line in islice(lines, element.count):
            found += 1
            if element.axes:
                words = line.split()
                vertices.append(
                    (f"line {number}", [words[i] for i in element.axes if i < len(words)])
                )
            if names:
                try:
                    yield f"line {number}", _ascii_corners(element, names, line.split())
                except (IndexError, ValueError):
                    cause = "expected a count and that many vertex indices"
                    raise source.error(cause, number) from None
        if found < element.count:
            cause = f"{element.count:,} of {element.name!r} are declared, but {found:,} follow"
            raise source.error(cause, element.line)
    for number, _ in lines:
        raise source.error("the file goes on past the elements that its header declares", number)


def _ascii_corners(element: _Element, names: tuple[str, ...], words: list[str]) -> list[int]:
    at, corners = 0, list[int]()
    for name, (is_list, _) in element.properties.items():
        size = int(words[at]) if is_list else 1
        at += bool(is_list)
        if name in names:
            if not 0 < size <= len(words) - at:
                raise ValueError
            corners += map(int, words[at : at + size])
            if name == names[-1] and len(corners) >= len(names):
                break
        at += size
    return corners


def _binary_faces(
    source: Source, elements: list[_Element], byte_order: str, vertices: list[Placed]
) -> _Faces:
    data = source.data
    header = re.search(rb"^[ \t]*end_header[ \t]*\r?\n", data, re.IGNORECASE | re.MULTILINE)
    at = header.end() if header else len(data)

    def take(codes: str) -> list[int]:
        nonlocal at
        values = struct.unpack_from(byte_order + codes, data, at)
        at += struct.calcsize(byte_order + codes)
        return list(values)

    try:
        for element in elements:
            lengths, codes = zip(*element.properties.values(), ("", ""), strict=True)
            names = element.corner_names
            if not any(lengths) and not names and not element.axes:
                take(f"{element.count * struct.calcsize(byte_order + ''.join(codes))}x")
                continue
            for _ in range(element.count):
                place, corners, row = f"byte {at}", [], []
                for name, (length, code) in element.properties.items():
                    values = take(f"{take(length)[0] if length else 1}{code}")
                    corners += values if name in names else []
                    row += values
                if element.axes:
                    vertices.append((place, [row[i] for i in element.axes]))
                yield place, corners
    except struct.error:
        cause = "the data ends before the elements that the header declares"
        raise InputError(cause, source.name, f"byte {at}") from None
    if data[at:].strip():
        cause = "the file goes on past the elements that its header declares"
        raise InputError(cause, source.name, f"byte {at}")
