"""Every solver with numba's bounds checks on. .ci/run runs this file apart from the others:

NUMBA_BOUNDSCHECK=1 python3 run.py pytest -n 0 tests/bounds_checked.py
"""

from functools import partial
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from graphs import brute_force, csr, cycle_with_chords, exact_by, holed_grid, weighted, with_hub
from routes import METHODS, triples_by

from hyperdom import _costs as costs
from hyperdom import hyperbolicity
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.multi_source_bfs import source_groups
from hyperdom._distances.wide_bfs import WIDE_SOURCES, WideBfs
from hyperdom._graph.blocks import components
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import anywhere, inlined, kernel, subroutine
from hyperdom._runtime.lanes import TILE, WIDTH, load, load_tile, prefetch, store
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.registry import SOLVERS, new_solver

# On small graphs, the solvers would not take these routes of themselves.
ROUTES = {
    "domination by levels": lambda: Domination((2, 1, 0)),
    "domination in little memory": lambda: Domination((3, 1, 0), cache_bytes=1000),
    **{f"triples by {method}": partial(triples_by, [method]) for method in METHODS},
}


@pytest.fixture(scope="module")
def cases():
    """Graphs with their 2δ. Many have one vertex more or less than a whole number of lanes."""
    small = [
        nx.empty_graph(1),
        nx.complete_graph(WIDTH + 1),
        *(cycle_with_chords(seed, 4, 36) for seed in range(20)),
        *(with_hub(seed) for seed in range(4)),
        *(holed_grid(seed, 5, 7) for seed in range(4)),
        *(nx.gnm_random_graph(30, 20 + 8 * seed, seed) for seed in range(6)),
    ]
    edges = [size + step for size in (WIDTH, TILE, 2 * TILE) for step in (-1, 0, 1)]
    larger = [
        *(nx.cycle_graph(size) for size in edges),
        *(nx.barabasi_albert_graph(size, 2, size) for size in edges),
        *(cycle_with_chords(size, size, size) for size in edges),
        holed_grid(0, 12, 14),
    ]
    return [
        *((graph, brute_force(graph)) for graph in small),
        *((graph, exact_by(new_solver("brute"), graph)) for graph in larger),
    ]


@pytest.mark.parametrize("name", [*SOLVERS, *ROUTES])
def test_a_solver_stays_inside_its_arrays(name, cases):
    for index, (graph, expected) in enumerate(cases):
        solver = ROUTES[name]() if name in ROUTES else new_solver(name)
        assert exact_by(solver, graph, threads=1 + index % 2) == expected, index


@pytest.mark.parametrize("method", ["long pairs", "sieve"])
def test_the_ways_for_large_small_worlds_stay_inside_their_arrays(method, monkeypatch):
    graph = nx.powerlaw_cluster_graph(1025, 2, 0.6, seed=1)
    expected = exact_by(new_solver("far-apart"), graph)
    for name in ("WIDE_FROM", "SEARCHES_BEFORE_WIDE", "TRY_POTENTIALS_FROM"):
        monkeypatch.setattr(costs, name, 0)
    monkeypatch.setattr(costs, "pays_to_try_a_cover", lambda heads, _: heads > 0)
    monkeypatch.setattr(costs, "pays_to_cover", lambda _: True)
    with mock.patch.object(WideBfs, "search", autospec=True, side_effect=WideBfs.search) as wide:
        assert exact_by(triples_by([method], seed=5), graph) == expected
    assert wide.called or method == "sieve"


def test_the_wide_search_stays_inside_its_arrays(cases):
    connected = [graph for graph, _ in cases if nx.is_connected(graph)]
    for graph in map(csr, [*connected, nx.barabasi_albert_graph(WIDE_SOURCES + 1, 2, 0)]):
        sources = np.arange(min(graph.nodes, WIDE_SOURCES - 1))
        expected = np.column_stack([distances_from(graph, source) for source in sources])
        wide, tiles = (
            WideBfs(graph, int(expected.max()), Control()),
            np.empty(graph.nodes * TILE, np.int8),
        )
        wide.search(sources)
        for index, group in enumerate(source_groups(np.arange(len(sources)))):
            wide.fill(index, 1, tiles)
            assert (tiles.reshape(-1, TILE)[:, : len(group)] == expected[:, group]).all()


@pytest.mark.parametrize("keeps_matrix", [True, False])
def test_the_search_of_real_distances_stays_inside_its_arrays(keeps_matrix, monkeypatch):
    monkeypatch.setattr(costs, "pays_to_keep", lambda *_: keeps_matrix)
    monkeypatch.setattr(costs, "window_bytes", lambda _: 0)
    for size in (5, TILE - 1, TILE, TILE + 1, 2 * TILE + 1):
        points = np.random.default_rng(size).normal(size=(size, 17))
        graph = weighted(cycle_with_chords(size, size, size), lambda: 2)[2]
        for data, options in ((points, {"metric": "euclidean"}), (graph, {"weight": "weight"})):
            found, brute = (
                hyperbolicity(data, **options, algorithm=a) for a in ("triples", "brute")
            )
            assert found.delta == pytest.approx(brute.delta)


def test_a_kernel_of_the_package_is_checked():
    graph = csr(nx.path_graph(4))
    with pytest.raises(IndexError):
        components(graph._replace(neighbours=graph.neighbours[:-1]))


@inlined
def inlined_item(values, index):
    return values[index]


@subroutine
def called_item(values, index):
    return values[index]


@anywhere
def shared_item(values, index):
    return values[index]


@kernel
def touch(values, index, method):
    if method == 0:
        values[index] = 1
    elif method == 1:
        return inlined_item(values, index)
    elif method == 2:
        return called_item(values, index)
    elif method == 3:
        return shared_item(values, index)
    elif method == 4:
        return load(values, index)[0]
    elif method == 5:
        return load_tile(values, index)[0]
    elif method == 6:
        store(values, index, load(values, 0))
    prefetch(values, 10**9)
    return 0


@pytest.mark.parametrize(("method", "width"), [*enumerate([1, 1, 1, 1, WIDTH, TILE, WIDTH])])
def test_each_way_to_an_array_is_checked(method, width):
    values = np.zeros(400, np.int16)[200:300]
    assert touch(values, len(values) - width, method) == 0
    # For one item, a negative index counts from the end.
    for outside in (len(values) - width + 1, -1 if width > 1 else -len(values) - 1):
        with pytest.raises(IndexError):
            touch(values, outside, method)
