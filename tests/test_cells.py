"""The cells solver. Climbing is off unless said otherwise: a good start would hide bad pruning."""

import math
from itertools import product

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
    cycle_with_chords,
    distances,
    holed_grid,
    ladder_with_loop,
    seeds,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from hyperdom._distances.labelling import build_labels
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.cells import sources
from hyperdom._solvers.cells.from_labels import LabelSource
from hyperdom._solvers.cells.from_matrix import MatrixSource
from hyperdom._solvers.cells.from_searches import SearchSource
from hyperdom._solvers.cells.frontier import all_quadruples, starts_of
from hyperdom._solvers.cells.policy import Policy
from hyperdom._solvers.cells.scan import refine
from hyperdom._solvers.cells.search import at_centres
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.cells.splitting import split_cells
from hyperdom._solvers.cells.vectors import DIAGONALS, SIDES, open_pair, unfilled_vectors
from hyperdom._solvers.climbing import climb

PATHS = {
    "searches": {"label_cost": math.inf, "matrix_bytes": 0},
    "labels": {"label_cost": 0, "matrix_bytes": 0},
    "matrix": {"matrix_row_cost": 0},
    "searches, then labels": {"label_cost": 40, "matrix_bytes": 0},
    "parts until a matrix fits": {"label_cost": math.inf, "matrix_bytes": 300, "most_cells": 9},
    "labels in parts": {"label_cost": 0, "matrix_bytes": 0, "most_quadruples": 40},
}
SOURCES = {
    "searches": lambda graph, dtype: SearchSource(graph, dtype, Control()),
    "matrix": lambda graph, dtype: MatrixSource(graph, np.arange(graph.nodes), dtype, Control()),
    "labels": lambda graph, dtype: LabelSource(
        graph, build_labels(graph, dtype, Control()), Control()
    ),
}
SYMMETRIES = [(*a, *b) for a in ((0, 1), (1, 0)) for b in ((2, 3), (3, 2))]
SYMMETRIES += [order[2:] + order[:2] for order in SYMMETRIES]

paths, source_names = st.sampled_from(list(PATHS)), st.sampled_from(list(SOURCES))


def solver_on(path, **changes):
    return CellSolver(Policy(**{"climbs": 0, "first_cuts": 0, **PATHS[path], **changes}))


def solve(graph, solver, threads=1):
    answer = solve_graph(csr(graph), solver, Control(threads))
    assert answer.lower == answer.upper
    return answer.lower


def one_round(graph, source_name, seed, dtype=np.int16):
    """Random cells of some of the vertices, all their quadruples, and the vectors."""
    rng = np.random.default_rng(seed)
    members = rng.permutation(len(graph))[: max(1, int(len(graph) * rng.uniform(0.6, 1.2)))]
    if seed % 2:  # compact cells instead of scattered ones
        members = members[np.argsort(distances(graph)[members[0], members], kind="stable")]
    sizes = np.bincount(rng.integers(0, rng.integers(1, 6), len(members)))
    start = starts_of(sizes[sizes > 0])
    cells = split_cells(csr(graph), members.astype(np.uint32), start, Control())
    quadruples = all_quadruples(cells.members, start, 0).quadruples
    source = SOURCES[source_name](csr(graph), dtype)
    return cells, quadruples, *vectors_from(source, cells, quadruples, dtype)


def vectors_from(source, cells, quadruples, dtype=np.int16):
    between = source.between_centres(cells)
    upper = unfilled_vectors(cells, quadruples, DIAGONALS, dtype)
    lower = unfilled_vectors(cells, quadruples, SIDES, dtype)
    source.fill(cells, upper, lower)
    return between, upper, lower


def members_by_cell(cells):
    return np.split(cells.members, cells.start[1:-1])


@given(
    blocks | st.builds(holed_grid, seeds, st.just(12), st.just(14)),
    source_names,
    seeds,
    st.sampled_from([np.int16, np.int32]),
)
def test_vectors_bound_the_true_distances(graph, source_name, seed, dtype):
    cells, _, _, upper, lower = one_round(graph, source_name, seed, dtype)
    d = distances(graph)
    for vectors, sign in ((upper, 1), (lower, -1)):
        for pair in range(len(vectors.first)):
            a, b, a_values, b_values = open_pair(cells, vectors, pair)
            slack = sign * (a_values[:, None] + b_values - d[np.ix_(a, b)])
            assert slack.min() >= 0
            if vectors is lower or source_name != "searches":  # exact: no value could be tighter
                assert not slack.min(axis=0).any() and not slack.min(axis=1).any()


@given(blocks, source_names, seeds)
def test_the_bound_from_centres_and_radii(graph, source_name, seed):
    cells, quadruples, between, _, _ = one_round(graph, source_name, seed)
    taus, members = all_twice_taus(distances(graph)), members_by_cell(cells)
    values, bounds = at_centres(between, cells.radius, quadruples)
    for quadruple, value, bound in zip(quadruples, values, bounds, strict=True):
        assert value == taus[tuple(cells.centre[quadruple])]
        assert bound >= taus[np.ix_(*(members[cell] for cell in quadruple))].max()


