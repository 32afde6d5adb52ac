"""The cells solver. Local search is off unless said otherwise: it would hide bad pruning."""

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

from hyperdom._distances.contraction_hierarchy import dissection
from hyperdom._distances.contraction_hierarchy.contraction import contract
from hyperdom._distances.contraction_hierarchy.dissection import Flow, cut_band
from hyperdom._distances.contraction_hierarchy.phast import Phast
from hyperdom._graph.csr import WeightedGraph, starts_of
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import kernel
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.cells.branch_and_bound import Policy, at_centres, search_together
from hyperdom._solvers.cells.frontier import all_quadruples, with_far_ends
from hyperdom._solvers.cells.live import split_cells
from hyperdom._solvers.cells.scan import refine
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.cells.vectors import DIAGONALS, SIDES, Filler, unfilled_vectors
from hyperdom._solvers.local_search import local_search
from hyperdom._solvers.running import solve_graph

PATHS = {
    "whole": {},
    "far ends": {"crowding": 0, "nearness": 0},
    "few cells": {"most_cells": 14},
    "few quadruples": {"most_quadruples": 200},
}
SYMMETRIES = [(*a, *b) for a in ((0, 1), (1, 0)) for b in ((2, 3), (3, 2))]
SYMMETRIES += [order[2:] + order[:2] for order in SYMMETRIES]

paths = st.sampled_from(list(PATHS))


def solver_on(path, **changes):
    return CellSolver(
        Policy(**{"local_searches": False, "first_cells": 1, **PATHS[path], **changes})
    )


def solve(graph, solver, threads=1):
    answer = solve_graph(csr(graph), solver, Control(threads))
    assert answer.lower == answer.upper
    return answer.lower


def with_phast(graph, dtype=np.int16, threads=1):
    """The graph in the numbers of its tree, its distances, and its passes."""
    control = Control(threads)
    tree = dissection.dissect(csr(graph), control)
    renumbered, order = csr(graph).induced(tree.vertex_of), tree.vertex_of
    lengths = nx.to_scipy_sparse_array(graph, sorted(graph))[order][:, order].sorted_indices().data
    renumbered = WeightedGraph(renumbered, lengths.astype(dtype))
    d = distances(graph)[np.ix_(order, order)]
    shortcuts = contract(renumbered, tree, int(d.max()), control)
    return renumbered, d, Phast(tree, shortcuts, control)


def with_lengths(graph, seed):
    """For two seeds in three, with whole lengths that tie often or seldom."""
    graph, rng = graph.copy(), np.random.default_rng(seed)
    for _, _, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(1, [2, 4, 60][seed % 3]))
    return graph


def one_round(graph, seed, dtype=np.int16, slack=0):
    """Random cells of some of the vertices, all their quadruples, and the vectors."""
    graph, d, phast = with_phast(with_lengths(graph, seed), dtype)
    rng = np.random.default_rng(seed)
    members = rng.permutation(len(d))[: max(1, int(len(d) * rng.uniform(0.6, 1.2)))]
    if seed % 2:  # compact cells instead of scattered ones
        members = members[np.argsort(d[members[0], members], kind="stable")]
    sizes = np.bincount(rng.integers(0, rng.integers(1, 6), len(members)))
    start = starts_of(sizes[sizes > 0])
    quadruples = all_quadruples(members, start, 0).quadruples
    return d, quadruples, *vectors_of(graph, phast, members, start, quadruples, slack)


def vectors_of(graph, phast, members, start, quadruples, slack=0):
    cells, live = split_cells(phast, members.astype(np.uint32), start, Control())
    upper = unfilled_vectors(cells, quadruples, DIAGONALS, phast.dtype)
    lower = unfilled_vectors(cells, quadruples, SIDES, phast.dtype)
    Filler(graph, phast, cells, live, Control()).fill(upper, lower, slack)
    return cells, upper, lower


def members_by_cell(cells):
    return np.split(cells.members, cells.start[1:-1])


