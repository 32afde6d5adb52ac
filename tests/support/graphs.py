"""Graphs for tests, and the definition of δ."""

import random
from functools import cache

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from hyperdom._graph.csr import WeightedGraph, from_edges
from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.running import solve_graph


def csr(graph):
    graph = nx.convert_node_labels_to_integers(graph, ordering="sorted")
    return from_edges(len(graph), np.array(graph.edges, np.int64).reshape(-1, 2))


def distances(graph):
    return shortest_path(nx.to_scipy_sparse_array(graph, sorted(graph)), "D").astype(np.int32)


def all_twice_taus(d):
    """2τ, indexed by u, v, x, y."""
    diagonals = d[:, :, None, None] + d[None, None, :, :]
    return diagonals - np.maximum(diagonals.transpose(0, 2, 1, 3), diagonals.transpose(0, 2, 3, 1))


def brute_force(graph):
    """2δ by the four-point condition. It shares no code with the package."""
    components = (graph.subgraph(part) for part in nx.connected_components(graph))
    return max(int(all_twice_taus(distances(part)).max()) for part in components)


@cache
def small_connected_graphs():
    """All of up to seven vertices, each with its 2δ."""
    graphs = [graph for graph in nx.graph_atlas_g()[1:] if nx.is_connected(graph)]
    assert len(graphs) == 996
    return [(graph, brute_force(graph)) for graph in graphs]


def exact_by(solver, graph, threads=1):
    answer = solve_graph(csr(graph), solver, Control(threads))
    assert answer.lower == answer.upper
    return answer.lower


def solve(graph, radii=None, threads=1, **options):
    """2δ by the domination solver."""
    return exact_by(Domination(radii, **options), graph, threads)


def cycle_with_chords(seed, least=4, most=16):
    rng = random.Random(seed)
    size = rng.randint(least, most)
    graph = nx.cycle_graph(rng.sample(range(size), size))
    graph.add_edges_from(rng.sample(range(size), 2) for _ in range(rng.randint(0, size // 2)))
    return graph


def holed_grid(seed, rows, columns):
    rng = random.Random(seed)
    grid = nx.grid_2d_graph(rows, columns)
    grid.remove_edges_from([edge for edge in grid.edges if rng.random() < 0.15])
    block = grid.subgraph(max(nx.biconnected_components(grid), key=len))
    return nx.convert_node_labels_to_integers(block, ordering="sorted")


def with_hub(seed):
    """Has a cell with more children than there are lanes."""
    graph = cycle_with_chords(seed, 28, 36)
    graph.add_edges_from((0, v) for v in random.Random(seed).sample(range(1, 28), 19))
    return graph


def with_twins(seed):
    rng = random.Random(seed)
    graph = rng.choice([cycle_with_chords(seed, 4, 12), nx.path_graph(rng.randint(2, 4))])
    for _ in range(rng.randint(1, 12)):
        model, twin = rng.choice(list(graph)), len(graph)
        graph.add_edges_from((twin, v) for v in [*graph[model], *[model] * rng.randint(0, 1)])
    return graph


def weighted(graph, length):
    """With a `length()` for each edge: our graph, its distances, and that of networkx."""
    graph = nx.convert_node_labels_to_integers(graph, ordering="sorted")
    nx.set_edge_attributes(graph, {edge: length() for edge in graph.edges}, "weight")
    lengths = [graph[u][v]["weight"] for u in sorted(graph) for v in sorted(graph[u])]
    d = nx.floyd_warshall_numpy(graph, nodelist=sorted(graph))
    return WeightedGraph(csr(graph), np.array(lengths, float)), d, graph


def ladder_with_loop(columns):
    """A long thin block. It ends in a cycle of 1,200, which alone decides δ = 300."""
    graph = nx.ladder_graph(columns)
    nx.add_path(graph, [0, *range(2 * columns, 2 * columns + 1198), columns])
    return graph


seeds = st.integers(0, 10**6)
blocks = st.one_of(
    st.builds(cycle_with_chords, seeds, st.just(4), st.just(36)),
    st.builds(holed_grid, seeds, st.integers(4, 6), st.integers(4, 7)),
    st.builds(with_hub, seeds),
)
any_graphs = st.one_of(
    blocks, st.builds(nx.gnm_random_graph, st.integers(1, 30), st.integers(0, 70), seeds)
)
radius_sequences = st.sets(st.integers(1, 7), max_size=4).map(
    lambda radii: (*sorted(radii, reverse=True), 0)
)


class StopAfter(Control):
    """Stops a run at its n-th check."""

    def __init__(self, checks, threads=1):
        super().__init__(threads)
        self.checks_left = checks

    def check(self):
        self.checks_left -= 1
        if self.checks_left < 0:
            raise Stopped("test")
