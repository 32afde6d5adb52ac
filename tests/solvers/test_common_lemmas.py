"""The lemmas of docs/lemmas.md, each on the code that uses it, against brute force."""

import random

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
    seeds,
    small_connected_graphs,
    weighted,
    with_twins,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from hyperdom._distances.far_pairs import far_apart_band
from hyperdom._graph.blocks import Blocks
from hyperdom._metric.geometries import Poincare
from hyperdom._runtime.control import Control
from hyperdom._solvers import upper_bounds
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.auto.twins import without_twins
from hyperdom._solvers.bounds import Bounds, least_side
from hyperdom._solvers.running import block_bounds, solve_graph, weighted_block_bounds

HIGH = 1000


def nearly_chordal(seed):
    rng, ring = random.Random(seed), nx.connected_watts_strogatz_graph(20, 2, 0.5, seed=seed)
    graph = nx.complete_to_chordal_graph(ring)[0]
    graph.add_edges_from(rng.sample(range(20), 2) for _ in range(seed % 2))
    return graph


def all_small_and(graphs):
    """Run a test of a graph, its 2δ and a root on all graphs up to 7 vertices, and on these."""

    def decorate(check):
        def test():
            for graph, expected in small_connected_graphs()[1:]:
                check(graph, expected, 0)
            on_larger()

        @settings(max_examples=100)
        @given(graphs, st.integers(0, 3))
        def on_larger(graph, root):
            check(graph, brute_force(graph), root)

        return test

    return decorate


on_many_graphs = all_small_and(blocks | st.builds(nearly_chordal, seeds))


@settings(max_examples=30)
@given(blocks)
def test_lemma_g1_what_sides_and_diagonals_need(graph):
    d = distances(graph)
    values = all_twice_taus(d)
    assert (least_side(values - 1) <= d[:, None, :, None]).all()
    assert (values <= (d - abs(d[:, :, None] - d[:, None, :]))[:, None]).all()


@settings(max_examples=100)
@given(any_graphs, seeds)
def test_lemma_g2_each_block_is_within_its_bound_and_one_attains_delta(graph, seed):
    rng, found = np.random.default_rng(seed), Blocks(csr(graph))
    ours, d, _ = weighted(graph, lambda: rng.random() * 10.0 ** rng.integers(-20, 3))
    bounds = zip(block_bounds(csr(graph), found), weighted_block_bounds(ours, found), strict=True)
    best = 0
    for index, (by_edges, by_lengths) in enumerate(bounds):
        members = found.extract(index).ids
        best = max(best, own := brute_force(graph.subgraph(members.tolist())))
        assert own <= by_edges
        within = d[np.ix_(members, members)]
        assert all_twice_taus(within).max() <= by_lengths + 1e-15 * within.max()
    assert best == brute_force(graph)


def test_lemma_g2_caps_a_stopped_run_by_the_depth_of_the_waiting_blocks():
    graph = nx.barabasi_albert_graph(3000, 2, seed=1)
    for seed in range(3):
        graph = nx.disjoint_union(graph, nx.barabasi_albert_graph(1000, 2, seed=seed))
        graph.add_edge(seed, len(graph) - 1)
    uppers = {solve_graph(csr(graph), Auto(), StopAfter(checks)).upper for checks in (0, 5, 50)}
    assert max(uppers) <= 16


@given(blocks, seeds)
def test_lemma_g3_far_apart_diagonals_suffice_within_any_first_vertices(graph, seed):
    rng = np.random.default_rng(seed)
    order, k = rng.permutation(len(graph)), rng.integers(len(graph) // 2, len(graph)) + 1
    values = all_twice_taus(distances(graph)[np.ix_(order[:k], order[:k])])
    band = far_apart_band(csr(graph).induced(order), np.full(k, 60), 60, 1, Control())
    (u, v), (x, y) = band.ends.T[:, :, None], band.ends.T
    assert values[u, v, x, y].max(initial=0) == values.max()


@on_many_graphs
def test_lemma_g4_the_diameter(graph, expected, _):
    upper_bounds.cap_by_diameter(bounds := Bounds(0, HIGH), diameter := distances(graph).max())
    assert expected <= bounds.upper <= diameter


@on_many_graphs
def test_lemma_g5_a_bipartite_graph_has_only_even_values(graph, expected, root):
    upper_bounds.cap_by_depth(csr(graph), distances(graph)[root], bounds := Bounds(0, HIGH))
    assert bounds.even == nx.is_bipartite(graph) and bounds.upper >= expected
    assert not (bounds.even and np.any(all_twice_taus(distances(graph)) % 2))


@on_many_graphs
def test_lemma_g6_the_layering_partition(graph, expected, root):
    depth, bounds = distances(graph)[root], Bounds(0, HIGH)
    upper_bounds.cap_by_layering_partition(csr(graph), depth, bounds, Control())
    assert expected <= bounds.upper < HIGH


def test_lemma_g6_bounds_a_strip_by_its_width():
    strip, bounds = nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 4)), Bounds(0, HIGH)
    upper_bounds.cap_by_layering_partition(csr(strip), distances(strip)[200], bounds, Control())
    assert bounds.upper <= 12


@settings(max_examples=150)
@given(st.builds(with_twins, seeds), st.integers(0, 3))
def test_lemma_g7_dropping_twins_keeps_what_beats_the_lower_bound(graph, lower):
    reduced = graph.subgraph(without_twins(csr(graph), lambda: lower >= 2, Control()).tolist())
    assert nx.is_connected(reduced)
    assert max(lower, brute_force(reduced)) == max(lower, brute_force(graph))


@on_many_graphs
def test_lemma_g8_chordal_graphs(graph, expected, _):
    upper_bounds.cap_if_chordal(csr(graph), bounds := Bounds(0, HIGH))
    assert (bounds.upper == 2) == nx.is_chordal(graph) and bounds.upper >= expected


@pytest.mark.parametrize("radius", [3, 12, 30])
def test_lemma_g9_a_large_square_comes_near_the_bound_but_nothing_passes_it(radius):
    angle = np.append(np.arange(4) * np.pi / 2, np.random.default_rng(radius).uniform(0, 7, 20))
    disc = Poincare(
        np.tanh(radius / 2) * np.column_stack([np.cos(angle), np.sin(angle)]), Control()
    )
    d = disc.between(*np.indices((24, 24)).reshape(2, -1)).reshape(24, 24)
    assert 0.98 * disc.upper_bound < all_twice_taus(d).max() <= disc.upper_bound
