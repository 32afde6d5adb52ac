"""The distribution of δ, its errors, and each vertex's scores, against the definitions."""

import itertools
import json
import re

import networkx as nx
import numpy as np
import pytest
from graphs import cycle_with_chords, distances, holed_grid, weighted
from quadruples import deltas
from scipy.spatial.distance import cdist

from hyperdom import InputError, distribution
from hyperdom import _costs as costs
from hyperdom._cli import main
from hyperdom._metric.distances import Distances
from hyperdom._metric.measures import Called
from hyperdom._statistics import sampling

LINE = np.vstack([np.column_stack([np.arange(96.0), np.zeros(96)]), [[-70, -70], [170, 90]] * 2])
LINE[-2:, 1] *= -1


def scores_by_definition(d):
    quadruples = np.array(list(itertools.combinations(range(len(d)), 4)))
    a, b, c, e = quadruples.T
    low, middle, high = np.sort([d[a, b] + d[c, e], d[a, c] + d[b, e], d[a, e] + d[b, c]], axis=0)
    gap, mean = high - middle, d.sum() / len(d) / (len(d) - 1)
    values = np.array(
        [gap / 2, gap / np.where(high > low + 1e-9, high - low, 1), (gap / mean) ** 2]
    )
    return np.array([values[:, (quadruples == v).any(axis=1)].mean(axis=1) for v in range(len(d))])


@pytest.fixture
def without_a_matrix(monkeypatch):
    for kind in (Distances, Called):
        monkeypatch.setattr(kind, "matrix_up_to", 0)
    monkeypatch.setattr(sampling, "_MOST_POOLS", 40)


@pytest.mark.parametrize("size", [4, 18, 63, 66, 75])
def test_all_quadruples_are_counted(size):
    graph = cycle_with_chords(size, size, size)
    values = deltas(distances(graph).astype(float))
    result = distribution(nx.disjoint_union(graph, nx.path_graph(3)), threads=2)
    assert result.counts == dict(zip(*np.unique(values, return_counts=True), strict=True))
    assert (result.exact, result.standard_error, result.largest) == (True, 0, values.max())
    assert result.mean == pytest.approx(values.mean()) and "2 components" in str(result)
    shares = list(result.quantiles)
    assert list(result.quantiles.values()) == list(
        np.quantile(values, shares, method="inverted_cdf")
    )


@pytest.mark.parametrize("unit", [1e-200, 1, 1e90])
def test_real_quantiles_are_near_the_true_ones(unit):
    points = unit * np.random.default_rng(0).normal(size=(25, 3))
    result, values = (
        distribution(points, metric="cityblock"),
        deltas(cdist(points, points, "cityblock")),
    )
    expected = np.quantile(values, list(result.quantiles), method="inverted_cdf")
    assert abs(expected - list(result.quantiles.values())).max() <= values.max() / 9999


def test_all_on_request_up_to_a_limit():
    result = distribution(nx.grid_2d_graph(16, 20), samples="all")
    assert result.exact and result.quadruples == 320 * 319 * 318 * 317 // 24
    with pytest.raises(InputError, match="up to 5,000 vertices"):
        distribution(nx.path_graph(5001), samples="all")
    with pytest.raises(InputError, match="samples must be a whole number"):
        distribution(nx.path_graph(5), samples="some")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "options"),
    [
        (LINE, {"metric": "euclidean"}),
        (nx.barabasi_albert_graph(280, 2, seed=1), {}),
    ],
    ids=["independent draws", "pools"],
)
def test_two_standard_errors_cover_the_mean(data, options, without_a_matrix):
    truth = distribution(data, **options).mean
    samples = [distribution(data, **options, samples=8000, seed=s, threads=1) for s in range(200)]
    assert 180 <= sum(abs(own.mean - truth) <= 2 * own.standard_error for own in samples) <= 198


def test_pools_count_in_the_error(without_a_matrix):
    graph = nx.barabasi_albert_graph(3000, 2, seed=1)
    sample = distribution(graph, samples=1_000_000)
    spread = np.sqrt(sum(share * (d - sample.mean) ** 2 for d, share in sample.shares.items()))
    assert sample.pool < 3000 and sample.standard_error > 2 * spread / 1000


def test_a_sample_is_seeded_labelled_and_shows_only_digits_that_hold():
    graph = nx.grid_2d_graph(10, 14)
    truth, sample = distribution(graph).shares, distribution(graph, samples=300_000, seed=4)
    assert (sample.exact, sample.quadruples, sample.pool) == (False, 300_000, 140)
    assert all(abs(sample.shares.get(delta, 0) - truth[delta]) < 0.005 for delta in truth)
    assert sample == distribution(graph, samples=300_000, seed=4, threads=1)
    assert sample.counts != distribution(graph, samples=300_000, seed=5).counts
    assert re.search(r"mean δ   \d\.\d{3} ± 0\.00[1-9]\n.*only a lower bound", str(sample))
    assert distribution(graph, samples=1).standard_error is None


GRID = holed_grid(0, 9, 9)
GRID = nx.convert_node_labels_to_integers(
    GRID.subgraph(max(nx.connected_components(GRID), key=len))
)
LONG = weighted(GRID, np.random.default_rng(0).random)[2]
CLOUD = np.random.default_rng(0).normal(size=(40, 3))
KINDS = {
    "graph": (GRID, {}, distances(GRID)),
    "lengths": (LONG, {"weight": "weight"}, nx.floyd_warshall_numpy(LONG, sorted(LONG))),
    "points": (CLOUD, {"metric": "cityblock"}, cdist(CLOUD, CLOUD, "cityblock")),
    "function": (
        LINE[88:],
        {"metric": lambda a, b: abs(a - b).max()},
        cdist(LINE[88:], LINE[88:], "chebyshev"),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("is_flat", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_each_vertexs_scores(kind, is_flat, without_a_matrix, monkeypatch):
    monkeypatch.setattr(costs, "CELLS_FROM", 0 if is_flat else 4000)
    data, options, d = KINDS[kind]
    expected, exact = scores_by_definition(d * 1.0), distribution(data, **options, per_vertex=True)
    assert exact.per_vertex.to_numpy() == pytest.approx(
        np.hstack([expected, 0 * expected]), abs=1e-9
    )
    assert exact.per_vertex["mean"].mean() == pytest.approx(exact.mean)
    found = distribution(data, **options, per_vertex=True, samples=10_000).per_vertex.to_numpy()
    assert (abs(found[:, :3] - expected) <= 2 * found[:, 3:] + 1e-9).mean() > 0.85
    assert np.median(found[:, 3]) < exact.mean / 4


def test_the_scores_of_the_wood_mice(real_graphs, capsys):
    file = str(real_graphs / "metric/woodmouse.csv")
    frame = distribution(file, metric="precomputed", per_vertex=True).per_vertex
    scores = frame[["delta_score", "q_residual"]]
    assert scores.mean().tolist() == pytest.approx([0.20554435, 0.01480114], abs=1e-8)
    assert scores.loc["No1114S"].tolist() == pytest.approx([0.319026, 0.02529367], abs=1e-6)
    command = ["distribution", file, "--metric", "precomputed", "--per-vertex", "--samples", "all"]
    assert main([*command, "--json"]) == main(command) == 0
    record, summary = capsys.readouterr().out.split("\n", 1)
    assert len(json.loads(record)["per_vertex"]) == 15 and "highest  No1114S" in summary
