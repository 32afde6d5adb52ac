"""The lemmas of docs/triples.md on graphs, each on the code that uses it, against brute force."""

import itertools
import math
from contextlib import nullcontext, suppress
from types import SimpleNamespace
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from family_graphs import family_edges
from graphs import all_twice_taus, blocks, csr, distances, holed_grid, seeds
from hypothesis import given, settings
from hypothesis import strategies as st
from routes import METHODS, keep_few_hubs, triples_by

from hyperdom import _costs as costs
from hyperdom._distances import far_pairs
from hyperdom._distances.far_pairs import far_apart_band
from hyperdom._distances.rows import Rows, fill_ranges, unfilled_ranges
from hyperdom._runtime.arrays import tiled, tiled_size
from hyperdom._runtime.control import Control, Stopped
from hyperdom._runtime.jit import kernel
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.triples import peeling, wedges
from hyperdom._solvers.triples.deep_vertices import diagonals_from_rows
from hyperdom._solvers.triples.fourths import Wanted, find_fourths
from hyperdom._solvers.triples.leaning import Position, search_leaning
from hyperdom._solvers.triples.long_pairs import least_diagonal
from hyperdom._solvers.triples.plan import Budget, Planner, StagePlan, Step
from hyperdom._solvers.triples.sample import DistanceSample
from hyperdom._solvers.triples.solver import TriplesPlace, TriplesSearch

with_hubs = st.builds(
    nx.powerlaw_cluster_graph, st.integers(12, 32), st.just(2), st.just(0.6), seeds
)
graphs = blocks | with_hubs


def symmetric(rng, size, high):
    d = np.triu(rng.integers(1, high, (size, size)), 1)
    return d + d.T


def leans(d, potential):
    """By u, x, y."""
    e = d - potential[:, None] - potential
    return e - np.maximum(e[:, :, None], e[:, None, :])


def rows_of(d):
    width = tiled_size(len(d))
    return Rows(
        np.pad(d, [(0, 0), (0, width - len(d))]).astype(np.int16).ravel(), np.arange(len(d)) * width
    )


def by_depth(graph):
    """Its sample, and its distances in the order of peeling."""
    sample = DistanceSample(csr(graph), Control())
    return sample, distances(graph)[np.ix_(sample.order, sample.order)]


def best_within(values, k):
    return values[:k, :k, :k, :k].max()


def lines_from(kernel, width, count, *arguments):
    lines = np.empty((10**5, width), np.uint32)
    at, found, _ = kernel(*arguments, lines, 0, count)
    assert at == count
    return lines[:found].astype(int)


@given(seeds, st.integers(4, 9))
def test_lemma_t1_some_corner_leans_by_tau_in_any_symmetric_matrix(seed, size):
    rng = np.random.default_rng(seed)
    d = symmetric(rng, size, 20)
    lean = leans(d, rng.integers(-20, 20, size))
    of_u_or_v = np.maximum(lean[:, None], lean[None, :])
    assert (all_twice_taus(d) <= of_u_or_v + of_u_or_v.transpose(2, 3, 0, 1)).all()


@pytest.mark.parametrize("seed", range(6))
def test_lemma_t2_the_peaks_hide_no_leaning_corner(seed):
    rng, size, found = np.random.default_rng(seed), 140, []
    d = symmetric(rng, size, 40) + np.abs(np.subtract.outer(*[np.arange(size)] * 2))
    rows, potential = rows_of(d), rng.integers(30, size=size)
    nearness = np.where(np.eye(size), 1000, potential - d)
    stage = SimpleNamespace(size=size, corners=size, heads=size, bounds=Bounds(0, 1), least_side=1)
    stage.potential, stage.least_nearness = tiled(potential, np.int16), nearness.min(axis=1)
    stage.step, stage.needs_lengths, stage.to_beat = 1, False, 0
    stage.least_lean, stage.complete = 60 + 10 * seed, found.append
    tiles = rows.distance.reshape(size, -1)
    stage.columns = SimpleNamespace(
        of_batch=lambda own: [(own, tiles[:, own[0] :][:, :64].ravel())]
    )
    stage.diagonals = lambda at, sides: diagonals_from_rows(
        stage, sides, at, 50, lambda _: rows, Control()
    )
    search_leaning(stage, Position(), lambda _: None, [0, 1e8][seed % 2], Control())
    u, x, y = np.nonzero(leans(d, potential) >= stage.least_lean)
    expected = np.column_stack([u, x, y])[(x < y) & (u != x) & (u != y)]
    assert sorted(np.concatenate(found).tolist()) == expected.tolist() != []


