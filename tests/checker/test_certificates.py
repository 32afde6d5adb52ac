"""The checker proves true bounds, and refuses false ones and faulty certificates."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from family_graphs import family_edges
from graphs import all_twice_taus, any_graphs, brute_force, csr, holed_grid, seeds
from hypothesis import given, settings
from places import CASES, STORED
from quadruples import deltas
from scipy.spatial.distance import squareform

from hyperdom import InputError, hyperbolicity, verify
from hyperdom._checker import Beaten, Hints, Refuted, blocks, proof
from hyperdom._cli import main
from hyperdom._metric.read import as_space
from hyperdom._options import METRICS, ReadOptions
from hyperdom._run import certificate
from hyperdom._solvers.cells import certifying, scan

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("checker") / "proof.npz"


@pytest.fixture
def by_rounds(monkeypatch):
    """Every block gets rounds of boxes."""
    monkeypatch.setattr(certificate, "_ORDERED_FROM", 3)
    monkeypatch.setattr(certificate, "is_large_and_flat", lambda _: True)


@pytest.fixture(params=["leaning", "rounds"])
def either_method(request):
    if request.param == "rounds":
        request.getfixturevalue("by_rounds")


def holds(source, upper, path, tolerance=0, **reading):
    """The checker's own answer, whatever the witness."""
    options, record = ReadOptions(**reading), {"upper": upper, "tolerance": tolerance}
    try:
        certificate.check_certificate(path, as_space(source, options), options, record, 2)
    except Refuted:
        return False
    return True


def expect_tight(source, path, truth, step, **reading):
    result = hyperbolicity(source, certificate=path, **reading)
    assert abs(result.delta - truth) <= (result.tolerance or 0) + 1e-12 * truth
    assert verify(source, result, certificate=path, **reading).proved
    assert truth < step or not holds(source, truth - step, path, result.tolerance, **reading)


@given(any_graphs)
def test_the_blocks_are_those_of_networkx(graph):
    ours = csr(graph)
    found = blocks.blocks_above(blocks.Graph(*ours, np.ones(2 * ours.edges, int)), 0)
    graph = nx.convert_node_labels_to_integers(graph, ordering="sorted")
    expected = [sorted(block) for block in nx.biconnected_components(graph) if len(block) > 3]
    assert sorted(block.vertices.tolist() for block in found) == sorted(expected)


@given(graph=any_graphs)
def test_graphs_are_proved_at_their_delta_and_no_lower(either_method, path, graph):
    expect_tight(graph, path, brute_force(graph) / 2, 0.5)


@settings(max_examples=40)
@given(seed=seeds)
def test_so_are_graphs_with_lengths(either_method, path, seed):
    rng, graph = random.Random(seed), holed_grid(seed, 5, 6)
    draw = rng.choice(
        [
            lambda: rng.randint(0, 3),
            lambda: int(rng.random() < 0.7 * (seed % 2)),
            lambda: rng.randint(1, 10**8),
            lambda: rng.randint(1, 300) / 100,
            lambda: rng.choice([1e-20, 1e-9, 1, 2, 1 / 3]),
        ]
    )
    nx.set_edge_attributes(graph, {edge: draw() for edge in graph.edges}, "weight")
    graph.add_edge(0, len(graph) - 1, weight=rng.choice([1, 1e200]))
    d = nx.floyd_warshall_numpy(graph)
    truth = all_twice_taus(d).max() / 2
    result = hyperbolicity(graph, weight="weight", certificate=path)
    assert verify(graph, result, certificate=path).proved
    lowered = truth - 1e-11 * d.max()
    assert lowered <= 0 or not holds(graph, lowered, path, result.tolerance, weight="weight")


@pytest.mark.parametrize("long_edges", range(6))
def test_a_cycle_whose_other_edges_have_no_length(either_method, path, long_edges):
    cycle = nx.Graph((v, (v + 1) % 7, {"weight": float(v < long_edges)}) for v in range(7))
    expect_tight(cycle, path, {4: 1, 5: 0.5}.get(long_edges, 0), 0.5, weight="weight")


