"""What `auto` does before and between the solvers."""

import time
from itertools import count

import networkx as nx
import numpy as np
import pytest
from graphs import (
    StopAfter,
    any_graphs,
    blocks,
    brute_force,
    csr,
    cycle_with_chords,
    exact_by,
    holed_grid,
    seeds,
    small_connected_graphs,
    with_twins,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from routes import auto_in_turns

from hyperdom import _costs as costs
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._solvers.auto import twins
from hyperdom._solvers.auto.small_graphs import solve_small
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples.plan import Planner
from hyperdom._solvers.triples.solver import Triples

firsts = st.sampled_from(["cells", "triples"])


@pytest.mark.slow
def test_all_connected_graphs_up_to_seven_vertices():
    for graph, expected in small_connected_graphs():
        assert exact_by(Auto(), graph) == exact_by(Auto(small=0), graph) == expected, graph.edges


@pytest.mark.slow
@settings(max_examples=150)
@given(any_graphs, st.sampled_from([0, 8, 128]), st.integers(1, 3))
def test_random_graphs(graph, small, threads):
    assert exact_by(Auto(small), graph, threads) == brute_force(graph)


@pytest.mark.parametrize("size", [63, 64, 65, 127, 128, 129, 193])
def test_lemma_g10_whole_graphs_and_blocks_round_the_size_of_a_tile(size):
    graph = cycle_with_chords(size, size, size)
    expected, with_a_lone_vertex = (
        exact_by(Brute(), graph),
        nx.disjoint_union(graph, nx.path_graph(1)),
    )
    assert exact_by(Auto(), graph) == exact_by(Auto(), with_a_lone_vertex) == expected


@settings(max_examples=200)
@given(any_graphs, st.sampled_from([0, 100, 300, 10**9]))
def test_lemma_g10_a_small_search_brackets_delta_wherever_it_gives_up(graph, most_work):
    bounds, expected = Bounds(0, 99), brute_force(graph)
    is_done = solve_small(csr(graph), most_work, bounds)
    assert bounds.lower <= expected <= bounds.upper
    assert is_done or most_work < 10**9 or not nx.is_connected(graph)
    assert bounds.diameter is None or bounds.diameter == (nx.diameter(graph),) * 2


def test_lemma_g10_the_longest_small_graphs_fit_16_bits():
    size = costs.SMALL_GRAPH
    for graph, expected in ((nx.cycle_graph(size), size // 2), (nx.tadpole_graph(4, size - 4), 2)):
        assert (
            solve_small(csr(graph), 10**9, bounds := Bounds(0, size)) and bounds.lower == expected
        )


def test_twins_are_dropped():
    kept = twins.without_twins(csr(nx.complete_bipartite_graph(5, 9)), lambda: False, Control())
    assert kept.tolist() == [0, 1, 5, 6]


@given(st.builds(with_twins, seeds))
def test_equal_hashes_alone_make_no_twins(graph):
    order, count = np.arange(len(graph)), np.zeros(len(graph), np.int64)
    twins._count_runs(csr(graph), order, np.zeros(len(graph), np.int64), count)
    for v in order[1:]:
        assert bool(count[v]) == (set(graph[v]) - {v - 1} == set(graph[v - 1]) - {v})


@pytest.mark.slow
@settings(max_examples=75)
@given(st.one_of(blocks, st.builds(with_twins, seeds)), firsts, st.integers(1, 3))
def test_the_solvers_may_change_at_any_point(graph, first, changes):
    assert exact_by(auto_in_turns(first, changes), graph) == brute_force(graph)


@pytest.mark.slow
def test_cells_gives_way_where_its_quadruples_multiply_whatever_the_clock_says(monkeypatch):
    graph, runs = csr(nx.grid_2d_graph(16, 1200, periodic=(True, False))), []
    for seconds_a_reading in (0, 1000):
        ticks, auto = count(step=seconds_a_reading), Auto()
        control = Control()
        monkeypatch.setattr(time, "perf_counter", lambda ticks=ticks: next(ticks))
        assert solve_graph(graph, auto, control).upper == 16
        runs.append((auto.report(), control.work))
    assert runs[0] == runs[1]
    assert runs[0][0]["choices"][0]["solvers"] == ["cells", "triples"]


def test_triples_gives_way_when_it_looks_far_slower(monkeypatch):
    plan, graph, auto = Planner.plan, holed_grid(1, 12, 14), Auto(small=0)
    monkeypatch.setattr(Planner, "plan", lambda *given: plan(*given)._replace(work=1e18))
    monkeypatch.setattr(costs, "TRIAL_SHARE", 0)
    assert exact_by(auto, graph) == exact_by(Brute(), graph)
    assert auto.report()["choices"][0]["solvers"][:2] == ["triples", "cells"]


def test_the_next_solver_gets_the_bounds_of_one_that_ran_out_of_memory(monkeypatch):
    graph, handed = holed_grid(3, 9, 14), []
    expected = exact_by(Brute(), graph)

    def fail(_, __, bounds, ___):
        handed.append(bounds.upper)
        bounds.cap(expected + 1)
        raise OutOfMemory("memory limit")

    monkeypatch.setattr(Triples, "solve_block", fail)
    assert exact_by(auto_in_turns("triples", 10**6), graph) == expected
    monkeypatch.setattr(CellSolver, "solve_block", fail)
    answer = solve_graph(csr(graph), auto_in_turns("triples", 10**6), Control())
    assert (answer.stopped, answer.upper) == ("memory limit", expected + 1)
    assert handed[1] > handed[2] == expected + 1


@pytest.mark.parametrize(
    ("graph", "chosen"),
    [
        (nx.barabasi_albert_graph(3000, 2, seed=1), "triples"),
        (nx.random_regular_graph(3, 2400, seed=1), "triples"),
        (nx.grid_2d_graph(40, 50), "triples"),
        (nx.grid_2d_graph(120, 140), "cells"),
    ],
)
def test_the_choice_follows_the_graphs_shape_and_is_reported(graph, chosen):
    auto = Auto()
    exact_by(auto, graph)
    assert [choice["solvers"][0] for choice in auto.report()["choices"]] == [chosen]


def test_many_tiny_blocks_never_reach_a_solver():
    graph = nx.Graph()
    for first in range(0, 20_000, 4):
        nx.add_cycle(graph, range(first, first + 5))
    nx.add_cycle(graph, [0, -1, -2, -3])
    auto = Auto()
    assert exact_by(auto, graph, threads=2) == 2
    assert (auto.report()["small_blocks"], auto.report()["choices"]) == (5001, [])


def test_cliques_and_blocks_too_small_to_win_are_skipped():
    graph = nx.disjoint_union_all([nx.complete_graph(700), *map(nx.cycle_graph, (1600, 1500, 200))])
    auto = Auto()
    assert exact_by(auto, graph) == 800
    assert [choice["nodes"] for choice in auto.report()["choices"]] == [1600]


@settings(max_examples=75)
@given(any_graphs, st.sampled_from([0, 6]), st.integers(0, 200))
def test_a_run_stopped_anywhere_brackets_delta(graph, small, checks):
    answer = solve_graph(csr(graph), Auto(small), StopAfter(checks))
    assert answer.lower <= brute_force(graph) <= answer.upper


def test_domination_takes_no_radius_that_would_blur_a_small_delta():
    def dom_dist(graph):
        solver = Domination()
        solve_graph(csr(graph), solver, Control())
        return solver.report()["parameters"]["dom_dist"]

    assert dom_dist(nx.barabasi_albert_graph(600, 2, seed=1)) == 0
    assert dom_dist(nx.grid_2d_graph(50, 60)) > 1
