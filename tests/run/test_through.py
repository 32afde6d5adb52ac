"""The quadruples that contain one point, and hyperbolic space of any curvature."""

import json
import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from graphs import any_graphs, csr, cycle_with_chords, distances, holed_grid, seeds, weighted
from hypothesis import given, settings
from quadruples import deltas
from routes import auto_in_turns
from scipy.spatial.distance import pdist, squareform

from hyperdom import InputError, hyperbolicity
from hyperdom._cli import main
from hyperdom._runtime.control import Control
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.cells.branch_and_bound import Policy
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples.plan import Budget
from hyperdom._solvers.triples.solver import Triples


def best_through(d, point):
    others = [p for p in range(len(d)) if p != point]
    return deltas(d, [(point, *three) for three in combinations(others, 3)]).max()


def sample(kind, seed):
    rng = np.random.default_rng(seed)
    graph = holed_grid(seed, 7, 11) if seed % 2 else cycle_with_chords(seed, 8, 30)
    nx.add_path(graph, [0, len(graph), len(graph) + 1])  # The point may be in a small block.
    if kind == "graph":
        return graph, {}, distances(graph)
    if kind == "weighted":
        _, d, graph = weighted(graph, lambda: rng.choice([0, 1, rng.random()]))
        return graph, {"weight": "weight"}, d
    points = rng.normal(size=(70, 20))
    return points, {"metric": kind}, squareform(pdist(points, kind))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["graph", "weighted", "euclidean", "cosine"])
def test_the_value_is_the_lower_bound_and_at_most_twice_it_the_upper(kind):
    for seed in range(6):
        data, options, d = sample(kind, seed)
        point = [3, len(d) - 1][seed % 3 == 0]
        result, whole = (hyperbolicity(data, **options, through=v) for v in (point, None))
        assert result.lower == pytest.approx(best_through(d, point), abs=1e-12)
        assert point in result.witness and result.through == point
        assert whole.delta - 1e-12 <= result.upper <= 2 * result.lower
        assert result.exact or (result.stopped, result.delta) == ("through", None)
        assert result.diameter == pytest.approx(whole.diameter)


ROUTES = {
    "small": Auto,
    "twins and turns": lambda: auto_in_turns("cells"),
    "deep vertices": lambda: Triples(Budget(local_searches=0, nearness_bytes=0)),
    "triples": Triples,
    "boxes": lambda: CellSolver(Policy(local_searches=False, crowding=0, nearness=0)),
    "cells": CellSolver,
}


@pytest.mark.slow
@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=100)
@given(any_graphs, seeds)
def test_lemma_t21_every_search_of_a_graph_finds_the_best_through_a_vertex(route, graph, seed):
    graph = nx.convert_node_labels_to_integers(graph)
    point = seed % len(graph)
    own = sorted(nx.node_connected_component(graph, point))
    d = nx.floyd_warshall_numpy(graph.subgraph(own), own)
    expected = 2 * best_through(d, own.index(point)) if len(own) > 3 else 0
    answer = solve_graph(csr(graph), ROUTES[route](), Control(), Bounds(0, 99, through=point))
    assert answer.lower == answer.upper == expected and point in answer.witness


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["cells", "triples"])
def test_lemma_t21_with_lengths(algorithm):
    for seed in range(12):
        graph, options, d = sample("weighted", seed)
        point = 7 * seed % len(d)
        result = hyperbolicity(graph, **options, through=point, algorithm=algorithm)
        assert result.lower == pytest.approx(best_through(d, point), abs=1e-12)
        assert point in result.witness


def test_in_a_vertex_transitive_graph_it_is_delta():
    torus = nx.grid_2d_graph(14, 17, periodic=True)
    assert hyperbolicity(torus, through=(2, 5)).lower == hyperbolicity(torus).delta


def test_other_components_leave_no_upper_bound():
    graph = nx.disjoint_union_all([nx.cycle_graph(8), nx.cycle_graph(40), nx.path_graph(2)])
    for point, value in ((0, 2), (49, 0)):
        result = hyperbolicity(graph, through=point)
        assert (result.lower, result.upper, result.diameter) == (value, math.inf, 20)


def test_the_command_finds_an_id_by_its_text_and_its_record_verifies(tmp_path, capsys):
    nx.write_edgelist(nx.path_graph(9), file := tmp_path / "g.txt", data=False)
    file.write_text(file.read_text() + "8 0\n2 30\n30 31\n31 32\n32 33\n33 34\n")
    saved = ["--checkpoint", str(tmp_path / "c"), "--output", str(tmp_path / "r.json")]
    for _ in range(2):
        assert main(["solve", str(file), "--through", "34", *saved]) == 0
        assert "δ in [1.5, 3] (the quadruples that contain 34 reach" in capsys.readouterr().out
    assert json.loads((tmp_path / "r.json").read_text())["through"] == 34
    assert main(["verify", str(file), str(tmp_path / "r.json")]) == 0
    assert main(["solve", str(file), "--through", "33", *saved]) == 2
    assert main(["solve", str(file), "--through", "99"]) == 2
    assert "has no vertex 99 for --through" in capsys.readouterr().err


def in_ball(curvature):
    points = np.random.default_rng(3).normal(size=(30, 3))
    return points / (1 + np.linalg.norm(points, axis=1, keepdims=True)) / curvature**0.5


@pytest.mark.parametrize("curvature", [0.01, 0.3, 1, 7])
def test_both_models_of_any_curvature_give_the_distances_of_their_formula(curvature, tmp_path):
    x = in_ball(curvature)
    room = 1 - curvature * (x**2).sum(axis=1)
    d = np.arccosh(1 + 2 * curvature * squareform(pdist(x)) ** 2 / np.outer(room, room))
    sheet = np.column_stack([(2 - room) / curvature**0.5, 2 * x]) / room[:, None]
    for metric, points in (("poincare", x), ("lorentz", sheet)):
        np.save(file := tmp_path / "x.npy", points)
        result = hyperbolicity(file, metric=metric, curvature=curvature, output=tmp_path / "r")
        assert result.delta == pytest.approx(deltas(d).max() / curvature**0.5)
        assert (
            result.curvature == curvature and main(["verify", str(file), str(tmp_path / "r")]) == 0
        )
    if curvature != 1:
        with pytest.raises(InputError, match=f"curvature={curvature:g}"):
            hyperbolicity(sheet, metric="lorentz")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curvature": -1}, "takes C > 0"),
        ({"curvature": 2, "metric": "euclidean"}, "poincare and lorentz"),
        ({"curvature": 2, "metric": None}, "curvature goes with metric"),
        ({"curvature": 9}, "not below 0.333"),
        ({"through": 0, "batches": 2}, "through cannot go with batches"),
        ({"through": 0, "algorithm": "brute"}, "cannot go with algorithm"),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises(InputError, match=message):
        hyperbolicity(in_ball(1), **{"metric": "poincare"} | options)