@pytest.mark.parametrize("diameter", [30, 31, 32, 62, 63, 64, 126, 128])
def test_distances_that_fill_eight_bits(either_method, path, diameter):
    expect_tight(nx.cycle_graph(2 * diameter), path, diameter // 2, 0.5)


@pytest.mark.parametrize("bits", [13, 14, 15, 29, 30, 31, 49])
def test_lengths_that_fill_wider_types(either_method, path, bits):
    for seed in range(3):
        rng, graph = random.Random(seed), nx.circular_ladder_graph(6)
        lengths = {edge: int(2**bits / 4 * rng.uniform(0.8, 1.2)) for edge in graph.edges}
        nx.set_edge_attributes(graph, lengths, "weight")
        truth = all_twice_taus(nx.floyd_warshall_numpy(graph)).max() / 2
        expect_tight(graph, path, truth, 0.5 + 2.0 ** (bits - 44), weight="weight")


@pytest.mark.parametrize("metric", [*sorted(set(METRICS) - {"precomputed"}), np.dot])
def test_points_under_every_metric(path, metric):
    rng = np.random.default_rng(0)
    points = rng.random((25, 2 if metric == "haversine" else 9)) / 4
    points[-1] = points[0]
    if metric == "lorentz":
        points[:, 0] = np.sqrt(1 + (points[:, 1:] ** 2).sum(axis=1))
    if metric in ("dice", "hamming", "jaccard", "rogerstanimoto", "sokalsneath", "yule"):
        points = (points > 0.1) * 1.0
    delta = hyperbolicity(points, metric=metric, algorithm="brute").delta
    expect_tight(points, path, delta, 1e-9, metric=metric)


@pytest.mark.parametrize("seed", range(20))
def test_matrices_that_break_the_triangle_inequality(path, seed):
    rng = np.random.default_rng(seed)
    d = squareform(rng.choice([0, 1, 2, 50], 45) if seed % 2 else rng.random(45) ** 4) * 1.0
    unit = rng.choice([1e-200, 1, 1e200])
    expect_tight(d * unit, path, deltas(d).max() * unit, 1e-6 * unit, metric="precomputed")


@pytest.fixture
def rounds(by_rounds, path):
    """A mesh, its result, and its certificate's arrays."""
    graph = nx.Graph(family_edges("delaunay", 600).tolist())
    result = hyperbolicity(graph, certificate=path)
    with np.load(path) as stored:
        return graph, result, dict(stored)


def verdict_on(changed, graph, result, path):
    np.savez(other := path.with_name("changed.npz"), **changed)
    return verify(graph, result, certificate=other)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("boxes", "is open, but not listed"), ("halves", "in no cell"), ("centres", "out of range")],
)
def test_a_box_or_a_live_vertex_that_is_struck_out(rounds, path, name, cause):
    graph, result, arrays = rounds
    rng, keys = random.Random(0), [key for key in arrays if key.endswith(name)]
    assert len(keys) > 3 and verdict_on(arrays, graph, result, path).proved
    for key in rng.choices(keys, k=25):
        if name == "halves":
            changed = arrays[key].copy()
            changed[rng.choice(np.flatnonzero(changed >= 0))] = -1
        else:
            changed = np.delete(arrays[key], rng.randrange(len(arrays[key])), axis=0)
        verdict = verdict_on(arrays | {key: changed}, graph, result, path)
        assert not verdict and f"in round {key.split('/')[1]}, " in verdict.text, key
        assert cause in verdict.text


def test_a_last_round_that_is_left_out_and_portals_that_claim_too_much(rounds, path):
    graph, result, arrays = rounds
    last = [key for key in arrays if key.endswith("boxes")][-1].removesuffix("boxes")
    fewer = {key: arrays[key] for key in arrays if not key.startswith(last)}
    assert "centres are missing" in verdict_on(fewer, graph, result, path).text
    for key in (key for key in arrays if key.endswith("portals")):
        changed = arrays | {key: arrays[key] + [0, 0, 0, 1]}
        assert "has no portal" in verdict_on(changed, graph, result, path).text


def test_no_change_to_a_certificate_proves_a_lower_value(rounds, path):
    graph, result, arrays = rounds
    ours, rng = csr(graph), np.random.default_rng(0)
    ours = blocks.Graph(*ours, np.ones(2 * ours.edges, int))
    for key in rng.choice([key for key in arrays if "/" in key], 60):
        changed = arrays[key].copy()
        at = rng.integers(changed.size, size=rng.integers(1, 9))
        changed.flat[at] += rng.choice([-1000, -2, -1, 1, 2, 1000], len(at)).astype(changed.dtype)
        with pytest.raises((Refuted, Beaten)), ThreadPoolExecutor(1) as pool:
            proof.check_graph(ours, result.delta - 0.5, 0, Hints(arrays | {key: changed}), pool)


