"""The best fourth vertex for each triple."""

from hyperdom._distances.rows import Rows
from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile, lowest_bit, maximum
from hyperdom._solvers.champion import note_quadruple
from hyperdom._solvers.triples.leaning import is_far


@kernel
def complete(champion: Array, graph: Graph, rows: Rows, triples: Array, at: int, end: int) -> int:
    end = min(end, at + 1 + SLICE_WORK * TILE // (4 * len(rows.start)))
    for i in range(at, end):
        u, x, y = triples[i, 0], triples[i, 1], triples[i, 2]
        if is_far(graph, rows, x, y):  # the other half of being far-apart
            _try_every_fourth(champion, rows, u, x, y)
    return end


@inlined
def _try_every_fourth(champion: Array, rows: Rows, u: int, x: int, y: int) -> None:
    distance, from_u, from_x, from_y = rows.distance, rows.start[u], rows.start[x], rows.start[y]
    u_x, u_y, x_y = distance[from_u + x], distance[from_u + y], distance[from_x + y]
    for first in range(0, len(rows.start), TILE):
        v_x, v_y = load_tile(distance, from_x + first), load_tile(distance, from_y + first)
        value = load_tile(distance, from_u + first) + x_y - maximum(v_y + u_x, v_x + u_y)
        better = value > champion[0]
        if better:
            better &= first_of_tile(len(rows.start) - first)
            while better:
                lane = lowest_bit(better)
                better &= better - 1
                note_quadruple(champion, value[lane], u, first + lane, x, y)
