"""Each integer type of each solver, just below the size at which the next takes over."""

import networkx as nx
import numpy as np
import pytest
from graphs import all_twice_taus, exact_by, weighted
from places import CASES
from quadruples import deltas
from routes import METHODS, triples_by
from scipy.spatial.distance import squareform

from hyperdom import hyperbolicity
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.arrays import narrowest
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.cells.branch_and_bound import Policy
from hyperdom._solvers.cells.solver import CellSolver, WholeLengths
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.far_apart.solver import FarApart
from hyperdom._solvers.running import solve_weighted
from hyperdom._solvers.triples.real import search
from hyperdom._solvers.triples.solver import Triples

pytestmark = pytest.mark.slow

UNAIDED = {
    **{method: lambda method=method: triples_by([method]) for method in METHODS},
    "far-apart": lambda: FarApart(local_searches=0),
    "cells": lambda: CellSolver(Policy(local_searches=False)),
    "domination": lambda: Domination((3, 1, 0)),
}


def dumbbell(diameter, loop):
    """A ladder with a cycle of `loop` at each end, which is a multiple of 4. Its 2δ is loop / 2."""
    columns = diameter - loop + 2
    graph = nx.ladder_graph(columns)
    for end in (0, columns - 1):
        nx.add_path(graph, [end, *range(len(graph), len(graph) + loop - 2), end + columns])
    return graph


@pytest.mark.parametrize("bits", [8, 16, 32])
def test_a_type_is_left_one_below_its_largest_value(bits):
    largest = 2 ** (bits - 1) - 1
    assert np.dtype(narrowest(largest - 1)).itemsize * 8 == bits
    assert np.dtype(narrowest(largest)).itemsize * 8 == 2 * bits


@pytest.mark.parametrize("name", [*METHODS, "far-apart"])
def test_eight_bits_that_hold_one_two_or_four_diameters(name):
    for limit in (31, 63, 126):
        for diameter in range(limit - 3, limit + 3):
            assert exact_by(UNAIDED[name](), dumbbell(diameter, 12)) == 6, diameter
            size = 2 * diameter  # In a cycle, 2δ is as large as the diameter allows.
            assert exact_by(UNAIDED[name](), nx.cycle_graph(size)) == size // 4 * 2, diameter


@pytest.mark.parametrize(
    ("solver", "limit"),
    [
        (UNAIDED["cells"], 8191),
        (Triples, 8191),
        (Triples, 16383),
        (FarApart, 16383),
        (lambda: Domination((100, 10, 0)), 16383 - 400),
    ],
    ids=["cells", "long pairs", "triples", "far-apart", "domination"],
)
def test_sixteen_bits_that_hold_two_or_four_diameters(solver, limit):
    for diameter in (limit - 2, limit):
        assert exact_by(solver(), dumbbell(diameter, 2000)) == 1000, diameter


def stretched(seed, diameter):
    """Short edges within some clusters, and between those long ones, to this bound of `cells`."""
    rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(40, 160, seed)
    ours, _, graph = weighted(graph, lambda: int(rng.integers(1, 200)))
    is_long = {(u, v): u % 5 != v % 5 for u, v in graph.edges}
    short = nx.get_edge_attributes(graph, "weight")

    def with_length(long):
        lengths = iter([short[edge] + long * is_long[edge] for edge in graph.edges])
        return weighted(graph, lambda: next(lengths))[:2]

    def bound(long):
        return WholeLengths(PathLengths(with_length(long)[0], Control())).diameter

    slope = (bound(2 * 10**6) - bound(10**6)) // 10**6
    ours, d = with_length(10**6 + (diameter - bound(10**6)) // slope)
    assert diameter - slope < WholeLengths(PathLengths(ours, Control())).diameter <= diameter
    return ours, d


@pytest.mark.parametrize("diameter", [2**13 - 1, 2**13 + 8, 2**29 - 1, 2**29 + 8, 2**49])
def test_cells_with_lengths_that_fill_its_lanes(diameter):
    for seed in range(8):
        ours, d = stretched(seed, diameter)
        answer = solve_weighted(ours, UNAIDED["cells"](), Control(), RealBounds())
        assert 0 <= all_twice_taus(d).max() - answer.lower <= 2**-46 * diameter, seed


def parallel_paths(seed, diameter):
    """Twelve paths of short edges, with rungs about as long as the diameter, and a hub halfway."""
    rng, hub = np.random.default_rng(seed), (-1, 0)
    graph = nx.cartesian_product(nx.path_graph(4), nx.complete_graph(12))
    graph.add_edges_from((hub, (0, path)) for path in range(12))

    def length(u, v):
        if hub in (u, v):
            return diameter // 2 - 2000
        return int(rng.integers(1, 200) if u[1] == v[1] else diameter - rng.integers(4000, 9000))

    lengths = (length(*edge) for edge in graph.edges)
    return weighted(graph, lambda: next(lengths))[:2]


def test_cells_keeps_the_same_vertices_live_in_32_bits_as_in_64(monkeypatch):
    """Loose vectors make a child's bound larger than four diameters."""

    def rounds(seed):
        seen, (ours, _) = [], parallel_paths(seed, 2**29 - 1)
        solver = CellSolver(Policy(local_searches=False), seen.append)
        solve_weighted(ours, solver, Control(), RealBounds())
        return [(done.lower, done.upper, sum(map(len, done.members))) for done in seen]

    narrow = [rounds(seed) for seed in range(12)]
    monkeypatch.setattr("hyperdom._metric.flat.narrowest", lambda *_: np.int64)
    assert narrow == [rounds(seed) for seed in range(12)]


@pytest.mark.parametrize(
    ("name", "algorithm"), [("long-edges.txt", "auto"), ("long-edges-small.txt", "cells")]
)
def test_long_edges_between_short_ones(name, algorithm):
    found = hyperbolicity(CASES / "solvers" / name, weight="weight", algorithm=algorithm)
    assert found.delta == 2281.5


@pytest.mark.parametrize("dtype", [np.int16, np.int32])
@pytest.mark.parametrize("share", [0.8, 1, 1.001])
def test_entries_that_fill_their_type_and_break_every_triangle(dtype, share, monkeypatch):
    monkeypatch.setattr(search, "LOCAL_SEARCHES", 0)
    top = int(share * (np.iinfo(dtype).max // 3 - 4))
    monkeypatch.setattr(search, "WIDTHS", search.WIDTHS[search.WIDTHS.index(dtype) :])
    for seed in range(10):
        rng = np.random.default_rng(seed)
        d = squareform(rng.choice([0, 1, 2, top - 2, top - 1, top], 66) * 1.0)
        d[seed] = d[:, seed] = np.where(np.arange(12) == seed, 0, top * (seed % 2))
        assert hyperbolicity(d, metric="precomputed", algorithm="triples").delta == deltas(d).max()