def slacks(cells, vectors, d):
    """By how much each pair's sums exceed its distances."""
    members = members_by_cell(cells)
    for first, second, start in zip(vectors.first, vectors.second, vectors.start, strict=False):
        a, b, values = members[first], members[second], vectors.values[start:]
        yield values[: len(a), None] + values[len(a) : len(a) + len(b)] - d[np.ix_(a, b)]


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [np.int16, np.int32])
@pytest.mark.parametrize(
    "graph",
    [
        nx.triangular_lattice_graph(44, 90, periodic=True, with_positions=False),
        nx.grid_graph([12, 13, 14]),
        holed_grid(2, 50, 50),
        nx.star_graph(700),
        nx.wheel_graph(600),
        nx.complete_bipartite_graph(3, 500),
        nx.barbell_graph(70, 30),
        nx.random_labeled_tree(900, seed=1),
        nx.random_regular_graph(3, 1500, seed=1),
        nx.barabasi_albert_graph(1500, 2, seed=1),
    ],
)
def test_lemma_c10_queries_give_every_distance(graph, dtype):
    graph = nx.convert_node_labels_to_integers(
        graph.subgraph(max(nx.connected_components(graph), key=len))
    )
    _, d, phast = with_phast(graph, dtype, threads=2)
    assert (phast.between(np.arange(len(d), dtype=np.uint32), np.empty_like(d)) == d).all()


@pytest.mark.parametrize("seed", range(8))
def test_lemma_c8_and_lemma_c9_shortcuts_are_paths_and_begin_all_shortest_ones(seed):
    graph = holed_grid(seed, 10, 14) if seed % 2 else nx.random_regular_graph(3, 120, seed)
    graph, d, phast = with_phast(graph)
    tree, shortcuts, whole = (
        phast._tree,
        phast._shortcuts,
        nx.Graph(graph.graph.edge_array().tolist()),
    )
    for v in range(1, len(d)):
        node, ancestors = tree.node_of[v], []
        while node >= 0:
            node, ancestors = tree.parent[node], [*range(*tree.first[node : node + 2]), *ancestors]
        own = slice(*shortcuts.start[v : v + 2])
        heads, lengths = np.array(ancestors)[shortcuts.slot[own]], shortcuts.length[own]
        for w, length in zip(heads.tolist(), lengths, strict=True):
            through_later = whole.subgraph([w, *range(v, len(d))])
            assert w < v and length == nx.shortest_path_length(through_later, v, w)
        assert ((lengths[:, None] + d[heads, :v]).min(axis=0) == d[v, :v]).all()


@given(blocks, seeds)
def test_lemma_c4_the_children_are_one_of_each_set_of_mirror_images(graph, seed):
    _, quadruples, cells, upper, lower = one_round(graph, seed)
    upper.values[:] += 1500  # so that every child passes
    left = refine(cells, quadruples, upper, lower, 0, Control())
    images = [min(tuple(row[list(order)]) for order in SYMMETRIES) for row in left.quadruples]
    expected = all_quadruples(left.members, left.start, 0).quadruples
    assert len(left.members) == len(cells.members)
    assert sorted(images) == sorted(map(tuple, expected))


@given(blocks, seeds)
def test_lemma_c13_exactly_the_ends_of_far_apart_diagonals_stay(graph, seed):
    graph, d, phast = with_phast(with_lengths(graph, seed))
    rng = np.random.default_rng(seed)
    members = rng.permutation(len(d)).astype(np.uint32)
    frontier = all_quadruples(members, np.unique([0, *rng.integers(len(d), size=4), len(d)]), 9)
    frontier = frontier.only(rng.random(len(frontier.bound)) < 0.5 + (frontier.cells < 3))
    goes_on = (d[:, None] == d + d[:, :, None]) & (d > 0)[:, :, None]
    far = ~goes_on.any(axis=0)

    def far_apart_quadruples(frontier):
        held, members = np.zeros((len(d),) * 4, bool), members_by_cell(frontier)
        for box in frontier.quadruples:
            held[np.ix_(*(members[cell] for cell in box))] = True
        return held & (far & far.T) & (far & far.T)[:, :, None, None]

    left = with_far_ends(graph, phast, frontier, Control())
    assert (far_apart_quadruples(left) == far_apart_quadruples(frontier)).all()
    assert (far & far.T)[left.members].any(axis=1).all()


