"""The far-apart solver, and each of its pruning rules, against brute force."""

import networkx as nx
import numpy as np
import pytest
from graphs import (
    StopAfter,
    all_twice_taus,
    any_graphs,
    blocks,
    brute_force,
    csr,
    distances,
    exact_by,
    holed_grid,
    ladder_with_loop,
    small_connected_graphs,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from hyperdom._distances.rows import row_type
from hyperdom._runtime.arrays import tiled
from hyperdom._runtime.control import Control
from hyperdom._runtime.lanes import load_tile
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.far_apart import solver
from hyperdom._solvers.far_apart.solver import FarApart, classify
from hyperdom._solvers.running import solve_graph


def far_apart_matrix(graph):
    d = distances(graph)
    far = np.array([d[v] >= d[list(graph[v])].max(axis=0) for v in range(len(d))])
    return far & far.T


@njit
def masks(d_x, d_y, reach, d_central, x_y, lower):
    tiles = load_tile(d_x, 0), load_tile(d_y, 0), load_tile(reach, 0), load_tile(d_central, 0)
    return classify(*tiles, x_y, lower)


@pytest.mark.slow
def test_all_connected_graphs_up_to_seven_vertices():
    for graph, expected in small_connected_graphs():
        assert exact_by(FarApart(local_searches=0), graph) == expected, graph.edges


@pytest.mark.slow
@settings(max_examples=200)
@given(any_graphs, st.sampled_from([0, 500, 10**7]), st.integers(1, 3), st.sampled_from([0, 2]))
def test_random_graphs(graph, cache_bytes, threads, local_searches):
    assert exact_by(FarApart(local_searches, cache_bytes), graph, threads) == brute_force(graph)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_larger_graphs_with_many_bands_and_rounds(seed, monkeypatch):
    monkeypatch.setattr(solver, "BAND_FAR_PAIRS", 100)
    monkeypatch.setattr(solver, "ROUND_PAIRS", 40)
    graph = holed_grid(seed, 14, 22) if seed % 2 else nx.random_regular_graph(3, 200, seed)
    expected = exact_by(Brute(), graph)
    for threads, cache_bytes in [(1, 5000), (3, 10**7)]:
        assert exact_by(FarApart(0, cache_bytes), graph, threads) == expected


@given(blocks)
def test_some_best_quadruple_has_far_apart_diagonals(graph):
    values, far_apart = all_twice_taus(distances(graph)), far_apart_matrix(graph)
    assert values[far_apart][:, far_apart].max() == values.max()


@pytest.mark.parametrize("far_pairs", [10, 10**6])
@pytest.mark.parametrize("lower", [0, 9])
def test_the_bands_hold_exactly_the_far_apart_pairs_in_order(monkeypatch, far_pairs, lower):
    monkeypatch.setattr(solver, "BAND_FAR_PAIRS", far_pairs)
    graph = holed_grid(1, 15, 25)
    d = distances(graph)
    bands = solver.far_apart_bands(csr(graph), d.max(axis=0), Bounds(lower, 99), Control(2))
    found = [(-int(k), *e) for b in bands for k, e in zip(b.distance, b.ends.tolist(), strict=True)]
    expected = np.argwhere(np.triu(far_apart_matrix(graph) & (d > lower))).tolist()
    assert found == sorted((-d[x, y], x, y) for x, y in expected)


@settings(max_examples=40)
@given(blocks, st.integers(0, 3), st.integers(0, 2))
def test_a_better_quadruple_has_two_acceptable_corners_and_a_valuable_one(graph, central, below):
    d = distances(graph)
    values = all_twice_taus(d)
    lower = max(0, values.max() - 1 - below)
    for u, v, x, y in np.argwhere(values > lower)[:300]:
        # The least reach that u and v can have.
        rows = (tiled(row, np.int8) for row in (d[x], d[y], np.full(len(d), d[u, v]), d[central]))
        acceptable, valuable = masks(*rows, d[x, y], lower)
        ends = 1 << int(u) | 1 << int(v)
        assert acceptable & ends == ends and valuable & ends


@settings(max_examples=100)
@given(any_graphs, st.integers(60, 110))
def test_a_run_stopped_anywhere_brackets_delta(graph, checks):
    answer = solve_graph(csr(graph), FarApart(0, 0), StopAfter(checks))
    assert answer.lower <= brute_force(graph) <= answer.upper


@pytest.mark.parametrize("size", [125, 126, 127, 128, 129, 131])
def test_diameters_round_the_limit_of_one_byte(size):
    assert exact_by(FarApart(0), nx.cycle_graph(size)) == 2 * (size // 4) - (size % 4 == 1)


@pytest.mark.slow
def test_the_widest_rows(monkeypatch):
    assert [row_type(d) for d in (63, 64, 16_383, 16_384)] == [
        np.int8,
        np.int16,
        np.int16,
        np.int32,
    ]
    monkeypatch.setattr(solver, "row_type", lambda _: np.int32)
    assert exact_by(FarApart(0), ladder_with_loop(30)) == 600


def test_rows_beyond_the_memory_limit_stop_the_run():
    answer = solve_graph(csr(nx.grid_2d_graph(90, 200)), FarApart(), Control(memory_bytes=1))
    assert answer.stopped == "memory limit"
    assert answer.lower <= 178 <= answer.upper
