from unittest import mock

import networkx as nx
import numpy as np
import pytest
from graphs import any_graphs, blocks, csr, distances, holed_grid
from hypothesis import given
from hypothesis import strategies as st

from hyperdom import _costs as costs
from hyperdom._distances import columns as columns_module
from hyperdom._distances import eccentricities as eccentricity_module
from hyperdom._distances.bfs import UNREACHED, distances_from
from hyperdom._distances.columns import distance_matrix
from hyperdom._distances.cover import may_be_far, rows_of_hubs
from hyperdom._distances.eccentricities import diameter_of, eccentricities
from hyperdom._distances.label_correcting import run_label_correcting
from hyperdom._distances.multi_source_bfs import source_groups
from hyperdom._distances.orders import nearby_order
from hyperdom._distances.rows import RowCache
from hyperdom._distances.wide_bfs import WideBfs
from hyperdom._graph.blocks import components
from hyperdom._runtime.control import Control
from hyperdom._solvers.domination.hub_labels import build_labels

LARGER = [
    holed_grid(1, 20, 25),
    nx.barabasi_albert_graph(400, 2, seed=1),
    nx.random_regular_graph(3, 300, seed=1),
    nx.complete_graph(70),
]


def distances_by_labels(graph, dtype):
    labels = build_labels(csr(graph), dtype, Control())
    to_hub = np.full((len(graph), len(graph)), 10**6)
    for v, (start, end) in enumerate(zip(labels.start, labels.end, strict=True)):
        to_hub[v, labels.hub[start:end]] = labels.distance[start:end]
    return np.array([(row + to_hub).min(axis=1) for row in to_hub])


@given(blocks)
def test_bfs_and_eccentricities(graph):
    d = distances(graph)
    assert all((distances_from(csr(graph), v) == d[v]).all() for v in graph)
    assert (eccentricities(csr(graph), Control()) == d.max(axis=1)).all()


def test_bfs_marks_other_components():
    assert distances_from(csr(nx.Graph([(0, 1), (2, 3)])), 0).tolist() == [
        0,
        1,
        UNREACHED,
        UNREACHED,
    ]


def test_eccentricities_take_few_searches(monkeypatch):
    graph, sources = csr(holed_grid(1, 40, 40)), []

    def counted(graph, source):
        sources.append(source)
        return distances_from(graph, source)

    monkeypatch.setattr(eccentricity_module, "distances_from", counted)
    found = eccentricities(graph, Control())
    assert found.tolist() == [distances_from(graph, v).max() for v in range(graph.nodes)]
    assert len(sources) < graph.nodes / 20


@pytest.mark.slow
@given(blocks, st.sampled_from([np.int16, np.int32]))
def test_hub_labels_equal_bfs(graph, dtype):
    assert (distances_by_labels(graph, dtype) == distances(graph)).all()


@pytest.mark.parametrize("graph", LARGER)
def test_hub_labels_that_outgrow_their_space(graph):
    assert (distances_by_labels(graph, np.int16) == distances(graph)).all()


@pytest.mark.parametrize(
    ("graph", "most"),
    [
        (nx.cycle_graph(4096), 16),
        (holed_grid(1, 64, 64), 40),
        (nx.triangular_lattice_graph(60, 120), 60),
    ],
)
def test_hub_labels_stay_short_where_degrees_tell_nothing(graph, most):
    assert len(build_labels(csr(graph), np.int16, Control()).hub) < most * len(graph)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("graph", LARGER)
def test_distance_matrix(graph, threads):
    chosen = np.random.default_rng(0).permutation(len(graph))[:150]
    chosen = chosen[nearby_order(csr(graph), chosen, 16, Control())]
    assert len(set(chosen)) == min(150, len(graph))
    matrix = distance_matrix(csr(graph), chosen, np.int16, Control(threads))
    assert (matrix[: len(chosen) ** 2] == distances(graph)[np.ix_(chosen, chosen)].ravel()).all()


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int32])
@pytest.mark.parametrize("size", [0, 20_000, 10**7])
def test_the_row_cache_holds_true_rows_through_evictions(dtype, size):
    graph, rng = holed_grid(2, 12, 17), np.random.default_rng(0)
    d, cache = distances(graph), RowCache(csr(graph), dtype, size, Control(2))
    for _ in range(12):
        groups = rng.integers(len(d), size=(rng.integers(1, 70), 3))
        held = cache.hold_first(groups)
        assert held == len(groups) or 1 <= held >= cache.capacity // 3
        for v in groups[:held].ravel():
            assert (cache.rows.distance[cache.rows.start[v] :][: len(d)] == d[v]).all()


