"""Good quadruples by local search: keep three corners, and take the best fourth, in turn."""

from collections.abc import Callable, Sequence
from itertools import cycle, islice

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._solvers.bounds import Bounds

_SAMPLES = 64


def climb(
    move: Callable[[int, int, int, int, int], bool],
    weights: Sequence[int],
    most_moves: int = 24,
    turns: Sequence[int] = range(4),
) -> None:
    """Move the corners in turn until all stay, under each weight.

    τ is symmetric, so any corner can play u. `move(u, v, x, y, weight)` gets the corners' positions
    in those roles, puts the best fourth at u, and says whether that has changed anything.
    2τ = min(P, Q), and such moves get stuck where P = Q. So the first weight lets the larger count.
    """
    corners = cycle(turns)
    for weight in weights:
        unmoved = 0
        for u in islice(corners, most_moves):
            unmoved = 1 if move(u, u ^ 1, u ^ 2, u ^ 3, weight) else unmoved + 1
            if unmoved == len(turns):
                break


def central_vertex(graph: Graph, control: Control) -> int:
    """The vertex that is nearest to a sample of the others. Of several, one of highest degree."""
    total = np.zeros(graph.nodes, np.int64)
    for source in np.random.default_rng(0).integers(graph.nodes, size=_SAMPLES):
        control.check()
        total += distances_from(graph, source)
    return int(np.where(total == total.min(), graph.degrees(), -1).argmax())


def search_from_periphery(
    graph: Graph, central: int, count: int, bounds: Bounds, control: Control
) -> None:
    """Raise the lower bound by `count` local searches, each from a long cycle through the centre.

    Random starts seldom touch the few long cycles that decide δ in a small-world graph.
    """
    central = central if bounds.through is None else bounds.through
    depth = distances_from(graph, central)

    def search_once(seed: int) -> tuple[int, list[int]]:
        control.check()
        random = np.random.default_rng(seed)
        ties = random.random(graph.nodes, np.float32)
        level = random.integers(depth.max() // 2, depth.max() + 1)
        u = int(np.argmax((depth == level) + ties))
        from_u = distances_from(graph, u)
        # x and y lie on paths from u to the central vertex, as far from each other as they can.
        # Their Gromov products with u, at the centre, are large, and that with each other is small.
        with_u = depth + depth[u] - from_u
        x = int(np.argmax(np.minimum(with_u, 2 * from_u) + ties))
        with_x = depth + depth[x] - distances_from(graph, x)
        y = int(np.argmax(np.minimum(with_u, with_u[x]) - with_x + ties))
        return local_search(graph, [central, u, x, y], control, bounds.movable)

    _search_all(search_once, count, bounds, control)


def search_from_diagonals(graph: Graph, diagonals: Array, bounds: Bounds, control: Control) -> None:
    """A local search from each of these pairs, with a third corner halfway between its ends."""

    def search_once(seed: int) -> tuple[int, list[int]]:
        x, y = diagonals[seed]
        to_ends = np.maximum(distances_from(graph, x), distances_from(graph, y))
        ties = np.random.default_rng(seed).random(graph.nodes, np.float32)
        u = int(np.argmin(to_ends + 2 * ties))
        return local_search(graph, [u, u, x, y], control)

    _search_all(search_once, len(diagonals), bounds, control)


def _search_all(
    search_once: Callable[[int], tuple[int, list[int]]],
    count: int,
    bounds: Bounds,
    control: Control,
) -> None:
    for first in range(0, count, 2 * control.threads):
        if bounds.closed:
            return
        seeds = range(first, min(count, first + 2 * control.threads))
        for value, corners in control.map(search_once, seeds):
            bounds.raise_lower(value, corners)


def local_search(
    graph: Graph, start: Sequence[int], control: Control, turns: range = range(4)
) -> tuple[int, list[int]]:
    """The best 2τ that the moves from u, v, x, y reach, and its quadruple."""
    corners = [int(v) for v in start]
    rows = [distances_from(graph, v) for v in corners]
    d = np.array([row[corners] for row in rows]).tolist()
    at_start = d[0][1] + d[2][3] - max(d[0][2] + d[1][3], d[0][3] + d[1][2])
    reached = [(at_start, corners.copy())]

    def move(u: int, v: int, x: int, y: int, weight: int) -> bool:
        control.check()
        control.count(Work.ARC, graph.search_size)
        diagonal, before = int(rows[x][corners[y]]), corners[u]
        rests = diagonal - rows[v][corners[y]], diagonal - rows[v][corners[x]]
        corners[u], value = _best_fourth(rows[v], rows[x], rows[y], *rests, weight, before)
        if corners[u] != before:
            rows[u] = distances_from(graph, corners[u])
        reached.append((value, corners.copy()))
        return corners[u] != before

    climb(move, weights=(3, 64), turns=turns)
    return max(reached)


def search_by_rows(distances: Distances, bounds: Bounds, control: Control) -> None:
    """First bounds from eight rows, for a run that a limit may stop before its solver has any."""

    def row_of(point: int) -> Array:
        control.check()
        return distances.block(np.array([point]), np.arange(distances.size))[0]

    def move(u: int, v: int, x: int, y: int, _: int) -> bool:
        values = rows[v] - np.maximum(rows[x] + rows[v][corners[y]], rows[y] + rows[v][corners[x]])
        values[[corners[v], corners[x], corners[y]]] = -np.inf
        corners[u] = int(values.argmax())
        rows[u] = row_of(corners[u])
        return True

    corners = [bounds.through or 0]
    rows = [row_of(corners[0])]
    if distances.is_metric:  # 2τ is at most the diameter (lemma G1).
        bounds.cap(2 * rows[0].max())
    for _ in range(3):
        corners.append(int(np.min(rows, axis=0).argmax()))
        rows.append(row_of(corners[-1]))
    # Each corner that may move does so, and then differs from the others.
    climb(move, weights=[0], most_moves=4, turns=bounds.movable[::-1])
    bounds.raise_lower(distances.twice_deltas(np.array([corners]))[0], corners)


@kernel
def _best_fourth(
    from_v: Array, from_x: Array, from_y: Array, p_rest: int, q_rest: int, weight: int, current: int
) -> tuple[int, int]:
    """The u with the best score, and its 2τ. The smaller of P and Q counts `weight` times."""
    best = -(2**62)
    for u in range(len(from_v)):
        p, q = from_v[u] - from_x[u] + p_rest, from_v[u] - from_y[u] + q_rest
        # u takes the low 27 bits, so that the loop is a plain maximum and vectorises. The score is
        # within 130 diameters, which fit the other 36.
        best = max(best, (weight * min(p, q) + max(p, q)) << 28 | (u == current) << 27 | u)
    u = best & (2**27 - 1)
    return u, min(from_v[u] - from_x[u] + p_rest, from_v[u] - from_y[u] + q_rest)
