"""The search of real distances, against brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from graphs import StopAfter, any_graphs, brute_force, holed_grid, seeds, weighted
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from hyperdom import _costs as costs
from hyperdom._distances import dijkstra
from hyperdom._distances.dijkstra import map_rows, weighted_diameter
from hyperdom._metric.distances import Distances, tolerance_for
from hyperdom._metric.geometries import Euclidean
from hyperdom._metric.stored import Stored
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import RealBounds, Shard
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.cells.branch_and_bound import Policy
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.local_search import search_by_rows
from hyperdom._solvers.registry import new_solver
from hyperdom._solvers.running import solve_distances, solve_weighted
from hyperdom._solvers.triples.real import guesses, rounded, search
from hyperdom._solvers.triples.real.search import Checker, RealStage
from hyperdom._solvers.triples.real.sweep import Position, Sweep
from hyperdom._solvers.triples.solver import Triples


class Table(Distances):
    def __init__(self, d, error=0.0):
        self.d, self.size, self.error = d, len(d), error

    def block(self, a, b):
        """As wrong as it may be."""
        noise = self.error * np.cos(a[:, None] * b)
        return (self.d[np.ix_(a, b)] + noise).clip(0)

    def between(self, a, b):
        return self.d[a, b]


def tree_metric(rng, size):
    d = np.zeros((size, size))
    for v in range(1, size):
        d[v, :v] = d[:v, v] = d[rng.integers(v), :v] + rng.random()
    return d


def pairs(size):
    return size * (size - 1) // 2


def with_an_odd_entry(rng, size):
    values = rng.integers(1, 4, pairs(size)) * 1.0
    values[rng.integers(len(values))] = rng.choice([2.4, 1e6])
    return squareform(values)


KINDS = {
    "plane": lambda rng, n: squareform(pdist(rng.random((n, 2)))),
    "many dimensions": lambda rng, n: squareform(pdist(rng.normal(size=(n, 50)))),
    "lattice with repeats": lambda rng, n: squareform(pdist(rng.integers(4, size=(n, 2)))),
    "no metric": lambda rng, n: squareform(rng.random(pairs(n))),
    "ties": lambda rng, n: squareform(rng.integers(4, size=pairs(n)) / 7),
    "an odd entry": with_an_odd_entry,
    "nearly equal": lambda rng, n: squareform(1 + rng.random(pairs(n)) * 1e-9),
    "many magnitudes": lambda rng, n: squareform(10 ** rng.uniform(-30, 30, pairs(n))),
    "many scales": lambda rng, n: squareform(
        pdist(rng.normal(size=(n, 2)) * 10 ** rng.uniform(-4, 4, (n, 1)))
    ),
    "tree": tree_metric,
    "printed tree": lambda rng, n: tree_metric(rng, n).round(6),
    "noisy tree": lambda rng, n: (
        tree_metric(rng, n) + squareform(rng.random(pairs(n)) * 10.0 ** -rng.integers(1, 12))
    ),
    "nearly all zero": lambda rng, n: squareform(
        1.0 * (np.arange(pairs(n)) == rng.integers(pairs(n)))
    ),
}


def by_definition(d, quadruples=None):
    a, b, c, e = np.array(quadruples or list(combinations(range(len(d)), 4))).T
    sums = np.sort([d[a, b] + d[c, e], d[a, c] + d[b, e], d[a, e] + d[b, c]], axis=0)
    return (sums[2] - sums[1]).max()


def by_the_kernel(d):
    return solve_distances(Stored(d), Brute(), Control(), RealBounds()).lower


@pytest.fixture(autouse=True, params=["matrix", "blocks"])
def no_head_start(request, monkeypatch):
    """The search itself must find the best quadruple, and the sample must be able to mislead."""
    monkeypatch.setattr(search, "LOCAL_SEARCHES", 0)
    monkeypatch.setattr(guesses, "_RANDOM_LANDMARKS", 2)
    monkeypatch.setattr(guesses, "_FAR_LANDMARKS", 1)
    monkeypatch.setattr(guesses, "_MEAN_OF", 2)
    monkeypatch.setattr(rounded, "_SAMPLE", 20)
    monkeypatch.setattr(costs, "pays_to_keep", lambda *_: request.param == "matrix")


def in_little_memory(monkeypatch):
    monkeypatch.setattr(costs, "side_list_bytes", lambda _: 0)
    monkeypatch.setattr(costs, "window_bytes", lambda _: 0)
    monkeypatch.setattr(costs, "most_waiting", lambda _: 5000)


def expect_exact(d, expected, threads=1, error=0.0):
    answer = solve_distances(Table(d, error), Triples(), Control(threads), bounds := RealBounds())
    assert answer.lower == answer.upper == by_definition(d, [answer.witness])
    assert 0 <= expected - answer.lower <= 2 * tolerance_for(d.max(), error)
    assert len(set(answer.witness)) == 4 and abs(bounds.diameter[0] - d.max()) <= 2 * error


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_small_matrices(kind):
    for seed in range(25):
        d = KINDS[kind](np.random.default_rng(seed), 4 + seed)
        expected = by_definition(d)
        assert by_the_kernel(d) == expected
        expect_exact(d, expected, error=1e-12 * d.max() * (seed % 3 == 0))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_matrices_of_several_tiles_in_short_runs(kind, monkeypatch):
    monkeypatch.setattr(rounded, "_ROWS_AT_ONCE", 64)
    for seed, size in enumerate([127, 150]):
        d = KINDS[kind](np.random.default_rng(seed), size)
        expect_exact(d, by_the_kernel(d), threads=1 + seed)
        in_little_memory(monkeypatch)
        monkeypatch.setattr(search, "LOCAL_SEARCHES", 4)


@pytest.mark.parametrize("choice", range(5))
def test_any_potential_will_do(choice, monkeypatch):
    monkeypatch.setattr(guesses.Survey, "best_potential", lambda *_: choice)
    for kind in KINDS.values():
        d = kind(np.random.default_rng(choice), 20)
        expect_exact(d, by_definition(d))


@pytest.mark.parametrize("kind", ["plane", "no metric", "noisy tree"])
def test_a_run_in_many_short_parts(kind, monkeypatch):
    in_little_memory(monkeypatch)
    d, bounds = KINDS[kind](np.random.default_rng(1), 140), RealBounds()
    expected = by_the_kernel(d)
    for checks in range(0, 10**4, 3):
        answer = solve_distances(Table(d), Triples(), StopAfter(checks), bounds)
        assert answer.lower <= expected <= answer.upper
        if not answer.stopped:
            break
    assert checks > 12 and answer.lower == answer.upper == expected and not bounds.notes


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_lemma_t20_the_lists_hide_no_leaning_corner(seed, monkeypatch):
    rng, size = np.random.default_rng(seed), 260
    d = squareform(rng.integers(1, 40, pairs(size)) + pdist(np.arange(size)[:, None] * (seed % 2)))
    if seed > 1:
        in_little_memory(monkeypatch)
    table, potential, control = Table(d), rng.integers(30, size=size), Control(1 + seed % 3)
    entries = rounded.RoundedDistances(
        table, np.arange(size), rounded.Scale(d.max(), 1), np.int16, control
    )
    stage = RealStage(Checker(entries, RealBounds()), potential, 70 + 60 * (seed % 2))
    e = np.where(np.eye(size), 1000, d - potential - potential[:, None])
    leans = e - np.maximum(e[:, :, None], e[:, None, :])
    expected = (leans >= stage.least_lean) & np.tri(size, k=-1, dtype=bool)

    def marked(lines):
        marks = np.zeros_like(expected)
        marks[*lines[:, :3].T] = True
        return marks

    steps = list(Sweep(stage, control).run(Position()))
    found = np.concatenate([lines for lines, _ in steps])
    assert np.array_equal(marked(found), expected) and len(found) == expected.sum()
    assert (found[:, 3:] == d[found[:, [0, 0, 1]], found[:, [1, 2, 2]]] + 1).all() and len(found)
    for stop in range(0, len(steps), 1 + len(steps) // 4):  # It may go on with other memory.
        monkeypatch.setattr(costs, "side_list_bytes", lambda _, stop=stop: 1e9 * (stop % 2))
        rest = Sweep(stage, Control()).run(steps[stop][1])
        found = np.concatenate([lines for lines, _ in [*steps[: stop + 1], *rest]])
        assert np.array_equal(marked(found), expected)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_lemma_t21_the_best_through_a_point_is_at_least_half_of_the_best(kind):
    for seed, size in enumerate([4, 5, 9, 17, 30, 70]):
        d = KINDS[kind](np.random.default_rng(seed), size)
        point, others = size // 2, [p for p in range(size) if p != size // 2]
        expected = by_definition(d, [(point, *three) for three in combinations(others, 3)])
        answer = solve_distances(
            Table(d), Triples(), Control(1 + seed % 2), RealBounds(through=point)
        )
        tolerance = 2 * tolerance_for(d.max(), 0)
        assert answer.lower == answer.upper == by_definition(d, [answer.witness])
        assert point in answer.witness and 0 <= expected - answer.lower <= tolerance
        assert (
            solve_distances(Table(d), Brute(), Control(), RealBounds(through=point)).lower
            == expected
        )
        assert by_the_kernel(d) <= 2 * expected + tolerance


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_lemma_t22_shards_cover_all_though_they_round_differently(kind):
    for seed, size in enumerate([6, 15, 40, 70]):
        d = KINDS[kind](np.random.default_rng(seed), size)
        answers, splits = [], []
        for index in range(3):
            bounds = RealBounds(shard=Shard(index, 3), place=search.RealPlace(None, width=index))
            answers.append(solve_distances(Table(d), Triples(), Control(), bounds))
            splits.append(bounds.shard.split)
        best = max(answer.lower for answer in answers)
        assert 0 <= by_the_kernel(d) - best <= 2 * tolerance_for(d.max(), 0)
        assert splits[0] == splits[1] == splits[2] != {}


@pytest.mark.parametrize("seed", range(8))
def test_points_of_many_coordinates_with_ties_copies_and_outliers(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(2, size=(130, 20)) * 1.0 if seed % 2 else rng.normal(size=(130, 33))
    points[:5] = points[5]
    points[-1] *= [1, 1, 30, 1e6][seed // 2]
    answer = solve_distances(
        distances := Euclidean(points, Control()), Triples(), Control(2), RealBounds()
    )
    d = squareform(pdist(points))
    assert abs(answer.upper - by_the_kernel(d)) <= 2 * tolerance_for(d.max(), distances.error)


def by_blocks(ours, algorithm, control):
    plain = Policy(local_searches=False, first_cells=1, crowding=len(ours.lengths) % 3, nearness=0)
    solver = CellSolver(plain) if algorithm == "cells" else new_solver(algorithm)
    return solve_weighted(ours, solver, control, RealBounds())


@pytest.mark.slow
@settings(max_examples=75)
@given(any_graphs, seeds, st.sampled_from(["auto", "triples", "cells"]))
def test_weighted_graphs(graph, seed, algorithm):
    rng = np.random.default_rng(seed)
    lengths = [rng.random, lambda: rng.integers(3), lambda: rng.integers(9) / 10][seed % 3]
    ours, d, graph = weighted(graph, lengths)
    assert map_rows(np.copy, ours, np.arange(len(d)), Control(2)) == pytest.approx(d)
    parts = [list(part) for part in nx.connected_components(graph)]
    expected = max(by_the_kernel(d[np.ix_(part, part)].copy()) for part in parts)
    answer = by_blocks(ours, algorithm, Control())
    assert answer.lower == answer.upper == pytest.approx(expected, abs=1e-12)
    assert by_definition(d, [answer.witness]) == pytest.approx(expected, abs=1e-12)
    assert weighted_diameter(ours, Control()) == pytest.approx(d[np.isfinite(d)].max())


@settings(max_examples=30)
@given(any_graphs, st.integers(0, 120), st.sampled_from(["triples", "cells"]))
def test_unit_lengths_give_the_graphs_own_delta_or_bracket_it(graph, checks, algorithm):
    ours, expected = weighted(graph, lambda: 1)[0], brute_force(graph)
    stopped = by_blocks(ours, algorithm, StopAfter(checks))
    assert stopped.lower <= expected <= stopped.upper
    assert by_blocks(ours, algorithm, Control()).upper == expected


def test_a_weighted_graph_of_several_tiles():
    ours, d, _ = weighted(holed_grid(1, 13, 15), np.random.default_rng(0).random)
    for algorithm in ("triples", "cells"):
        answer = by_blocks(ours, algorithm, Control(2))
        assert answer.upper == pytest.approx(by_the_kernel(d), abs=1e-12)


@pytest.mark.parametrize("sweeps", [0.1, 100])
def test_lemma_t26_sweeps_give_the_rows_of_dijkstras_algorithm(sweeps, monkeypatch):
    monkeypatch.setattr(dijkstra, "_SWEEPS_PER_SOURCE", sweeps)
    for seed in range(10):
        rng, graph = np.random.default_rng(seed), nx.powerlaw_cluster_graph(40, 4, 0.8, seed)
        paths = PathLengths(weighted(graph, lambda: rng.choice([0, 1, rng.random()]))[0], Control())  # noqa: B023
        a, b = rng.integers(40, size=37), rng.permutation(40)
        assert (paths.block(a, b) == map_rows(np.copy, paths.snapped, a, Control())[:, b]).all()


@pytest.mark.parametrize("through", [None, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_eight_rows_give_true_bounds(kind, through):
    d = KINDS[kind](np.random.default_rng(0), 30)
    search_by_rows(Table(d), bounds := RealBounds(-1, through=through), Control())
    assert len(set(bounds.witness)) == 4 and through in (None, *bounds.witness)
    assert bounds.lower == by_definition(d, [bounds.witness])