@given(any_graphs, st.sampled_from([1, 16]), st.integers(0, 2))
def test_the_diameter_is_the_largest_of_the_components(graph, single_rounds, margin):
    expected = max(nx.diameter(graph.subgraph(part)) for part in nx.connected_components(graph))
    arguments = csr(graph), components(csr(graph)), Control()
    with mock.patch.object(eccentricity_module, "_SINGLE_ROUNDS", single_rounds):
        assert diameter_of(*arguments) == expected
        assert diameter_of(*arguments, (max(0, expected - margin), expected + margin)) == expected


@pytest.mark.parametrize("graph", [*LARGER, nx.cycle_graph(301), holed_grid(1, 4, 90)])
def test_eccentricities_by_multi_source_searches(graph, monkeypatch):
    monkeypatch.setattr(eccentricity_module, "_SINGLE_ROUNDS", 1)
    expected, both = distances(graph).max(axis=1), csr(nx.disjoint_union(LARGER[2], graph))
    assert (eccentricities(csr(graph), Control(2)) == expected).all()
    largest = max(expected.max(), nx.diameter(LARGER[2]))
    assert diameter_of(both, components(both), Control(2)) == largest


@pytest.mark.parametrize(("dtype", "step"), [(np.int8, 1), (np.int16, 16), (np.int32, 1)])
@pytest.mark.parametrize("graph", [*LARGER, nx.cycle_graph(253)])
def test_label_correcting_equals_bfs_from_any_sources_or_gives_up(graph, dtype, step):
    d, rng = distances(graph), np.random.default_rng(0)
    columns = np.empty(len(d) * 64, dtype)
    for sources in (rng.permutation(len(d))[:64], np.argsort(d[0])[:64], np.array([5])):
        assert run_label_correcting(csr(graph), sources, columns, step, 1e9, Control())
        assert (columns.reshape(-1, 64)[:, : len(sources)] == step * d[:, sources]).all()
    assert not run_label_correcting(
        csr(graph), np.arange(0, 70, 9), columns, step, len(d), Control()
    )


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "step"), [(np.int8, 1), (np.int16, 16)])
@pytest.mark.parametrize("graph", [*LARGER, nx.path_graph(128), nx.cycle_graph(129)])
def test_the_wide_search_equals_bfs_from_any_sources(graph, dtype, step):
    d, rng = distances(graph), np.random.default_rng(0)
    wide, columns = WideBfs(csr(graph), int(d.max()), Control()), np.empty(len(d) * 64, dtype)
    for sources in (rng.permutation(len(d))[:512], np.argsort(d[0])[:70], np.array([5])):
        wide.search(sources)
        for index, group in enumerate(source_groups(sources)):
            wide.fill(index, step, columns)
            assert (columns.reshape(-1, 64)[:, : len(group)] == step * d[:, group]).all()


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 3])
def test_batches_of_a_small_world_go_wide_and_give_the_same_rows(threads, monkeypatch):
    monkeypatch.setattr(costs, "WIDE_FROM", 0)
    monkeypatch.setattr(costs, "SEARCHES_BEFORE_WIDE", 2)
    monkeypatch.setitem(costs.RATES, costs.Work.CALL, 0)
    graph, control = csr(nx.random_regular_graph(4, 3000, seed=1)), Control(threads)
    d, everyone = np.array([distances_from(graph, v) for v in range(3000)]), np.arange(3000)
    columns, cache = (
        columns_module.Columns(graph, np.int8, control),
        RowCache(graph, np.int8, 1e9, control),
    )
    tables = columns.map(
        lambda own, tiles: tiles.reshape(-1, 64)[:3000, : len(own)].copy(), everyone
    )
    cache.hold(everyone)
    assert (np.hstack(tables) == d).all() and columns._wide_work and cache._columns._wide_work
    assert (cache.rows.distance[cache.rows.start[:, None] + everyone] == d).all()


@pytest.mark.parametrize("among", [700, 450])
def test_lemma_t14_hubs_rule_out_only_sources_without_a_long_pair(among, monkeypatch):
    monkeypatch.setattr(costs, "HUB_SKEW", 0)
    d = distances(nx.barabasi_albert_graph(700, 2, 1))
    sources, graph = np.arange(among), csr(nx.barabasi_albert_graph(700, 2, 1))
    rows = rows_of_hubs(graph, columns_module.Columns(graph, np.int8, Control()), Control(2))[:60]
    hubs = np.argsort(-graph.degrees(), kind="stable")[:60]
    bound = (d[hubs, :among, None] + d[hubs, None, :among]).min(axis=0).max(axis=1)
    for least in range(1, d.max() + 3):
        far = may_be_far(rows, sources, among, least, Control(2))
        assert (far == (bound >= least)).all() and far[d[:among, :among].max(axis=1) >= least].all()