def test_another_graph_and_a_damaged_file(rounds, path):
    graph, result, arrays = rounds
    other = nx.Graph([*graph.edges, (0, 600)])
    assert "another graph" in verify(other, hyperbolicity(other), certificate=path).text
    # Its checksum is no part of the proof.
    other = nx.relabel_nodes(graph, {0: 400, 400: 0})
    forged = arrays | {"graph_sha256": hyperbolicity(other).graph_sha256}
    assert "certificate fails" in verdict_on(forged, other, hyperbolicity(other), path).text

    content, rng = path.read_bytes(), random.Random(0)
    for _ in range(30):
        at = rng.randrange(len(content) // 2)
        path.write_bytes(content[:at] + rng.choice([b"", rng.randbytes(99) + content[at + 99 :]]))
        assert "damaged" in verify(graph, result, certificate=path).text
    with pytest.raises(InputError, match="needs a newer hyperdom"):
        verdict_on(arrays | {"certificate_version": 2}, graph, result, path)


def test_the_wrong_answer_of_a_solver_that_overflows(either_method, path, monkeypatch):
    sound = scan._scan_quadruples

    def in_32_bits(own, quadruples, bounds, at, end):
        reached = sound(own, quadruples, bounds, at, end)
        bounds[at:reached] = bounds[at:reached].astype(np.int32)
        return reached

    file, options = CASES / "solvers/long-edges-small.txt", {"weight": "weight", "threads": 1}
    with monkeypatch.context() as patch:
        patch.setattr(scan, "_scan_quadruples", in_32_bits)
        wrong = hyperbolicity(file, algorithm="cells", **options)
    assert wrong.exact and wrong.delta < hyperbolicity(file, certificate=path, **options).delta
    assert verify(file, wrong) and not verify(file, wrong, certificate=path)


@pytest.mark.parametrize(
    ("family", "size", "algorithm"),
    [
        ("delaunay", 4200, "cells"),
        ("geometric3d", 800, "domination"),
        ("small-world", 2000, "far-apart"),
        *((family, 2000, "triples") for family in ("random", "coauthors", "cubic")),
    ],
)
def test_the_solvers_beyond_brute_force(path, family, size, algorithm):
    edges = family_edges(family, size)
    lengths = np.random.default_rng(0).integers(1, 100, len(edges)) / 10
    for source, options in [
        (edges, {"algorithm": algorithm}),
        (list(zip(*edges.T.tolist(), lengths, strict=True)), {"weight": "weight"}),
    ]:
        result = hyperbolicity(source, certificate=path, **options)
        assert verify(source, result, certificate=path).proved


@pytest.mark.parametrize("dimensions", [2, 40])
def test_the_search_of_points_beyond_brute_force(path, dimensions):
    points = np.random.default_rng(0).normal(size=(1500, dimensions))
    result = hyperbolicity(points, metric="euclidean", certificate=path)
    assert verify(points, result, certificate=path).proved
    assert not holds(points, result.delta - 1e-9, path, result.tolerance, metric="euclidean")


def test_the_command(tmp_path, capsys):
    graph, record, proof = (str(tmp_path / name) for name in ("g.txt", "run.json", "proof"))
    clique_and_cycle = nx.compose(nx.complete_graph(9), nx.cycle_graph(range(8, 16)))
    nx.write_edgelist(clique_and_cycle, graph, data=False)
    solve = ["solve", graph, "--output", record, "--certificate", proof]
    check = ["verify", graph, record, "--certificate", proof]
    assert main([*solve, "--largest-block"]) == main(check) == 0
    assert "Proved: the largest block has δ = 0. " in capsys.readouterr().out
    assert main(solve) == main(check) == 0 and "Proved: δ = 2. " in capsys.readouterr().out

    false = {"lower": 0, "upper": 0, "delta": 0, "witness": [0, 1, 2, 3]}
    (tmp_path / "run.json").write_text(json.dumps(false))
    assert main(check[:3]) == 0 and main(check) == 1
    assert "have a δ above the record's upper bound" in capsys.readouterr().out
    assert main([*check[:4], "absent"]) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "takes up to 10 vertices in a block, unless it is flat.* here are 30"),
        ({"through": 0}, "cannot go with"),
        ({"batches": 2}, "cannot go with"),
        ({"additive_gap": 1}, "cannot go with"),
    ],
)
def test_what_is_out_of_reach_is_refused_before_the_solve(tmp_path, monkeypatch, options, cause):
    monkeypatch.setattr(certificate, "_most_in_matrix", lambda _: 10)
    files = {"certificate": tmp_path / "proof", "output": tmp_path / "run.json"}
    with pytest.raises(InputError, match=cause):
        hyperbolicity(nx.complete_graph(30), **files, **options)
    assert not list(tmp_path.iterdir())


def test_a_stopped_run_keeps_its_bounds_and_has_no_certificate(tmp_path):
    with pytest.warns(match="was not written, since the time limit came first"):
        result = hyperbolicity(holed_grid(0, 40, 40), time_limit=0, certificate=tmp_path / "proof")
    assert not result.exact and not list(tmp_path.iterdir())


def test_rounds_that_grow_too_wide_give_way_to_the_matrix(by_rounds, path, monkeypatch):
    monkeypatch.setattr(certifying, "MOST_CELLS", 9)
    graph = holed_grid(1, 30, 30)
    assert verify(graph, hyperbolicity(graph, certificate=path), certificate=path).proved
    assert not any(key.endswith("boxes") for key in np.load(path))


def test_a_stored_certificate_of_version_1():
    graph, file = holed_grid(1, 20, 20), STORED / "certificate-v1.npz"
    assert any(key.endswith("boxes") for key in np.load(file))
    assert verify(graph, hyperbolicity(graph), certificate=file).proved
