"""Real distances at the limits of floating point: the lemmas on rounding, and extreme scales."""

import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from graphs import all_twice_taus, blocks, cycle_with_chords, holed_grid, seeds, weighted
from hypothesis import given, settings
from hypothesis import strategies as st
from places import CASES
from quadruples import deltas
from scipy.spatial.distance import pdist, squareform

from hyperdom import InputError, distribution, hyperbolicity
from hyperdom._cli import main
from hyperdom._metric import geometries
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.control import Control
from hyperdom._solvers.triples.real import search
from hyperdom._solvers.triples.real.rounded import WIDTHS, RoundedDistances, Scale

SOLVER_CASES = CASES / "solvers"
LENGTHS = {
    "near the last bit": lambda rng: rng.choice([1, 1.75, 2.0**-52, 2.0**-53, 1 / 64 + 2.0**-53]),
    "tiny beside decimals": lambda rng: rng.choice([rng.integers(1, 9) / 10, rng.random() * 4e-16]),
    "many magnitudes": lambda rng: 10.0 ** rng.uniform(-20, 1),
    "huge and whole": lambda rng: float(rng.choice([0, 1, 3, 2**52, 2**53])),
    "some never used": lambda rng: rng.choice([rng.random(), rng.random(), 1e200]),
}


def rational_distances(graph):
    exact = nx.Graph((u, v, {"weight": Fraction(w)}) for u, v, w in graph.edges(data="weight"))
    rows = dict(nx.all_pairs_dijkstra_path_length(exact))
    return np.array([[rows[a][b] for b in range(len(graph))] for a in range(len(graph))])


@settings(max_examples=40)
@given(blocks, seeds, st.sampled_from(WIDTHS))
def test_lemma_t16_rounding_moves_a_value_and_a_side_by_little(graph, seed, dtype):
    ours, *_ = weighted(graph, np.random.default_rng(seed).random)
    paths, points = PathLengths(ours, Control()), np.arange(len(graph))
    block = paths.block(points, points)
    matrix = RoundedDistances(paths, points, Scale(block.max(), 0), dtype, Control())
    table = matrix.rows(points)[:, : len(points)]
    z = all_twice_taus(table.astype(np.int64))
    u, v, x, y = np.indices(z.shape, sparse=True)
    distinct = (u != v) & (u != x) & (u != y) & (v != x) & (v != y) & (x != y)
    assert abs(z * matrix.unit - all_twice_taus(block))[distinct].max() <= 4 * matrix.error
    assert (2 * table[u, x].astype(np.int64) >= z - 1)[distinct].all()


@settings(max_examples=60)
@given(blocks, seeds, st.sampled_from(list(LENGTHS)))
def test_lemma_t17_snapped_lengths_add_up_exactly(graph, seed, kind):
    rng, points = np.random.default_rng(seed), np.arange(len(graph))
    ours, _, graph = weighted(graph, lambda: LENGTHS[kind](rng))
    paths, (x, y) = PathLengths(ours, Control()), np.indices((len(graph),) * 2).reshape(2, -1)
    block, true = paths.block(points, points), rational_distances(graph)
    assert (block == block.T).all() and (block[:, None] <= block[:, :, None] + block).all()
    for computed in (block.ravel(), paths.between(x, y)):
        assert (
            max(abs(Fraction(a) - b) for a, b in zip(computed, true.flat, strict=True))
            <= paths.error
        )
    # In steps of the grid, so that the reference makes no rounding of its own.
    steps = np.rint(np.ldexp(block, 56 - math.frexp(block.max())[1])).astype(np.int64)
    values, kept = (
        all_twice_taus(steps),
        paths.diagonals_at(points, points)[:, None] >> points & 1 > 0,
    )
    assert values[kept][:, kept].max(initial=0) == values.max()


def test_lemma_t17_holds_only_up_to_a_size_unless_the_lengths_are_whole(monkeypatch):
    monkeypatch.setattr("hyperdom._metric.weighted.MOST_ROUNDED", 7)
    assert hyperbolicity([(v, (v + 1) % 8, 3) for v in range(8)], weight="weight").delta == 6
    with pytest.raises(InputError, match="a block of 8 vertices needs lengths that are whole"):
        hyperbolicity([(v, (v + 1) % 8, 0.1) for v in range(8)], weight="weight")