@settings(max_examples=300)
@given(blocks, source_names, seeds, st.integers(1, 3), st.booleans())
def test_every_better_quadruple_stays_live_and_within_its_bound(
    graph, source_name, seed, margin, alone
):
    cells, quadruples, _, upper, lower = one_round(graph, source_name, seed)
    taus = all_twice_taus(distances(graph))
    present = np.ix_(*[cells.members] * 4)
    if alone:  # only the best quadruple of cells, so that no other keeps its vertices live
        inside = [np.ix_(*(members_by_cell(cells)[cell] for cell in row)) for row in quadruples]
        row = int(np.argmax([taus[index].max() for index in inside]))
        quadruples, present = quadruples[row : row + 1], inside[row]
    best = max(0, int(taus[present].max()) - margin)
    left = refine(cells, quadruples, upper, lower, best, Control())
    claimed, members = np.full(taus.shape, best), members_by_cell(left)
    for quadruple, bound in zip(left.quadruples, left.bound, strict=True):
        inside = np.ix_(*(members[cell] for cell in quadruple))
        claimed[inside] = np.maximum(claimed[inside], bound)
    claimed = np.maximum.reduce([claimed.transpose(order) for order in SYMMETRIES])
    assert (claimed[present] >= taus[present]).all()


@pytest.mark.parametrize("source_name", SOURCES)
def test_a_quadruple_that_wins_by_the_least_margin_stays_live(source_name):
    graph, start = csr(nx.cycle_graph(8)), np.arange(5)
    cells = split_cells(graph, np.array([0, 4, 2, 6], np.uint32), start, Control())
    quadruples = np.array([[0, 1, 2, 3]], np.int32)
    _, upper, lower = vectors_from(SOURCES[source_name](graph, np.int16), cells, quadruples)
    left = refine(cells, quadruples, upper, lower, 3, Control())
    assert (left.members.tolist(), left.bound.tolist()) == ([0, 4, 2, 6], [4])
    assert not len(refine(cells, quadruples, upper, lower, 4, Control()).bound)


def test_vectors_drop_most_vertices_of_a_grid():
    live = []
    solver = CellSolver(on_round=lambda finished: live.append(len(finished.live)))
    solve(holed_grid(1, 60, 60), solver)
    assert min(live[:3]) < 360


def test_all_connected_graphs_up_to_seven_vertices():
    graphs = [graph for graph in nx.graph_atlas_g()[1:] if nx.is_connected(graph)]
    for graph, path in product(graphs, SOURCES):
        assert solve(graph, solver_on(path)) == brute_force(graph), (graph.edges, path)


@settings(max_examples=300)
@given(any_graphs, paths, st.integers(0, 3), st.integers(1, 3), st.booleans())
def test_random_graphs(graph, path, first_cuts, threads, wide):
    solver = solver_on(path, first_cuts=first_cuts, force_wide=wide)
    assert solve(graph, solver, threads) == brute_force(graph)


@given(any_graphs)
def test_random_graphs_with_climbing(graph):
    assert solve(graph, CellSolver()) == brute_force(graph)


@pytest.mark.parametrize(
    "graph",
    [
        holed_grid(3, 14, 22),
        cycle_with_chords(7, 250, 250),
        nx.triangular_lattice_graph(10, 30, periodic=True, with_positions=False),
        nx.barabasi_albert_graph(120, 2, seed=1),
    ],
)
def test_larger_graphs_from_each_source(graph):
    expected = solve_graph(csr(graph), Brute(), Control()).lower
    for path in SOURCES:
        solver = solver_on(path, most_quadruples=20_000)
        assert solve(graph, solver, threads=2) == expected
        assert [name for name, rounds in solver.report()["rounds"].items() if rounds] == [path]


def test_without_memory_for_labels_the_search_goes_on(monkeypatch):
    def refuse(*_):
        raise OutOfMemory("memory limit")

    monkeypatch.setattr(sources, "build_labels", refuse)
    graph = cycle_with_chords(1, 36, 36)
    solver = solver_on("labels", matrix_bytes=800, most_cells=8)
    assert solve(graph, solver) == brute_force(graph)
    rounds = solver.report()["rounds"]
    assert rounds["searches"] and rounds["matrix"] and not rounds["labels"]


def test_scarce_memory_splits_the_search(monkeypatch):
    graph, rounds = cycle_with_chords(1, 36, 36), []
    for spare in (1e9, 4000):
        monkeypatch.setattr(Control, "spare_bytes", lambda _, spare=spare: spare)
        solver = solver_on("labels")
        assert solve(graph, solver) == brute_force(graph)
        rounds.append(solver.report()["rounds"]["labels"])
    assert rounds[0] < rounds[1]


@settings(max_examples=300)
@given(any_graphs, paths, st.integers(0, 300), st.integers(0, 1))
def test_a_run_stopped_anywhere_brackets_delta(graph, path, checks, climbs):
    answer = solve_graph(csr(graph), solver_on(path, climbs=climbs), StopAfter(checks))
    assert answer.lower <= brute_force(graph) <= answer.upper


@given(blocks, seeds)
def test_a_climb_reports_its_true_value_and_ends_no_lower(graph, seed):
    start = np.random.default_rng(seed).integers(0, len(graph), 4)
    taus = all_twice_taus(distances(graph))
    value, corners = climb(csr(graph), start, Control())
    assert value == taus[tuple(corners)] >= taus[tuple(start)]


@pytest.mark.parametrize("size", [4, 5, 6, 7, 101, 402])
def test_cycles(size):
    assert solve(nx.cycle_graph(size), CellSolver()) == 2 * (size // 4) - (size % 4 == 1)


@pytest.mark.parametrize(
    ("columns", "path"), [*product([7500, 8200], ["searches", "labels"]), (34_000, "labels")]
)
def test_distances_and_sums_near_and_beyond_int16(columns, path):
    assert solve(ladder_with_loop(columns), solver_on(path)) == 600