@kernel
def cut_band_from_python(graph, band, layer, flow, queue, cut):
    cut_band(graph, band, layer, flow, queue, cut)


@pytest.mark.parametrize("seed", range(10))
def test_a_band_is_cut_by_the_fewest_vertices(seed):
    graph = holed_grid(seed, 16, 16)
    depth = distances(graph)[0]
    band = np.array([v for v in np.argsort(depth, kind="stable") if 9 <= depth[v] <= 19], np.uint32)
    layer, flow = 2 * depth, Flow(*np.empty((4, len(graph)), np.int32))
    cut_band_from_python(csr(graph), band, layer, flow, np.empty_like(band), 29)
    assert all((layer[u] - 29) * (layer[v] - 29) >= 0 for u, v in graph.edges)
    ends = [("first" if depth[v] == 9 else "last", v) for v in band if depth[v] in (9, 19)]
    across = nx.Graph([*graph.subgraph(band).edges, *ends])
    assert np.count_nonzero(layer == 29) == nx.node_connectivity(across, "first", "last")


@pytest.mark.slow
@given(
    blocks | st.builds(holed_grid, seeds, st.just(12), st.just(14)),
    seeds,
    st.sampled_from([np.int16, np.int32, np.int64]),
)
def test_lemma_c5_and_lemma_c6_vectors_are_true_and_none_could_be_tighter(graph, seed, dtype):
    d, _, cells, upper, lower = one_round(graph, seed, dtype)
    for vectors, sign in ((upper, 1), (lower, -1)):
        for slack in slacks(cells, vectors, d):
            assert not (sign * slack).min(axis=0).any() and not (sign * slack).min(axis=1).any()


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 6])
def test_lemma_c7_portals_loosen_upper_vectors_by_at_most_twice_their_reach(seed):
    d, _, cells, upper, _ = one_round(holed_grid(seed, 30, 40), seed, slack=0.1)
    least = np.concatenate([slack.min(axis=1) for slack in slacks(cells, upper, d)])
    assert least.min() >= 0 and 0 < least.max() <= 0.2 * cells.radius.max()


@given(blocks, seeds)
def test_lemma_c1_the_bound_from_centres_and_radii(graph, seed):
    d, quadruples, cells, _, _ = one_round(graph, seed)
    taus, members = all_twice_taus(d), members_by_cell(cells)
    values, bounds = at_centres(d[np.ix_(cells.centre, cells.centre)], cells.radius, quadruples)
    for quadruple, value, bound in zip(quadruples, values, bounds, strict=True):
        assert value == taus[tuple(cells.centre[quadruple])]
        assert bound >= taus[np.ix_(*(members[cell] for cell in quadruple))].max()


@pytest.mark.slow
@settings(max_examples=150)
@given(blocks, seeds, st.integers(1, 3), st.booleans())
def test_lemma_c2_and_lemma_c3_every_better_quadruple_stays_live_within_its_bound(
    graph, seed, margin, alone
):
    d, quadruples, cells, upper, lower = one_round(graph, seed)
    taus = all_twice_taus(d)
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


def test_lemma_c3_a_quadruple_that_wins_by_the_least_margin_stays_live():
    graph, d, phast = with_phast(nx.cycle_graph(8))
    members = np.concatenate([[0], *(np.flatnonzero(d[0] == length) for length in (4, 2))])
    quadruples = np.array([[0, 1, 2, 3]], np.int32)
    cells, upper, lower = vectors_of(graph, phast, members, np.arange(5), quadruples)
    left = refine(cells, quadruples, upper, lower, 3, Control())
    assert (left.members.tolist(), left.bound.tolist()) == (members.tolist(), [4])
    assert not len(refine(cells, quadruples, upper, lower, 4, Control()).bound)


