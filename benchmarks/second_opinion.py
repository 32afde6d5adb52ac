"""Prove δ of a largest block again with far-apart, where that solver alone would take days.

python3 run.py python benchmarks/second_opinion.py FILE [THREADS]

`auto` supplies a witness, worth L = 2δ. To beat it, four vertices must be more than L / 2 apart.
So vertices whose distances agree wherever they exceed L / 2 can stand in for each other, and
far-apart needs only one of each kind. None of this rests on the bound that `triples` uses.
"""

import hashlib
import sys
from pathlib import Path

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.rows import RowCache, row_type
from hyperdom._distances.tree_order import tree_order
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._graph.csr import MAX_VERTICES, Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.auto.twins import without_twins
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.far_apart.solver import FarApart


def one_of_each_kind(graph: Graph, lower: int, control: Control) -> Array:
    depth = distances_from(graph, int(graph.degrees().argmax()))
    order = tree_order(graph, depth)
    cache = RowCache(graph.induced(order), row_type(2 * int(depth.max())), 1e8, control)
    kinds: dict[bytes, int] = {}
    for first in range(0, graph.nodes, cache.capacity):
        vertices = np.arange(first, min(first + cache.capacity, graph.nodes))
        cache.hold(vertices)
        for v, start in zip(order[vertices], cache.rows.start[vertices], strict=True):
            row = np.maximum(cache.rows.distance[start : start + graph.nodes], lower // 2)
            kinds.setdefault(hashlib.sha256(row.data).digest(), v)
    return np.isin(np.arange(graph.nodes), list(kinds.values()))


def main(file: str, threads: str = "2") -> None:
    graph, control = largest_block(read_graph(Path(file))).graph, Control(int(threads))
    first = solve_graph(graph, Auto(), control)
    print(f"auto: δ = {first.lower / 2} after {control.seconds:.0f} s", flush=True)
    graph = graph.induced(without_twins(graph, first.lower, control))
    corners = one_of_each_kind(graph, first.lower, control)
    print(f"{corners.sum():,} kinds of vertices after {control.seconds:.0f} s", flush=True)
    bounds = Bounds(first.lower, MAX_VERTICES)
    FarApart(corners=corners).solve_block(graph, bounds, control)
    print(f"far-apart: δ = {bounds.upper / 2} after {control.seconds:.0f} s")
    sys.exit(bounds.upper != first.upper)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
