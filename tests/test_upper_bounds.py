"""The upper bounds that take a few searches, against brute force."""

import random

import networkx as nx
import numpy as np
from graphs import (
    all_twice_taus,
    blocks,
    brute_force,
    csr,
    distances,
    seeds,
    small_connected_graphs,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from hyperdom._runtime.control import Control
from hyperdom._solvers import upper_bounds
from hyperdom._solvers.bounds import Bounds

HIGH = 1000


def nearly_chordal(seed):
    rng = random.Random(seed)
    graph = nx.complete_to_chordal_graph(nx.connected_watts_strogatz_graph(20, 2, 0.5, seed=seed))[
        0
    ]
    graph.add_edges_from(rng.sample(range(20), 2) for _ in range(seed % 2))
    return graph


def caps(graph, root):
    depth, d = distances(graph)[root], distances(graph)
    found = [Bounds(0, HIGH) for _ in range(4)]
    upper_bounds.cap_by_diameter(found[0], d.max())
    upper_bounds.cap_by_depth(csr(graph), depth, found[1])
    upper_bounds.cap_by_layering_partition(csr(graph), depth, found[2], Control())
    upper_bounds.cap_if_chordal(csr(graph), found[3])
    assert found[1].even == nx.is_bipartite(graph)
    assert (found[3].upper == 2) == nx.is_chordal(graph)
    return [bounds.upper for bounds in found]


def test_all_connected_graphs_up_to_seven_vertices():
    for graph, expected in small_connected_graphs()[1:]:
        assert min(caps(graph, 0)) >= expected, graph.edges


@settings(max_examples=100)
@given(st.one_of(blocks, st.builds(nearly_chordal, seeds)), st.integers(0, 3))
def test_random_graphs(graph, root):
    assert min(caps(graph, root)) >= brute_force(graph)


@given(blocks.filter(nx.is_bipartite))
def test_a_bipartite_graph_has_only_even_values(graph):
    assert not np.any(all_twice_taus(distances(graph)) % 2)


def test_the_layers_of_a_strip_bound_it_by_its_width():
    strip = nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 4))
    assert caps(strip, 200)[2] <= 12
