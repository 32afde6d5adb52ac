"""Moving AI `.map`. The tile in column x and row y has the id `y * width + x`."""

import re
from typing import Any

import numpy as np

from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph, from_edges
from hyperdom._runtime.jit import Array

_PASSABLE = ".GS"
_BLOCKED = "@OTW"
_UNKNOWN_TILE = re.compile(f"[^{_PASSABLE}{_BLOCKED}]")
_MAP_LINE = re.compile(r"^[ \t]*map[ \t]*$", re.IGNORECASE | re.MULTILINE)


def read_map(source: Source) -> LabelledGraph:
    passable = read_tiles(source)
    ids = np.flatnonzero(passable)
    if not len(ids):
        raise source.error("the map has no passable tile")
    vertex = (np.cumsum(passable) - 1).reshape(passable.shape)
    # Views of the four corners of every 2×2 square.
    nw, ne, sw, se = np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, :-1], np.s_[1:, 1:]
    allowed_diagonals: dict[str, tuple[Array | bool, Array | bool]] = {
        "none": (False, False),
        "cut": (True, True),
        "no-cut": (passable[ne] & passable[sw], passable[nw] & passable[se]),
        "paper": (True, passable[nw]),  # the only rule that gives Table 1's counts for froz
    }
    falling, rising = allowed_diagonals[source.options.diagonals]
    moves: list[tuple[Any, Any, Array | bool]] = [
        (np.s_[:, :-1], np.s_[:, 1:], True),
        (np.s_[:-1, :], np.s_[1:, :], True),
        (nw, se, falling),
        (ne, sw, rising),
    ]
    edges = []
    for start, end, allowed in moves:
        joined = passable[start] & passable[end] & allowed
        edges.append(np.column_stack([vertex[start][joined], vertex[end][joined]]))
    return LabelledGraph(from_edges(len(ids), np.concatenate(edges)), ids)


def read_tiles(source: Source) -> Array:
    """Which tiles are passable, by row and column."""
    start = _MAP_LINE.search(source.text)
    header = source.text[: start.start()].lower() if start else ""
    sizes = dict(re.findall(r"^[ \t]*(height|width)[ \t]+([0-9]{1,30})[ \t]*$", header, re.M))
    if not start or len(sizes) < 2:
        raise source.error("expected a header with 'height H', 'width W' and 'map'", 1)
    height, width = int(sizes["height"]), int(sizes["width"])
    map_line = source.line_at(start.start())
    rows = []
    for line, padded_row in enumerate(source.text[start.end() :].split("\n"), map_line):
        if not (row := padded_row.strip()):
            continue
        if unknown := _UNKNOWN_TILE.search(row):
            raise source.error(f"unknown tile {unknown[0]!r} in column {unknown.end()}", line)
        if len(row) != width:
            raise source.error(f"the row has {len(row)} tiles, but the width is {width}", line)
        rows.append(row)
    if len(rows) != height or not rows:
        raise source.error(f"{len(rows)} rows follow, but the height is {height}", map_line)
    tiles = np.frombuffer("".join(rows).encode(), np.uint8).reshape(height, width)
    return np.isin(tiles, list(_PASSABLE.encode()))
