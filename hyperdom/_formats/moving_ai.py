"""Moving AI `.map`. The tile in column x and row y has the id `y * width + x`."""

import re
from typing import Any

import numpy as np

from hyperdom._formats.pieces import lines_of
from hyperdom._formats.source import Source
from hyperdom._graph.csr import Graph, LabelledGraph, size_fault
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.pacing import reserve, slices

_PASSABLE = ".GS"
_BLOCKED = "@OTW"
_UNKNOWN_TILE = re.compile(f"[^{_PASSABLE}{_BLOCKED}]")
_MAP_LINE = re.compile(r"^[ \t]*map[ \t]*$", re.IGNORECASE | re.MULTILINE)


def read_map(source: Source) -> LabelledGraph:
    passable = read_tiles(source)
    reserve(30 * passable.size)
    ids = np.flatnonzero(passable)
    if not len(ids):
        raise source.error("the map has no passable tile")
    if fault := size_fault(len(ids)):
        raise source.error(f"the map has {fault}")
    # Views of the four corners of every 2×2 square.
    nw, ne, sw, se = np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, :-1], np.s_[1:, 1:]
    allowed_diagonals: dict[str, tuple[Array | bool, Array | bool]] = {
        "none": (False, False),
        "cut": (True, True),
        "no-cut": (passable[ne] & passable[sw], passable[nw] & passable[se]),
        "paper": (True, passable[nw]),  # the only rule that gives Table 1's counts for froz
    }
    falling, rising = allowed_diagonals[source.options.diagonals]
    width = passable.shape[1]
    # In the order of the tiles that they lead to, so that the neighbours come out sorted.
    forward: list[tuple[Any, Any, Array | bool]] = [
        (np.s_[:, :-1], np.s_[:, 1:], True),
        (ne, sw, rising),
        (np.s_[:-1, :], np.s_[1:, :], True),
        (nw, se, falling),
    ]
    moves = np.zeros(passable.shape, np.uint8)  # bit i: whether the tile has `steps[i]`
    for bit, (start, end, allowed) in enumerate(forward):
        joined = (passable[start] & passable[end] & allowed).view(np.uint8)
        moves[start] |= joined << 4 + bit
        moves[end] |= joined << 3 - bit
    steps = np.array([-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1])
    return LabelledGraph(_graph_of_moves(ids, moves.ravel(), steps), ids)


def _graph_of_moves(ids: Array, moves: Array, steps: Array) -> Graph:
    vertex, offsets = np.empty(len(moves), np.uint32), np.zeros(len(ids) + 1, np.uint32)
    vertex[ids] = np.arange(len(ids), dtype=np.uint32)
    np.cumsum(np.bitwise_count(moves[ids]), dtype=np.uint32, out=offsets[1:])
    reserve(4 * int(offsets[-1]))
    graph = Graph(offsets, np.empty(offsets[-1], np.uint32))
    for start, end in slices("tiles", len(ids)):
        _list_moves(ids[start:end], moves, steps, vertex, graph.neighbours[offsets[start] :])
    return graph


@kernel
def _list_moves(tiles: Array, moves: Array, steps: Array, vertex: Array, neighbours: Array) -> None:
    arc = 0
    for tile in tiles:
        for bit in range(len(steps)):
            if moves[tile] >> bit & 1:
                neighbours[arc] = vertex[tile + steps[bit]]
                arc += 1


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
    for line, padded_row in enumerate(lines_of(source.text[start.end() :]), map_line):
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