def test_vectors_drop_most_vertices_of_a_grid():
    live = []
    solver = CellSolver(on_round=lambda finished: live.append(len(finished.live)))
    solve(holed_grid(1, 60, 60), solver)
    assert min(live[:3]) < 360


@pytest.mark.slow
def test_all_connected_graphs_up_to_six_vertices_and_some_of_seven():
    graphs = [graph for graph in nx.graph_atlas_g()[1:] if nx.is_connected(graph)]
    for graph in graphs[:143] + graphs[143::4]:
        assert solve(graph, solver_on("whole")) == brute_force(graph), graph.edges


@pytest.mark.slow
@given(any_graphs, paths, st.integers(1, 8), st.integers(1, 3), st.booleans())
def test_random_graphs(graph, path, first_cells, threads, wide):
    solver = solver_on(path, first_cells=first_cells, force_wide=wide)
    assert solve(graph, solver, threads) == brute_force(graph)


@given(any_graphs)
def test_random_graphs_with_local_search(graph):
    assert solve(graph, CellSolver()) == brute_force(graph)


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        holed_grid(3, 14, 22),
        cycle_with_chords(7, 250, 250),
        nx.triangular_lattice_graph(10, 30, periodic=True, with_positions=False),
        nx.barabasi_albert_graph(120, 2, seed=1),
    ],
)
def test_larger_graphs(graph):
    expected = solve_graph(csr(graph), Brute(), Control()).lower
    assert solve(graph, solver_on("whole", most_quadruples=20_000), threads=2) == expected


def test_scarce_memory_splits_the_search(monkeypatch):
    graph, rounds = cycle_with_chords(1, 36, 36), []
    for spare in (1e9, 4000):
        monkeypatch.setattr(Control, "spare_bytes", lambda _, spare=spare: spare)
        solver = solver_on("whole")
        assert solve(graph, solver) == brute_force(graph)
        rounds.append(solver.report()["rounds"]["searches"])
    assert rounds[0] < rounds[1]


@given(any_graphs, paths, st.integers(0, 300), st.booleans())
def test_a_run_stopped_anywhere_brackets_delta(graph, path, checks, local_searches):
    answer = solve_graph(
        csr(graph), solver_on(path, local_searches=local_searches), StopAfter(checks)
    )
    assert answer.lower <= brute_force(graph) <= answer.upper


@given(blocks, seeds)
def test_a_local_search_reports_its_true_value_and_ends_no_lower(graph, seed):
    start = np.random.default_rng(seed).integers(0, len(graph), 4)
    taus = all_twice_taus(distances(graph))
    value, corners = local_search(csr(graph), start, Control())
    assert value == taus[tuple(corners)] >= taus[tuple(start)]


@given(blocks, seeds)
def test_local_searches_together_report_a_true_value(graph, seed):
    _, d, phast = with_phast(graph)
    starts = np.random.default_rng(seed).integers(0, len(d), (3, 4), np.uint32)
    _, live = split_cells(
        phast, np.arange(len(d), dtype=np.uint32), np.array([0, len(d)]), Control()
    )
    between, taus = d[starts[:, :, None], starts[:, None, :]], all_twice_taus(d)
    value, corners = search_together(phast, live, starts, between, Control(), range(4))
    assert value == taus[tuple(corners)]


@pytest.mark.parametrize("size", [4, 5, 6, 7, 101, 402])
def test_cycles(size):
    assert solve(nx.cycle_graph(size), CellSolver()) == 2 * (size // 4) - (size % 4 == 1)


@pytest.mark.slow
@pytest.mark.parametrize("columns", [7500, 8200, 34_000])
def test_distances_and_sums_near_and_beyond_int16(columns):
    bounds = Bounds(598, 10**6)  # the ladder's own near ties would take long
    solve_graph(csr(ladder_with_loop(columns)), solver_on("whole"), Control(), bounds)
    assert bounds.lower == bounds.upper == 600
