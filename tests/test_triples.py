"""The triples solver, and each of its pruning rules, against brute force."""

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
    small_connected_graphs,
)
from hyperdom._solvers.triples.savings import least_lean
from hypothesis import given, settings
from hypothesis import strategies as st

from hyperdom._distances.tree_order import tree_order
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.triples import leaning, solver
from hyperdom._solvers.triples.solver import Triples

sizes = st.sampled_from([0, 1000, 10**7])


def test_all_connected_graphs_up_to_seven_vertices():
    for graph, expected in small_connected_graphs():
        assert exact_by(Triples(climbs=0), graph) == expected, graph.edges


@settings(max_examples=400)
@given(any_graphs, st.sampled_from([0, 2]), st.integers(1, 9), sizes, sizes, st.integers(1, 3))
def test_random_graphs(graph, climbs, first_corners, cache_bytes, savings_bytes, threads):
    triples = Triples(climbs, first_corners, cache_bytes, savings_bytes)
    assert exact_by(triples, graph, threads) == brute_force(graph)


@pytest.mark.parametrize("seed", range(8))
def test_graphs_of_several_tiles_with_short_lists(seed, monkeypatch):
    monkeypatch.setattr(leaning, "SPARE_TRIPLES", 3)
    monkeypatch.setattr(solver, "ENDS_AT_ONCE", 30)
    graph = [
        holed_grid(seed, 12, 16),
        nx.random_regular_graph(3, 192, seed),
        nx.powerlaw_cluster_graph(260, 2, 0.8, seed),
        nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=seed),
    ][seed % 4]
    expected = exact_by(Brute(), graph)
    assert exact_by(Triples(0, 5, 20_000, 3000), graph) == expected
    assert exact_by(Triples(0), graph, threads=3) == expected


@settings(max_examples=60)
@given(blocks, st.integers(0, 3))
def test_the_bounds_on_every_quadruple(graph, central):
    d = distances(graph)
    values = all_twice_taus(d)
    saving = d[central][:, None] + d[central] - d
    lean = np.minimum(saving[:, :, None], saving[:, None, :]) - saving  # by u, x, y
    of_u_or_v = np.maximum(lean[:, None], lean[None, :])
    of_x_or_y = of_u_or_v.transpose(2, 3, 0, 1)
    assert (values <= of_u_or_v + of_x_or_y).all()
    assert (np.maximum(of_u_or_v, of_x_or_y) >= least_lean(values - 1))[values > 0].all()
    assert (lean <= d[central][:, None, None]).all()
    assert (values <= (d - abs(d[:, :, None] - d[:, None, :]))[:, None]).all()


@given(blocks)
def test_tree_order_keeps_branches_together(graph):
    depth = distances(graph)[0]
    order, path = tree_order(csr(graph), depth).tolist(), []
    assert sorted(order) == list(range(len(graph)))
    for v in order:
        path = [*path[: depth[v]], v]
        assert len(path) == depth[v] + 1 and nx.is_path(graph, path)


@settings(max_examples=200)
@given(any_graphs, st.integers(60, 130))
def test_a_run_stopped_anywhere_brackets_delta(graph, checks):
    answer = solve_graph(csr(graph), Triples(0, 1, 0, 0), StopAfter(checks))
    assert answer.lower <= brute_force(graph) <= answer.upper


@pytest.mark.parametrize("size", [61, 62, 63, 64, 65, 67, 133])
def test_depths_round_the_limit_of_one_byte(size):
    assert exact_by(Triples(0), nx.cycle_graph(size)) == 2 * (size // 4) - (size % 4 == 1)