@pytest.mark.parametrize("seed", range(6))
def test_lemma_t3_the_ranges_hide_no_fourth_corner(seed):
    rng, size, floor = np.random.default_rng(seed), 200, 10 + 4 * seed
    line = np.sort(rng.integers(60, size=size))  # so that each tile has a narrow range
    d = symmetric(rng, size, 30) + abs(line[:, None] - line)
    rows = rows_of(d)
    ranges = unfilled_ranges(tiled(d.mean(axis=0), np.int16), len(rows.distance))
    fill_ranges(ranges, rows.distance, rows.start, size)
    triples = np.array([rng.choice(size, 3, replace=False) for _ in range(300)], np.uint32)
    expected = [
        [u, v, x, y]
        for u, x, y in triples.tolist()
        for v in np.flatnonzero(d[u] + d[x, y] - np.maximum(d[u, x] + d[y], d[u, y] + d[x]) > floor)
        if v not in (u, x, y)
    ]
    wanted = Wanted(size, floor, slack=1000)
    assert (
        lines_from(find_fourths, 5, len(triples), rows, ranges, triples, wanted)[:, :4].tolist()
        == expected
        != []
    )


def expect_one_stage_to_find_the_best(graph, seed, is_by_depth, sieve_rows=None):
    sample, d = by_depth(graph)
    rng = np.random.default_rng(seed)
    k = int(rng.integers(len(d) // 2, len(d)) + 1)
    if not (best := int(best_within(all_twice_taus(d), k))):
        return
    lower = int(rng.integers(best))
    stage, bounds = StagePlan(int(rng.integers(lower, best)) + 1, is_by_depth), Bounds(lower, 1000)
    bounds.place, planner = TriplesPlace(None, k), Planner(sample, lambda: math.inf)
    keep_few_hubs(planner.sieve, 1 + seed % 5)

    def plan(left, lower, upper):
        if upper < stage.least or lower == best:
            raise Stopped
        return Step(k, stage, math.inf, sieve_rows=sieve_rows)

    planner.plan, budget = plan, Budget(local_searches=0)
    with suppress(Stopped):
        TriplesSearch(planner, budget, bounds, Control()).run()
    assert bounds.lower == best


@given(graphs, seeds, st.sampled_from([0, 10**6]))
def test_lemma_t4_one_stage_of_long_pairs_finds_the_best_of_the_first_vertices(graph, seed, mates):
    with mock.patch.object(costs, "FEW_MATES", mates):
        expect_one_stage_to_find_the_best(graph, seed, is_by_depth=False)


@given(graphs, seeds)
def test_lemma_t4_holds_under_the_potential_that_a_trial_chooses(graph, seed):
    with mock.patch.multiple(costs, TRY_POTENTIALS_FROM=0, beats_the_mean=lambda *_: True):
        expect_one_stage_to_find_the_best(graph, seed, is_by_depth=False)


@settings(max_examples=20)
@given(graphs)
def test_lemma_t5_no_mate_below_the_least_diagonal_wins(graph):
    d = distances(graph)
    values = all_twice_taus(d)
    u, v, x, y = np.nonzero(values > 0)
    cases = np.column_stack([d[u, v], d[u, x], d[u, y], d[x, y], values[u, v, x, y] - 1])
    assert all(u_v >= least_diagonal(*rest) for u_v, *rest in np.unique(cases, axis=0).tolist())


@settings(max_examples=30)
@given(blocks, st.integers(0, 3))
def test_lemma_t6_what_a_lean_by_depth_needs(graph, central):
    d = distances(graph)
    lean = leans(d, d[central])
    assert (lean == all_twice_taus(d)[:, central]).all()
    assert (lean <= d[central][:, None, None]).all()
    assert (lean <= 2 * d[central][None, :, None]).all()


@given(graphs, seeds)
def test_lemma_t6_one_stage_of_deep_vertices_finds_the_best_of_the_first_vertices(graph, seed):
    expect_one_stage_to_find_the_best(graph, seed, is_by_depth=True)


@settings(max_examples=30)
@given(graphs)
def test_lemma_t23_a_ball_has_the_true_distances_and_first_steps(graph):
    sample, d = by_depth(graph)
    layers, product = Planner(sample, lambda: math.inf).sieve._layers, d[0] + d[0][:, None] - d
    for source in range(1, len(d), 3):
        steps = np.flatnonzero(d[source] == 1)[: wedges.STEPS]
        first_steps = 2 ** np.arange(len(steps)) @ (d[steps] < d[source])
        for least in range(-1, 2 * d[0, source] + 1):
            fill_ball(
                layers, ball := wedges.empty_ball(len(d), layers.to_hubs.dtype), source, least
            )
            assert (ball.distance == np.where(product[source] >= least, d[source], -1)).all()
            assert (ball.steps == first_steps)[ball.distance > 0].all()


@kernel
def fill_ball(layers, ball, source, least):
    wedges.fill_ball(layers, ball, source, least)


@settings(max_examples=150)
@given(graphs, seeds, st.sampled_from([0, 0.3, 2, 3000, 3000]))
def test_lemma_t24_one_sifted_stage_finds_the_best_of_the_first_vertices(graph, seed, rows):
    expect_one_stage_to_find_the_best(graph, seed, is_by_depth=True, sieve_rows=rows)


@settings(max_examples=60)
@given(graphs, seeds)
def test_lemma_t24_the_sieve_keeps_every_triple_that_its_rules_allow(graph, seed):
    sample, d = by_depth(graph)
    values, sieve = all_twice_taus(d), Planner(sample, lambda: math.inf).sieve
    keep_few_hubs(sieve, 1 + seed % 3)
    is_nearer = (d[:, :, None] == 1) & (d[None] < d[:, None])  # by u, its neighbour and x
    shares_step = (is_nearer[:, :, :, None] & is_nearer[:, :, None, :]).any(axis=1)
    products, is_earlier = d[0] + d[0, :, None] - d, np.tri(len(d), k=-1, dtype=bool)[:, :, None]
    for lower, rows in itertools.product(range(values.max()), (0, 3000)):
        task = sieve.task(sieve.deep(len(d), lower), len(d), lower, rows)
        is_kept = np.zeros((len(d),) * 3, bool)
        is_kept[tuple(np.concatenate(list(sieve.triples(task, lambda _: None))).T)] = True
        is_kept |= is_kept.transpose(0, 2, 1)
        is_needed = ((values > lower) & (values <= 2 * values[:, :1])).any(axis=1) & ~shares_step
        yields = is_earlier & (products[:, :, None] >= products[:, None]) & bool(lower % 2)
        is_needed &= ~(yields | yields.transpose(0, 2, 1)) | (values[:, 0] > lower // 2 + 1)
        assert not (is_needed & ~is_kept).any()


@pytest.mark.parametrize("lower", [1, 2, 3])
def test_lemma_t24_gates_rule_out_only_what_a_hub_does(lower):
    graph = nx.Graph(family_edges("forest-fire", 500).tolist())
    sample, d = by_depth(graph)
    sieve = Planner(sample, lambda: math.inf).sieve
    task = sieve.task(sieve.deep(len(d), lower), len(d), lower, 0)

    def listed(most_gates):
        own, found, gates = wedges.new_scratch(len(d), sieve._dtype, 0), [], 0
        own = own._replace(gates=own.gates[: 1 + most_gates])
        for at in range(len(task.corners)):
            while sieve._sift_some(task, found, 0, own, at, at + 1) == at:
                pass
            gates += own.gating[0]
        return np.concatenate(found).tolist(), gates

    (with_gates, gates), (without, none) = listed(24), listed(0)
    assert with_gates == without != [] and gates > 10 and none == 0


@settings(max_examples=100)
@given(graphs)
def test_lemma_t24_the_first_corner_that_leans_most_never_yields(graph):
    _, d = by_depth(graph)
    values, products = all_twice_taus(d), d[0] + d[0, :, None] - d
    lean = values[:, 0]  # by u, x and y
    for u, v, x, y in np.argwhere((values > 0) & (values % 2 == 0)):
        is_least = 2 * lean[u, x, y] == values[u, v, x, y]
        if is_least and products[u, x] >= products[u, y]:
            assert lean[x, u, v] >= lean[u, x, y] or lean[v, x, y] > lean[u, x, y]


def always_covering(dominates):
    return mock.patch.multiple(
        costs,
        pays_to_try_a_cover=lambda heads, _: heads > 0,
        pays_to_cover=lambda _: True,
        pays_to_dominate=lambda *_: dominates,
    )


@given(graphs, seeds, st.booleans(), st.integers(2, 5))
def test_lemma_t15_a_cover_lists_every_long_pair_of_a_head(graph, seed, dominates, at_once):
    d, graph = distances(graph), csr(graph)
    is_head = np.random.default_rng(seed).random(len(d) - seed % 3) < 0.7

    def pairs(least):
        band = far_apart_band(graph, 60 * is_head, 60, least, Control())
        return band.ends[is_head[band.ends].any(axis=1)].tolist()

    within = d[: len(is_head), : len(is_head)]
    is_far = ~((within[:, None] > within[:, :, None]) & (within == 1)).any(axis=2)
    is_wanted = np.triu(is_far & is_far.T & (is_head | is_head[:, None]))
    for least in range(1, d.max() + 2):
        expected = sorted(np.argwhere(is_wanted & (within >= least)).tolist())
        with always_covering(dominates), mock.patch.object(far_pairs, "WIDE_SOURCES", at_once):
            assert sorted(pairs(least)) == expected


def test_lemma_t15_a_cover_spares_most_searches_in_a_random_graph():
    graph, works = csr(nx.random_regular_graph(8, 4000, seed=1)), []
    for covering in (nullcontext(), always_covering(dominates=True)):
        with covering, mock.patch.object(far_pairs, "WIDE_SOURCES", 128):
            far_apart_band(graph, np.full(4000, 9), 9, 8, control := Control())
        works.append(control.work)
    assert works[1] < works[0] / 2


@given(graphs, seeds, st.booleans())
def test_lemma_t15_a_stage_with_a_cover_finds_the_best(graph, seed, dominates):
    with always_covering(dominates), mock.patch.object(far_pairs, "WIDE_SOURCES", 4):
        expect_one_stage_to_find_the_best(graph, seed, is_by_depth=False)


def listed_sides(d, u, stand_ins, lower):
    lines, is_listed = np.array([[u, *np.resize(stand_ins, 4)]], np.uint32), np.zeros(u, bool)
    is_listed[lines_from(peeling.list_sides, 2, 1, rows_of(d), lines, lower)[:, 1]] = True
    return is_listed


def expect_sides_to_cover(graph, most_stand_ins):
    """Each quadruple that beats L and its stand-ins' quadruples must have a listed side."""
    _, d = by_depth(graph)
    values = all_twice_taus(d)
    for u in range(3, len(d)):
        stand_ins = np.flatnonzero(d[u, :u] == 1)[:most_stand_ins]
        own, theirs = values[u, :u, :u, :u], values[stand_ins, :u, :u, :u].max(axis=0)
        for lower in range(own.max()):
            listed = listed_sides(d, u, stand_ins, lower)
            assert not ((own > lower) & (own > theirs) & ~listed & ~listed[:, None]).any()


@settings(max_examples=25)
@given(graphs)
def test_lemma_t7_a_stand_in_does_as_well_unless_a_side_is_listed(graph):
    expect_sides_to_cover(graph, most_stand_ins=1)


@pytest.mark.parametrize("seed", range(10))
def test_lemma_t8_traded_sides_leave_no_quadruple_without_one(seed):
    graph = nx.gnm_random_graph(30, 90 + 6 * seed, seed)
    expect_sides_to_cover(graph, most_stand_ins=4)
    _, d = by_depth(graph)
    earlier = {u: np.flatnonzero(d[u, :u] == 1)[:4] for u in range(3, len(d))}
    assert any(
        listed_sides(d, u, some, 1).sum() < min(listed_sides(d, u, [p], 1).sum() for p in some)
        for u, some in earlier.items()
    )


@settings(max_examples=30)
@given(graphs)
def test_lemma_t9_v_and_y_are_possible(graph):
    d = distances(graph)
    values = all_twice_taus(d)
    u, v, x, y = np.nonzero(values > 0)
    lower, length = values[u, v, x, y] - 1, d[u, x]
    g_v, as_v, _ = peeling.roles.py_func(d[u, v], d[x, v], length, lower)
    g_y, _, as_y = peeling.roles.py_func(d[u, y], d[x, y], length, lower)
    assert as_v.all() and as_y.all() and (g_v - g_y > lower).all()


def expect_triples_to_cover(d, u, lower, products):
    sides, rows = np.array([(u, x) for x in range(u)], np.uint32), rows_of(d)
    peeling.mark_large_products(products, rows, sides, lower)
    triples = lines_from(peeling.triples_of_sides, 3, u, products, rows, sides, lower)
    is_listed = np.zeros((len(d),) * 3, bool)
    is_listed[tuple(triples.T)] = True
    v, x, y = np.ogrid[:u, :u, :u]
    wins = d[u, v] + d[x, y] - np.maximum(d[u, x] + d[v, y], d[u, y] + d[v, x]) > lower
    assert not (wins & ~is_listed[x, u, v] & ~is_listed[u, x, y]).any()
    return wins.any()


@settings(max_examples=25)
@given(graphs)
def test_lemma_t10_the_thresholds_keep_a_triple_of_each_better_quadruple(graph):
    sample, d = by_depth(graph)
    for lower in range(all_twice_taus(d).max()):
        products = peeling.new_large_products(tiled(sample.rising_depth, np.int16), len(d))
        for u in range(3, len(d), 2):
            expect_triples_to_cover(d, u, lower, products)


@pytest.mark.parametrize("seed", range(3))
def test_lemma_t11_tiles_without_a_large_product_do_not_matter(seed):
    sample, d = by_depth(holed_grid(seed, 5, 44))
    products = peeling.new_large_products(tiled(sample.rising_depth, np.int16), len(d))
    last = range(len(d) - 1, len(d) - 7, -2)
    assert sum(expect_triples_to_cover(d, u, lower, products) for lower in (1, 4) for u in last)
    all_tiles = 2 ** (len(products.depth) // 64) - 1
    assert (products.tiles[products.owner >= 0] != all_tiles).any()


@settings(max_examples=100)
@given(graphs, seeds)
def test_lemma_t12_the_invariant_holds_between_any_steps(graph, seed):
    values, bounds = all_twice_taus(by_depth(graph)[1]), Bounds(0, 1000)

    def check():
        k = bounds.place.left if bounds.place else len(values)
        assert (
            bounds.lower
            <= values.max()
            <= max(bounds.lower, best_within(values, k))
            <= bounds.upper
        )

    bounds.on_change = check
    triples_by(METHODS, seed, peeled_at_once=2).solve_block(csr(graph), bounds, Control())
    assert bounds.lower == bounds.upper == values.max()
