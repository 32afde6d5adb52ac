"""OBJ and OFF meshes. The edges are the sides of the faces.

Mesh libraries triangulate polygons, or split and merge vertices, which would change δ.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.pairs import integers
from hyperdom._formats.rows import Row, rows_of, without_remark
from hyperdom._formats.source import Source
from hyperdom._formats.weights import OWN
from hyperdom._graph.csr import Ends, LabelledGraph
from hyperdom._runtime.pacing import paced

_OFF = re.compile(r"(?:st)?c?n?4?off(\d*)", re.IGNORECASE)
_FARTHEST = 1e300  # so that no length overflows

Placed = tuple[str, Sequence[str | float]]  # a vertex: its place in the file, and its coordinates


def graph_of_faces(
    source: Source,
    nodes: int,
    faces: Iterable[tuple[str, list[int]]],
    vertices: Sequence[Placed],
    first_id: int = 0,
) -> LabelledGraph:
    """Each face is its place in the file, and its corners' ids. Reading them fills `vertices`."""
    tails: list[int] = []
    heads: list[int] = []
    ids = range(first_id, first_id + nodes)
    for place, corners in paced("faces", faces):
        if not all(isinstance(corner, int) and corner in ids for corner in corners):
            raise InputError(
                f"a vertex index is outside {first_id}..{ids.stop - 1}", source.name, place
            )
        tails += corners
        heads += corners[1:] + corners[:1]
    if not tails:
        raise source.error("the mesh has no faces, so there are no edges")
    columns = [np.fromiter(paced("edges", ends), np.int64, len(ends)) for ends in (tails, heads)]
    edges = np.column_stack(columns) - first_id
    lengths = None
    if (weight := source.options.weight) is not None:
        if weight not in (OWN, "length"):
            raise source.error(f"a mesh has no {weight!r:.40}; use {option('weight', 'length')}")
        points = np.array([_point(source, *vertex) for vertex in paced("vertices", vertices)])
        lengths = np.hypot.reduce(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    return Ends(np.arange(ids.start, ids.stop), edges, lengths).graph()


def _point(source: Source, place: str, coordinates: Sequence[str | float]) -> list[float]:
    with suppress(ValueError):
        point = list(map(float, coordinates[:3]))
        if len(point) == 3 and all(abs(value) < _FARTHEST for value in point):
            return point
    raise InputError("a vertex needs three finite coordinates", source.name, place)


def read_obj(source: Source) -> LabelledGraph:
    nodes, faces, continued = 0, [], list[str]()
    vertices: list[Placed] = []
    for line, fields in map(_without_comment, rows_of(source)):
        words = continued + fields
        if words[-1].endswith("\\"):
            continued = [*words[:-1], *words[-1][:-1].split()]
            continue
        keyword, continued = words[0].lower(), []
        nodes += keyword == "v"
        if keyword == "v" and source.options.weight is not None:
            vertices.append((f"line {line}", words[1:]))
        if keyword in ("f", "l"):
            if len(words) < (4 if keyword == "f" else 3):
                raise source.error("a face needs three vertices, and a line two", line)
            indices = integers(source, [word.partition("/")[0] for word in words[1:]], line)
            corners = [nodes + 1 + index if index < 0 else index for index in indices]
            # A line is not closed: it goes there and back.
            faces.append((f"line {line}", corners + corners[-2:0:-1] * (keyword == "l")))
    return graph_of_faces(source, nodes, faces, vertices, first_id=1)


def read_off(source: Source) -> LabelledGraph:
    rows = map(_without_comment, rows_of(source))
    line, counts = next(rows, Row(1, [""]))
    if keyword := _OFF.fullmatch(counts[0]):
        counts = keyword[1].split() + counts[1:]  # some writers leave out the line break
        line, counts = (line, counts) if counts else next(rows, Row(line, []))
    if len(counts) not in (2, 3) or not all(count.isdecimal() for count in counts):
        raise source.error("expected 'OFF', and then 'VERTICES FACES EDGES' as text", line)
    nodes, count = integers(source, counts[:2], line)
    source.expect_size(nodes, line)
    placed = ((f"line {row.line}", row.fields) for row in islice(rows, nodes))
    vertices = [vertex for vertex in placed if source.options.weight is not None]
    if vertices and keyword and "4off" in keyword[0].lower():
        raise source.error("lengths are read from three coordinates, not from 4OFF's four", line)
    faces = [_off_face(source, row) for row in rows]
    if len(faces) != count:
        cause = f"the header declares {count:,} faces, but {len(faces):,} follow the vertices"
        raise source.error(cause, line)
    return graph_of_faces(source, nodes, faces, vertices)


def _off_face(source: Source, row: Row) -> tuple[str, list[int]]:
    (size,) = integers(source, row.fields[:1], row.line)
    if not 0 < size < len(row.fields):
        raise source.error("expected a count and that many vertex indices", row.line)
    return f"line {row.line}", integers(source, row.fields[1 : size + 1], row.line)


def _without_comment(row: Row) -> Row:
    return Row(row.line, without_remark(row.fields))
