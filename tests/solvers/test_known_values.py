"""δ against brute force and closed forms."""

import networkx as nx
import numpy as np
import pytest
from graphs import (
    StopAfter,
    any_graphs,
    blocks,
    brute_force,
    csr,
    cycle_with_chords,
    distances,
    holed_grid,
    ladder_with_loop,
    radius_sequences,
    small_connected_graphs,
    solve,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from hyperdom._errors import InputError
from hyperdom._runtime.control import Control
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.domination import passes, top_level
from hyperdom._solvers.domination.pruning import lane_type
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.running import solve_graph

# From every block oversized, through constant eviction, to room for all.
CACHE_SIZES = [0, 1000, 5000, 50_000, 10**7]


@pytest.mark.slow
def test_all_connected_graphs_up_to_seven_vertices():
    for graph, expected in small_connected_graphs():
        assert solve_graph(csr(graph), Brute(), Control()).lower == expected, graph.edges
        for radii in [(0,), (1, 0), (2, 0), (2, 1, 0), (3, 1, 0)]:
            assert solve(graph, radii) == expected, (graph.edges, radii)


@pytest.mark.slow
@settings(max_examples=400)
@given(any_graphs, radius_sequences, st.sampled_from(CACHE_SIZES), st.integers(1, 3), st.booleans())
def test_random_graphs(graph, radii, cache_bytes, threads, wide):
    found = solve(graph, radii, threads, cache_bytes=cache_bytes, force_wide=wide)
    assert found == brute_force(graph)


@given(any_graphs)
def test_brute_solver_and_default_parameters(graph):
    assert solve_graph(csr(graph), Brute(), Control()).lower == solve(graph) == brute_force(graph)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_larger_graphs_with_many_rounds_and_bands(seed, monkeypatch):
    monkeypatch.setattr(passes, "ROUND_SECONDS", 0)
    monkeypatch.setattr(top_level, "BAND_PAIRS", 50)
    graph = holed_grid(seed, 14, 20) if seed % 2 else nx.random_regular_graph(3, 150, seed)
    expected = solve_graph(csr(graph), Brute(), Control()).lower
    for radii in [(0,), (2, 1, 0), (3, 0), (40, 2, 0)]:
        for threads, cache_bytes in [(1, 50_000), (3, 10**7)]:
            assert solve(graph, radii, threads, cache_bytes=cache_bytes) == expected


@pytest.mark.parametrize("size", [*range(3, 30), 400, 401, 402, 403])
def test_cycles(size):
    assert solve(nx.cycle_graph(size), dom_dist=size // 10) == 2 * (size // 4) - (size % 4 == 1)


@pytest.mark.parametrize(("rows", "columns"), [(2, 2), (2, 9), (5, 5), (7, 12), (30, 41)])
def test_grids(rows, columns):
    assert solve(nx.grid_2d_graph(rows, columns), dom_dist=3) == 2 * (rows - 1)


@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_graph(20),
        nx.random_labeled_tree(50, seed=1),
        nx.windmill_graph(4, 6),
        nx.barbell_graph(7, 3),
        nx.empty_graph(3),
    ],
)
def test_block_graphs(graph):
    assert solve(graph, (2, 1, 0)) == 0


def test_the_largest_block_need_not_decide():
    graph = nx.disjoint_union(nx.complete_graph(10), nx.cycle_graph(8))
    graph.add_edge(0, 10)
    assert solve(graph) == 4


@settings(max_examples=150)
@given(any_graphs, radius_sequences, st.integers(0, 90), st.booleans())
def test_a_run_stopped_anywhere_brackets_delta(graph, radii, checks, brute):
    answer = solve_graph(csr(graph), Brute() if brute else Domination(radii), StopAfter(checks))
    assert answer.lower <= brute_force(graph) <= answer.upper
    assert (answer.stopped is None) == (answer.lower == answer.upper)


@pytest.mark.slow
def test_bounds_hold_between_all_slices_of_a_long_search(monkeypatch):
    monkeypatch.setattr(passes, "ROUND_SECONDS", 0)
    graph = csr(cycle_with_chords(2, 400, 400))
    expected = solve_graph(graph, Brute(), Control()).lower
    seen, start_round = [], passes.Passes._start_round

    def watch(search):
        seen.append((search.bounds.lower, search.bounds.upper))
        start_round(search)

    monkeypatch.setattr(passes.Passes, "_start_round", watch)
    for threads in (1, 2):
        seen.clear()
        assert solve_graph(graph, Domination((4, 2, 0)), Control(threads)).lower == expected
        assert len(seen) > 10
        assert all(lower <= expected <= upper for lower, upper in seen)


@given(blocks, radius_sequences)
def test_the_witness_attains_the_value(graph, radii):
    answer = solve_graph(csr(graph), Domination(radii), Control())
    d = distances(graph)[np.ix_(answer.witness, answer.witness)]
    sums = sorted([d[0, 1] + d[2, 3], d[0, 2] + d[1, 3], d[0, 3] + d[1, 2]])
    assert sums[2] - sums[1] == answer.lower


def test_a_false_claim_is_caught():
    class Boaster(Brute):
        def solve_block(self, graph, bounds, control):
            bounds.raise_lower(4, (0, 1, 2, 3))

    with pytest.raises(AssertionError, match="witness has 2δ = 0"):
        solve_graph(csr(nx.cycle_graph(8)), Boaster(), Control())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "dtype"), [(15_000, np.int16), (20_000, np.int32), (34_000, np.int32)]
)
def test_distances_and_sums_near_and_beyond_int16(columns, dtype):
    assert lane_type(columns + 600, 100) == dtype
    assert solve(ladder_with_loop(columns), dom_dist=100) == 600


def test_a_matrix_beyond_the_memory_limit_stops_the_run():
    graph = csr(nx.grid_2d_graph(40, 50))
    answer = solve_graph(graph, Domination((0,)), Control(memory_bytes=1))
    assert answer.stopped == "memory limit"
    assert answer.lower <= 78 <= answer.upper


def test_brute_refuses_a_large_block():
    with pytest.raises(InputError, match="up to 2,000 vertices"):
        solve_graph(csr(nx.cycle_graph(2001)), Brute(), Control())