@pytest.mark.parametrize("kind", ["Euclidean", "SquaredEuclidean", "Cosine"])
@pytest.mark.parametrize("seed", range(6))
def test_lemma_t19_quantised_points_stay_within_their_error(kind, seed):
    rng, size = np.random.default_rng(seed), 60 + 27 * seed
    points = rng.normal(size=(size, [17, 64, 769][seed % 3])) * 10.0 ** rng.uniform(
        -seed, 0, (size, 1)
    )
    points[:3] = points[3], -points[3] * 9, points[3] * 9  # a copy, and the farthest pair possible
    distances, order = (
        getattr(geometries, kind)(points + 1e3 * (seed == 4), Control()),
        rng.permutation(size),
    )
    true = distances.block(order, order)
    rounded = RoundedDistances(distances, order, Scale(true.max(), 0), np.int16, Control(2))
    entries, apart = rounded.rows(np.arange(size))[:, :size], ~np.eye(size, dtype=bool)
    assert abs((entries - 1) * rounded.unit - true)[apart].max() <= rounded.error
    assert rounded.unit < rounded.error < 0.01 * true.max() and not entries.diagonal().any()
    assert rounded.diameter() == pytest.approx(true.max(), rel=1e-12)


def test_lemma_t18_near_ties_that_rounding_would_put_in_the_wrong_order(monkeypatch):
    monkeypatch.setattr(search, "LOCAL_SEARCHES", 0)
    for seed in range(30):
        rng = np.random.default_rng(seed)
        d = squareform(rng.integers(1, 4, 120) / 7 + rng.random(120) * 1e-4)
        assert hyperbolicity(d, metric="precomputed", algorithm="triples").delta == deltas(d).max()


@pytest.mark.slow
@pytest.mark.parametrize("kind", LENGTHS)
def test_lemma_c12_lengths_of_very_different_sizes(kind, monkeypatch):
    monkeypatch.setattr(search, "LOCAL_SEARCHES", 0)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        graph = holed_grid(seed, 6, 8) if seed % 2 else cycle_with_chords(seed, 20, 50)
        graph = weighted(graph, lambda rng=rng: LENGTHS[kind](rng))[2]
        brute = hyperbolicity(graph, weight="weight", algorithm="brute")
        for algorithm in ("triples", "cells"):
            found = hyperbolicity(graph, weight="weight", algorithm=algorithm)
            assert abs(found.delta - brute.delta) <= found.tolerance, (seed, algorithm)


def test_edges_near_the_last_bit_of_a_path():
    assert hyperbolicity(SOLVER_CASES / "tiny-edges.txt", weight="weight").delta == pytest.approx(
        0.875
    )


def scaled(kind, scale):
    """An input, its options, and its distances."""
    rng = np.random.default_rng(0)
    points = rng.integers(100, size=(70, 20)) * 1.0
    if kind == "weighted":
        _, d, graph = weighted(holed_grid(0, 9, 9), lambda: int(rng.integers(1, 50)) * scale)
        return graph, {"weight": "weight"}, d
    if kind == "precomputed":
        d = squareform(pdist(points, "cityblock")) * scale
        return d, {"metric": kind}, d
    return points * scale, {"metric": kind}, squareform(pdist(points, kind)) * scale


@pytest.mark.slow
@pytest.mark.parametrize("scale", [5e-324, 1e-320, 1e-315, 1e-305, 1e-160, 1e90])
@pytest.mark.parametrize("kind", ["precomputed", "euclidean", "cityblock", "weighted"])
def test_the_smallest_and_largest_scales(kind, scale, tmp_path):
    data, options, d = scaled(kind, scale)
    result, spread = hyperbolicity(data, **options), distribution(data, **options)
    expected = all_twice_taus(d).max() / 2
    assert abs(result.delta - expected) <= result.tolerance <= 1e-11 * d.max() + 1e-322
    assert abs(spread.largest - expected) <= result.tolerance
    if kind == "weighted":
        by_cells = hyperbolicity(data, **options, algorithm="cells")
        assert abs(by_cells.delta - expected) <= result.tolerance
    assert spread.quadruples == math.comb(len(d), 4)
    assert (
        hyperbolicity(data, **options, batch_size=66, batches=1).lower
        <= expected + result.tolerance
    )
    if kind != "weighted":
        np.save(file := tmp_path / "data.npy", data)
        (tmp_path / "run.json").write_text(json.dumps(result.to_dict()))
        assert main(["verify", str(file), str(tmp_path / "run.json")]) == 0
        assert main(["info", str(file), "--metric", kind]) == 0


def test_a_diameter_that_is_all_but_zero_beside_exact_zeros():
    d = np.zeros((80, 80))
    d[70, 71] = d[71, 70] = 1e-315
    assert hyperbolicity(d, metric="precomputed").delta == d.max() / 2


def test_paths_too_long_to_add_up_are_refused_but_an_unused_edge_is_not():
    ring = nx.cycle_graph(8)
    nx.set_edge_attributes(ring, 1e308, "weight")
    with pytest.raises(InputError, match="a shortest path is longer than 1e"):
        hyperbolicity(ring, weight="weight")
    nx.set_edge_attributes(ring, 1, "weight")
    ring.add_edges_from([(0, 4), (1, 5)], weight=1.7e308)
    for algorithm in ("auto", "triples", "cells"):
        assert hyperbolicity(ring, weight="weight", algorithm=algorithm).delta == 2
