"""The parts of the paper's algorithm, and that the kernels search what the paper searches."""

import math
from itertools import pairwise, product
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from graphs import (
    all_twice_taus,
    blocks,
    brute_force,
    csr,
    cycle_with_chords,
    distances,
    exact_by,
    holed_grid,
    radius_sequences,
    solve,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit
from plain_domination import PlainDomination

from hyperdom._errors import InputError
from hyperdom._runtime.arrays import padded
from hyperdom._runtime.control import Control
from hyperdom._runtime.lanes import load
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.domination import explore, passes, pruning, top_level
from hyperdom._solvers.domination.hierarchy import build_hierarchy
from hyperdom._solvers.domination.radii import checked_radii, radius_sequence
from hyperdom._solvers.domination.solver import Domination

CORRECTIONS = [
    (1, "0-1 0-3 0-4 1-2 2-4 3-4", (1, 0)),
    (2, "0-1 0-3 0-4 1-2 2-4 3-4", (1, 0)),
    (3, "0-1 0-2 1-3 2-3", (2, 1, 0)),
    (4, "0-1 0-2 1-3 2-3", (2, 1, 0)),
    (5, "0-1 0-2 1-3 2-3", (1, 0)),
]


def members(hierarchy, cell):
    if cell >= len(hierarchy.first_child) - 1:
        return [hierarchy.centre[cell]]
    children = range(*hierarchy.first_child[cell : cell + 2])
    return [v for child in children for v in members(hierarchy, child)]


@pytest.mark.parametrize(("correction", "edges", "radii"), CORRECTIONS)
def test_each_correction_is_needed_and_made(correction, edges, radii):
    graph = nx.Graph(tuple(map(int, edge.split("-"))) for edge in edges.split())
    expected = brute_force(graph)
    assert 2 * PlainDomination(graph, radii, printed=[correction]).delta < expected
    assert 2 * PlainDomination(graph, radii).delta == expected
    assert solve(graph, radii) == expected


@pytest.mark.slow
@settings(max_examples=40)
@given(blocks, radius_sequences, st.sampled_from([0, 3000, 10**6]), st.integers(1, 2))
def test_level_counts_are_those_of_the_published_search(graph, radii, cache_bytes, threads):
    # Starting from the answer makes the counts independent of the order of the search.
    lower = brute_force(graph)
    solver = Domination(radii, cache_bytes=cache_bytes)
    solver.solve_block(csr(graph), Bounds(lower, len(graph)), Control(threads))
    counts = [(level["considered"], level["explored"]) for level in solver.report()["levels"]]
    if lower == nx.diameter(graph):
        assert not np.any(counts)
    else:
        plain = PlainDomination(graph, radii, lower=lower)
        assert counts == [(plain.considered[i], plain.explored[i]) for i in range(len(radii))]


@pytest.mark.slow
@pytest.mark.parametrize("radii", [(2, 1, 0), (5, 3, 1, 0), (2, 0), (40, 3, 2, 0)])
@pytest.mark.parametrize("seed", range(4))
def test_searching_in_bulk_changes_no_count_and_no_witness(seed, radii):
    # From a lower bound of 0, the counts depend on the order. Without a cache nothing is in bulk,
    # and with little room for squares most attempts are dropped.
    graph = holed_grid(seed, 12, 14) if seed % 2 else cycle_with_chords(seed, 150, 150)
    outcomes = []
    for cache_bytes, room in [*product((0, 40_000, 50_000, 10**7), [1000]), (10**7, 16)]:
        solver, bounds = Domination(radii, cache_bytes=cache_bytes), Bounds(0, len(graph))
        with (
            mock.patch.object(passes, "ROUND_SECONDS", math.inf),
            mock.patch.object(explore, "_ROOM", room),
        ):
            solver.solve_block(csr(graph), bounds, Control())
        outcomes.append((solver.report(), bounds.lower, list(bounds.witness)))
    assert all(outcome == outcomes[0] for outcome in outcomes)


@pytest.mark.slow
def test_the_top_levels_tasks_stay_within_the_room_for_squares(monkeypatch):
    graph, heights, run_tasks = nx.ladder_graph(60), [], passes.run_tasks
    nx.add_path(graph, [0, 120, 60])
    expected = Domination((1, 0))
    exact_by(expected, graph)

    def run_in_a_part_of_the_room(cells, top, cache, own, worker):
        little = own._replace(stack=own.stack[:4])
        run_tasks(cells, top, cache, little, worker)
        heights.append(np.count_nonzero(own.stack["level"]))

    monkeypatch.setattr(passes, "run_tasks", run_in_a_part_of_the_room)
    exact_by(solver := Domination((1, 0)), graph)
    assert 0 < max(heights) <= 4 and solver.report() == expected.report()


def test_an_attempt_in_bulk_that_is_paused_or_shared_counts_once(monkeypatch):
    graph, radii = csr(cycle_with_chords(0, 600, 600)), (40, 12, 6, 3, 1, 0)
    answer = Bounds(0, graph.nodes)
    Domination(radii).solve_block(graph, answer, Control())
    paused, run_tasks = [], passes.run_tasks

    def run_and_look(*arguments):
        run_tasks(*arguments)
        paused.append(arguments[-1].state["in_bulk"][0])

    monkeypatch.setattr(passes, "run_tasks", run_and_look)
    monkeypatch.setattr(passes, "ROUND_SECONDS", 0)
    reports = []
    for threads in (1, 5):
        solver = Domination(radii)
        solver.solve_block(graph, Bounds(answer.lower, graph.nodes), Control(threads))
        reports.append(solver.report())
    assert any(paused)
    assert reports[0] == reports[1]


@pytest.mark.parametrize(("dtype", "threads"), [(np.int16, 1), (np.int32, 3)])
def test_top_distances_by_shortcuts(dtype, threads, monkeypatch):
    monkeypatch.setattr(top_level, "_FEW_ARCS", 0)
    monkeypatch.setattr(top_level, "distance_matrix", None)
    graph = holed_grid(1, 20, 25)
    d, centres = distances(graph), np.random.default_rng(0).permutation(len(graph))[:150]
    found = top_level.top_distances(
        csr(graph), centres, d[0], int(d.max()), dtype, Control(threads)
    )
    assert (found[: 150**2] == d[np.ix_(centres, centres)].ravel()).all()


@given(blocks, radius_sequences)
def test_the_hierarchy_is_greedy_and_nested(graph, radii):
    hierarchy, d = build_hierarchy(csr(graph), radii, Control()), distances(graph)
    starts = np.cumsum([0, *hierarchy.level_sizes])
    for radius, (first, last) in zip(radii, pairwise(starts), strict=True):
        cells = {cell: members(hierarchy, cell) for cell in range(first, last)}
        assert sorted(v for cell in cells.values() for v in cell) == sorted(graph)
        for cell, vertices in cells.items():
            assert d[hierarchy.centre[cell], vertices].max() == hierarchy.radius[cell] <= radius
    for first, last in pairwise([0, *hierarchy.first_child]):
        siblings = range(first, last)
        radius, chosen = radii[np.searchsorted(starts, first, "right") - 1], []
        vertices = [v for cell in siblings for v in members(hierarchy, cell)]
        for v in sorted(vertices, key=lambda v: (-graph.degree[v], v)):
            if all(d[v, centre] > radius for centre in chosen):
                chosen.append(v)
        assert sorted(chosen) == sorted(hierarchy.centre[first:last])
        for cell in siblings:
            own = members(hierarchy, cell)
            assert (d[hierarchy.centre[cell], own] == d[np.ix_(chosen, own)].min(axis=0)).all()


@njit
def apply_rules(cells, d, u, v, x, y, lower):
    pair = pruning.make_pair(cells, x, y, d[x][y])
    to_x, to_y = load(d[x], v), load(d[y], v)
    value = pruning.twice_tau(pair, d[x][u], d[y][u], load(d[u], v), to_x, to_y)
    cell = cells.radius[v], cells.reach[v], cells.remoteness[v]
    acceptable, valuable = pruning.classify(cell, to_x, to_y, pair, lower)
    bound = pruning.quadruple_bound(pair, cells.radius[u], cells.radius[v], value)[0]
    return min(pruning.pair_bound(pair), bound), acceptable & 1, valuable & 1


@pytest.mark.slow
@settings(max_examples=25)
@given(blocks.filter(lambda graph: len(graph) <= 20), st.integers(0, 2))
def test_no_rule_prunes_cells_that_hold_a_better_quadruple(graph, radius):
    hierarchy = build_hierarchy(csr(graph), radius_sequence(radius, 3), Control())
    d, size = distances(graph), hierarchy.level_sizes[0]
    cells = pruning.describe_cells(hierarchy, d.max(axis=1), d[0], np.int16)
    centres = hierarchy.centre[:size]
    top = np.array([padded(row, np.int16) for row in d[np.ix_(centres, centres)]])
    taus, vertices = all_twice_taus(d), [members(hierarchy, cell) for cell in range(size)]
    for u, v, x, y in product(range(min(size, 9)), repeat=4):
        best = int(taus[np.ix_(*(vertices[cell] for cell in (u, v, x, y)))].max())
        if best > 0:
            bound, v_acceptable, v_valuable = apply_rules(cells, top, u, v, x, y, best - 1)
            _, u_acceptable, u_valuable = apply_rules(cells, top, v, u, x, y, best - 1)
            assert bound >= best
            assert u_acceptable and v_acceptable and (u_valuable or v_valuable)


def test_radius_sequences():
    assert radius_sequence(27, 1.5) == (27, 18, 12, 8, 5, 3, 2, 1, 0)
    assert radius_sequence(33, 1.1)[:2] == (33, 30)
    assert radius_sequence(4, 1.01) == (4, 3, 2, 1, 0)
    assert radius_sequence(0, 2) == (0,)


@pytest.mark.parametrize("radii", [[2, 1], [1, 1, 0], [1, 2, 0], [-1], [10**7, 0]])
def test_bad_radii_are_refused(radii):
    with pytest.raises(InputError):
        checked_radii(radii)


@pytest.mark.parametrize("ratio", [1, 0.5, float("nan"), float("inf")])
def test_bad_ratios_are_refused(ratio):
    with pytest.raises(InputError, match="above 1"):
        radius_sequence(4, ratio)
