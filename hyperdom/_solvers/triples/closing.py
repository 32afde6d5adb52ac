"""More guesses, as far as the planned work makes them worth while.

In a small world local search sticks, so close a cycle of four short sides. Take a remote corner u,
and the 64 vertices that are nearest to it for their own mean distance. One multi-source search from
those tries every two of them as x and y, with every v that is far enough from u.
"""

from functools import partial

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.columns import Columns
from hyperdom._distances.rows import row_type
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, load_tile, lowest_bit, maximum
from hyperdom._solvers.bounds import GOLDEN, Bounds, least_side
from hyperdom._solvers.local_search import local_search
from hyperdom._solvers.triples.plan import Planner

_REMOTE = 0.01  # This share of the vertices, the remotest, is tried as u.


def close_cycles(planner: Planner, bounds: Bounds, control: Control) -> None:
    """Raise the lower bound, by the same attempts on any number of threads."""
    sample, graph, done = planner.sample, planner.sample.graph, 0
    while not bounds.closed and bounds.lower < costs.LONGEST_CYCLE and graph.nodes >= TILE:
        if not _can_afford(done + (count := max(2, done)), planner, bounds):
            return
        if not done:
            columns = Columns(graph, row_type(sample.diameter_bound), control)
            total, random, sampled = TILE * sample.mean, np.random.default_rng(1), TILE
        if not done or count >= 8:
            # The sample's means are too noisy to pick the best ends, so a long search adds to them.
            more = [random.choice(graph.nodes, TILE, replace=False) for _ in range(count // 8)]
            total += sum(control.map(partial(_sums_from, columns), more))
            mean = total / (sampled := sampled + TILE * len(more))
            remote = np.argsort(-mean, kind="stable")[: 1 + int(_REMOTE * graph.nodes)]
        corners = remote[np.arange(done, done + count) * GOLDEN % len(remote)]
        attempt = partial(_attempt, graph, mean, columns, bounds.to_beat)
        for value, *quadruple in control.map(attempt, corners):
            bounds.raise_lower(value, quadruple)
        done += count


def search_at_random(planner: Planner, left: int, bounds: Bounds, control: Control) -> None:
    """In a solid mesh, one local search in a hundred may end far above the others."""
    graph = planner.sample.graph

    def search(by_depth: Graph, seed: int) -> tuple[int, list[int]]:
        start = np.random.default_rng(seed).integers(graph.nodes, size=4)
        return local_search(by_depth, start.tolist(), control)

    while not (bounds.closed or planner.sample.is_through) and bounds.lower >= costs.LONGEST_CYCLE:
        seeds = range(planner.searches, max(16, planner.searches * 3 // 2))
        work = planner.plan(left, bounds.to_beat, bounds.upper).work
        if not costs.pays_to_search_at_random(seeds.stop, graph.search_size, work):
            return
        with control.phase("climb"):
            for value, corners in control.map(partial(search, planner.sample.by_depth), seeds):
                bounds.raise_lower(value, planner.sample.order[corners])
        planner.searches = seeds.stop


def _can_afford(attempts: int, planner: Planner, bounds: Bounds) -> bool:
    sample = planner.sample
    counted = attempts / (1 if sample.distance.max() > bounds.to_beat else costs.RARE_CYCLES)
    if counted > costs.MOST_CYCLES:
        return False
    work = planner.plan(sample.graph.nodes, bounds.to_beat, bounds.upper).work
    return counted * costs.CYCLE_ROWS * sample.row_work <= costs.CYCLES_SHARE * work


def _sums_from(columns: Columns, sources: Array) -> Array:
    return columns.sums(sources, columns.of(sources))


def _attempt(graph: Graph, mean: Array, columns: Columns, lower: int, u: int) -> list[int]:
    """The best 2τ above `lower` that has the corner u, or 0; and then its quadruple."""
    from_u = distances_from(graph, u)
    remoteness = np.where(from_u >= least_side(lower), from_u - mean, np.inf)
    cut = np.partition(remoteness, TILE - 1)[TILE - 1]
    ends = np.append(np.flatnonzero(remoteness < cut), np.flatnonzero(remoteness == cut))[:TILE]
    tiles, best = columns.of(ends), np.zeros(4, np.int64)
    u_y = from_u[ends].astype(tiles.dtype)
    lead = (columns.table(ends, tiles)[ends] - u_y).max(axis=1)
    _try_all(tiles, ends, from_u, u_y, lead, lower, best)
    return [best[0], u, best[1], ends[best[2]], ends[best[3]]]


@kernel
def _try_all(
    tiles: Array, ends: Array, from_u: Array, u_y: Array, lead: Array, lower: int, best: Array
) -> None:
    """`best` gets 2τ, v, and the lanes of x and y. `lead` has x's largest d(x,y) − d(u,y)."""
    for v in range(len(from_u)):
        from_v = load_tile(tiles, v * TILE)
        hopeful = load_tile(lead, 0) - from_v + from_u[v] > lower if from_u[v] > lower else 0
        while hopeful:
            x, hopeful = lowest_bit(hopeful), hopeful & (hopeful - 1)
            via_x, via_y = from_v + u_y[x], load_tile(u_y, 0) + tiles[v * TILE + x]
            values = load_tile(tiles, ends[x] * TILE) + from_u[v] - maximum(via_x, via_y)
            if values > lower:
                y = lowest_bit(values > lower)
                best[0], best[1], best[2], best[3] = values[y], v, x, y
                lower = values[y]
