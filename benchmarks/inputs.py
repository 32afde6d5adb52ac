"""The benchmarks' input files: real ones by name, and those that are made from them or a seed."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from family_graphs import FAMILIES, family_edges

from hyperdom._distances.bfs import distances_from
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._options import ReadOptions
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.jit import Array

PART_VERTICES = 25_000


@dataclass
class Inputs:
    folders: list[Path]
    scratch: Path

    def file(self, name: str) -> Path:
        """The name is a file's, FAMILY-VERTICES, or a key of `_DERIVED`, a dash and a file's."""
        (kind, _, rest), (family, _, size) = name.partition("-"), name.rpartition("-")
        if family in FAMILIES and size.isdecimal():
            return self._made(f"{name}.txt", lambda: _edge_text(family_edges(family, int(size))))
        if kind in _DERIVED:
            suffix = "" if kind == "enlarged" else ".txt"
            return self._made(name + suffix, lambda: _DERIVED[kind](self.file(rest)))
        found = (path.resolve() for folder in self.folders for path in folder.rglob(name))
        return next(found, None) or sys.exit(f"there is no {name} in those folders")

    def points(self, shape: str, count: int, dimensions: int) -> Path:
        if not (path := self.scratch / f"{shape}-{count}-{dimensions}.npy").exists():
            with atomic_writer(path) as stream:
                np.save(stream, _SHAPES[shape](np.random.default_rng(0), (count, dimensions)))
        return path

    def _made(self, name: str, text: Callable[[], str]) -> Path:
        if not (path := self.scratch / name).exists():
            with atomic_writer(path) as stream:
                stream.write(text().encode())
        return path


def _edge_text(edges: Array, *lengths: Array) -> str:
    columns = (column.tolist() for column in (*edges.T, *lengths))
    return "".join(" ".join(map(str, line)) + "\n" for line in zip(*columns, strict=True))


def _tenth(file: Path) -> str:
    """The vertices that are nearest to the first."""
    graph = largest_block(read_graph(file)).graph
    nearest = np.argsort(distances_from(graph, 0), kind="stable")[: graph.nodes // 10]
    return _edge_text(graph.induced(nearest).edge_array())


def _enlarged(file: Path) -> str:
    """Each tile of a map becomes 3 × 3."""
    rows = file.read_text().split()[7:]
    rows = ["".join(3 * tile for tile in row) for row in rows for _ in range(3)]
    return f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n" + "\n".join(rows) + "\n"


def _part(file: Path) -> str:
    """The vertices that are fewest edges from the middle one, with their lengths."""
    roads = read_graph(file, ReadOptions(weight="weight"))
    graph, near = roads.graph, np.zeros(roads.graph.nodes, bool)
    near[distances_from(graph, graph.nodes // 2).argsort(kind="stable")[:PART_VERTICES]] = True
    arcs = np.column_stack([np.arange(graph.nodes).repeat(graph.degrees()), graph.neighbours])
    kept = near[arcs].all(axis=1)
    assert roads.lengths is not None
    return _edge_text(arcs[kept], roads.lengths[kept])


def _with_random_lengths(file: Path, longest: int = 100) -> str:
    edges = read_graph(file).graph.edge_array()
    return _edge_text(edges, np.random.default_rng(0).uniform(1, longest, len(edges)))


def _disc(random: np.random.Generator, size: tuple[int, int]) -> Array:
    """Uniform by area, within a radius of 6 in the hyperbolic plane."""
    angle = random.uniform(0, 2 * math.pi, size[0])
    radius = np.arccosh(random.uniform(1, math.cosh(6), size[0]))
    return np.tanh(radius / 2)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


_DERIVED: dict[str, Callable[[Path], str]] = {
    "short": lambda file: _with_random_lengths(file, 10),
    "tenth": _tenth,
    "enlarged": _enlarged,
    "part": _part,
    "lengths": _with_random_lengths,
}
_SHAPES: dict[str, Callable[[np.random.Generator, tuple[int, int]], Array]] = {
    "gaussian": lambda random, size: random.standard_normal(size, np.float32),
    "uniform": lambda random, size: random.random(size),
    "disc": _disc,
}
