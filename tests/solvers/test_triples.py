"""The triples solver against brute force. test_triples_lemmas.py takes its rules one by one."""

import math

import networkx as nx
import numpy as np
import pytest
from family_graphs import family_edges
from graphs import (
    StopAfter,
    any_graphs,
    blocks,
    brute_force,
    csr,
    distances,
    exact_by,
    holed_grid,
    seeds,
    small_connected_graphs,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from routes import METHODS, triples_by

from hyperdom import _costs as costs
from hyperdom._distances.orders import tree_order
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._solvers.answer import twice_delta
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.far_apart.solver import FarApart
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples import closing, deep_vertices, fourths, lists, long_pairs, sieve
from hyperdom._solvers.triples import solver as triples_solver
from hyperdom._solvers.triples.plan import Estimates, Planner
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.solver import Triples

sizes = st.sampled_from([0, 1000, 10**7])
some_methods = st.lists(st.sampled_from(METHODS), min_size=1, max_size=3)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_all_connected_graphs_up_to_seven_vertices(method):
    for graph, expected in small_connected_graphs():
        assert exact_by(triples_by([method]), graph) == expected, graph.edges


@pytest.mark.slow
@settings(max_examples=200)
@given(any_graphs, some_methods, seeds, sizes, sizes, st.integers(1, 3))
def test_random_graphs_by_random_steps(graph, methods, seed, cache_bytes, nearness_bytes, threads):
    triples = triples_by(methods, seed, cache_bytes=cache_bytes, nearness_bytes=nearness_bytes)
    assert exact_by(triples, graph, threads) == brute_force(graph)


@settings(max_examples=75)
@given(any_graphs, st.sampled_from([0, 8]))
def test_random_graphs_by_the_estimates(graph, local_searches):
    assert exact_by(Triples(triples_solver.Budget(local_searches)), graph) == brute_force(graph)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_graphs_of_several_tiles_with_short_lists(seed, monkeypatch):
    monkeypatch.setattr(lists, "SPARE_LINES", 3)
    monkeypatch.setattr(deep_vertices, "ENDS_AT_ONCE", 30)
    monkeypatch.setattr(long_pairs, "DIAGONALS_AT_ONCE", 100)
    graph = [
        holed_grid(seed, 12, 16),
        nx.random_regular_graph(3, 192, seed),
        nx.powerlaw_cluster_graph(260, 2, 0.8, seed),
        nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=seed),
        holed_grid(seed, 5, 50),
    ][seed % 5]
    monkeypatch.setattr(costs, "FEW_MATES", [0, 10**6][seed % 2])
    monkeypatch.setattr(costs, "VISITS_PER_SCAN", [0.01, 4][seed % 3 == 0])
    expected = exact_by(Brute(), graph)
    assert (
        exact_by(triples_by(METHODS, seed, cache_bytes=20_000, nearness_bytes=0), graph) == expected
    )
    for method in METHODS:
        assert exact_by(triples_by([method], seed), graph, threads=1 + seed % 3) == expected, method


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "rows"),
    [("coauthors", 3000), ("forest-fire", 0), ("preferential", 1), ("hyperbolic", 3000)],
)
def test_the_planner_tries_and_takes_the_sieve(family, rows, monkeypatch):
    graph = nx.Graph(family_edges(family, 1500).tolist())
    expected, sifted, sift = exact_by(FarApart(), graph), [], triples_solver.TriplesSearch._sift
    monkeypatch.setattr(sieve, "has_hubs", lambda _: True)
    monkeypatch.setattr(costs, "pays_to_try_the_sieve", lambda *_: True)
    monkeypatch.setattr(costs, "sifted_work", lambda trial, *_: (trial.wedges.mean() / 1e6, rows))
    monkeypatch.setattr(costs, "kept_ball_bytes", lambda _: 0)
    monkeypatch.setattr(
        triples_solver.TriplesSearch, "_sift", lambda *given: sifted.append(1) or sift(*given)
    )
    assert exact_by(Triples(triples_solver.Budget(local_searches=0)), graph, threads=2) == expected
    assert sifted


@given(blocks)
def test_tree_order_keeps_branches_together(graph):
    depth = distances(graph)[0]
    order, path = tree_order(csr(graph), depth).tolist(), []
    assert sorted(order) == list(range(len(graph)))
    for v in order:
        path = [*path[: depth[v]], v]
        assert len(path) == depth[v] + 1 and nx.is_path(graph, path)


@settings(max_examples=100)
@given(any_graphs, some_methods, seeds, st.integers(0, 150))
def test_a_run_stopped_anywhere_brackets_delta(graph, methods, seed, checks):
    answer = solve_graph(csr(graph), triples_by(methods, seed), StopAfter(checks))
    assert answer.lower <= brute_force(graph) <= answer.upper


@pytest.mark.parametrize("trouble", [OutOfMemory, triples_solver._TooSlow])
def test_peeling_takes_over_from_stages_that_fail(monkeypatch, trouble):
    graph, tried = nx.random_regular_graph(3, 200, 1), []

    def fail(self, step, plan, work_limit):
        tried.append(plan)
        self._control.work = work_limit + 1
        raise trouble(self._control.work)

    monkeypatch.setattr(triples_solver.TriplesSearch, "_search", fail)
    monkeypatch.setattr(Estimates, "sides", lambda *_: 1e8)
    assert exact_by(Triples(), graph) == exact_by(Brute(), graph)
    assert tried


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [61, 63, 65, 67, 127, 129, 133, 257])
def test_distances_round_the_limit_of_one_byte(size, method):
    assert exact_by(triples_by([method]), nx.cycle_graph(size)) == 2 * (size // 4) - (size % 4 == 1)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_widest_rows(method, monkeypatch):
    monkeypatch.setattr(fourths, "row_type", lambda _: np.int32)
    monkeypatch.setattr(long_pairs, "_NARROW", 0)
    graph = holed_grid(0, 9, 11)
    assert exact_by(triples_by([method]), graph) == exact_by(Brute(), graph)


@pytest.mark.parametrize("seed", range(4))
def test_closing_cycles_finds_true_quadruples(seed, monkeypatch):
    monkeypatch.setattr(costs, "CYCLES_SHARE", 1e9)
    graph, bounds = csr(nx.random_regular_graph(3, 300, seed)), Bounds(4, 100)
    closing.close_cycles(
        Planner(DistanceSample(graph, Control()), lambda: math.inf), bounds, Control(2)
    )
    assert twice_delta(graph, bounds.witness) == bounds.lower > 4


@pytest.mark.parametrize("seed", range(12))
def test_peeling_with_traded_sides_finds_an_even_value_from_just_below(seed):
    """Hubs in cliques give many shortest sides, and δ = 1 or 2."""
    graph = nx.powerlaw_cluster_graph(110, 2 + seed % 3, 0.9, seed)
    expected = exact_by(Brute(), graph)
    for lower in range(1, expected, 2):
        bounds = Bounds(lower, 100)
        triples_by(["peeling"]).solve_block(csr(graph), bounds, Control())
        assert bounds.lower == expected
