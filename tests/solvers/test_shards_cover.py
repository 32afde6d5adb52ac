"""The solvers' side of shards: between them they miss nothing, and each searches only a share."""

from unittest import mock

import networkx as nx
import pytest
from graphs import StopAfter, any_graphs, blocks, brute_force, csr, holed_grid, seeds
from hypothesis import given
from hypothesis import strategies as st
from routes import METHODS, triples_by

from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.bounds import Bounds, OtherSplit, Shard
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.cells.branch_and_bound import Policy
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples import solver
from hyperdom._solvers.triples.plan import Budget, Planner, Schedule, StagePlan, Step
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.solver import Triples

SOLVERS = {
    **{method: lambda seed, method=method: triples_by([method], seed) for method in METHODS},
    "all methods": lambda seed: triples_by(METHODS, seed),
    "cells": lambda _: CellSolver(Policy(local_searches=False)),
}


def shard_bounds(graph, solver, index, count, control, lower=0):
    bounds = Bounds(lower, 10**6, shard=Shard(index, count))
    solve_graph(csr(graph), solver, control, bounds)
    return bounds


@given(blocks, st.sampled_from(list(SOLVERS)), seeds, st.integers(2, 5))
def test_lemma_t13_and_lemma_c11_shards_find_delta_whatever_each_knows(graph, name, seed, count):
    expected = brute_force(graph)
    shards = [
        shard_bounds(
            graph, SOLVERS[name](seed), i, count, Control(1 + i % 2), max(0, expected - 1 - i)
        )
        for i in range(count)
    ]
    assert all(bounds.closed for bounds in shards)
    assert max(bounds.lower for bounds in shards) == expected
    assert len({str(bounds.shard.split) for bounds in shards if bounds.shard.split}) <= 1


@given(
    blocks,
    st.sampled_from(list(SOLVERS)),
    seeds,
    st.lists(st.integers(0, 80), min_size=2, max_size=3),
)
def test_stopped_shards_bracket_delta(graph, name, seed, checks):
    shards = [
        shard_bounds(graph, SOLVERS[name](seed), i, len(checks), StopAfter(own))
        for i, own in enumerate(checks)
    ]
    assert max(b.lower for b in shards) <= brute_force(graph) <= max(b.upper for b in shards)


@given(any_graphs, st.sampled_from([Triples, lambda: Auto(small=0)]))
def test_the_real_plans_on_any_graph(graph, solver):
    shards = [shard_bounds(graph, solver(), i, 2, Control()) for i in range(2)]
    assert max(b.lower for b in shards) == max(b.upper for b in shards) == brute_force(graph)


@pytest.mark.parametrize("name", list(SOLVERS))
def test_a_shard_searches_only_its_share(name):
    graph = holed_grid(5, 9, 12)
    found = [shard_bounds(graph, SOLVERS[name](0), i, 12, Control()).lower for i in range(12)]
    assert min(found) < max(found) == solve_graph(csr(graph), Brute(), Control()).lower


@pytest.mark.parametrize("graph", [holed_grid(1, 75, 75), nx.barabasi_albert_graph(3000, 2, 1)])
def test_the_split_ignores_threads_memory_and_known_bounds(graph):
    expected = solve_graph(csr(graph), Auto(), Control()).lower
    first = shard_bounds(graph, Auto(), 0, 2, Control(1, None, 3e9))
    second = shard_bounds(graph, Auto(), 1, 2, Control(3), expected - 1)
    assert first.shard.split == second.shard.split != {}
    assert max(first.lower, second.lower) == expected


@given(blocks, seeds, st.integers(2, 4))
def test_lemma_t13_shards_that_share_out_the_pairs(graph, seed, count):
    with mock.patch.object(Schedule, "shares_pairs", lambda *_: True):
        solvers = [triples_by(["long pairs", "peeling"], seed) for _ in range(count)]
        shards = [shard_bounds(graph, solvers[i], i, count, Control()) for i in range(count)]
    assert max(b.lower for b in shards) == max(b.upper for b in shards) == brute_force(graph)


def test_lemma_t13_a_resumed_stage_keeps_to_its_corners_though_its_threshold_has_risen():
    class OneStage(Planner):
        def plan(self, left, lower, upper):
            return Step(left, StagePlan(lower + 1, by_depth=False), 1)

    def run(bounds):
        Triples(Budget(local_searches=0), OneStage).solve_block(graph, bounds, Control())

    # A grid's longest pairs are so rare that the sample misses them.
    graph, bounds = csr(nx.grid_2d_graph(60, 60)), Bounds(117, 10**6, shard=Shard(0, 2))
    assert DistanceSample(graph, Control()).distance.max() < 118
    with mock.patch.object(solver, "search_leaning", side_effect=Stopped) as by_corners:
        for _ in range(2):
            with pytest.raises(Stopped):
                run(bounds)
            assert bounds.place.stage[0] == 118
    assert by_corners.call_count == 2


def test_a_shard_does_not_go_on_in_another_split():
    bounds = shard_bounds(graph := holed_grid(1, 6, 7), triples_by(METHODS, 1), 0, 2, Control())
    with pytest.raises(OtherSplit):
        solve_graph(
            csr(graph), triples_by(METHODS, 2), Control(), Bounds(0, 99, shard=bounds.shard)
        )
