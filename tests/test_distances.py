import networkx as nx
import numpy as np
import pytest
from graphs import blocks, csr, distances, holed_grid
from hypothesis import given
from hypothesis import strategies as st

from hyperdom._control import Control
from hyperdom._distances import eccentricities as eccentricity_module
from hyperdom._distances.bfs import UNREACHED, distances_from
from hyperdom._distances.eccentricities import eccentricities
from hyperdom._distances.labelling import build_labels
from hyperdom._distances.matrix import distance_matrix
from hyperdom._distances.nearby_order import nearby_order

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
