"""The files that release 0.3.0 wrote. Those of earlier releases are tested with their formats."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from places import CASES, STORED
from routes import triples_by

from hyperdom import _costs as costs
from hyperdom import hyperbolicity, merge, solve_shard
from hyperdom._run import search
from hyperdom._solvers.triples.real import search as matrix_search

SOLVER_CASES = CASES / "solvers"
GRAPH = STORED / "unfinished-v1" / "graph.npz"  # δ = 5
POINTS, WEIGHTED = STORED / "points-v1.npz", STORED / "prepared-v3.npz"


@pytest.fixture
def checkpoint(tmp_path):
    """Gives a copy of a stored checkpoint, and its state."""

    def copy(name):
        path = Path(shutil.copy(STORED / f"{name}.npz", tmp_path))
        with np.load(path) as stored:
            assert stored["format_version"] == 2
            return path, json.loads(stored["state"].tobytes())

    return copy


def test_prepared_points_and_lengths_open_whole():
    points, graph = (
        hyperbolicity(POINTS, metric="euclidean"),
        hyperbolicity(WEIGHTED, weight="weight"),
    )
    assert (points.nodes, points.dimensions, points.witness[0][0]) == (150, 8, "p")
    assert points.delta == hyperbolicity(POINTS, metric="euclidean", algorithm="brute").delta
    assert (graph.nodes, graph.delta, graph.diameter, graph.witness[0][0]) == (95, 70, 315, "v")


@pytest.mark.parametrize("name", ["auto", "brute", "cells", "domination", "far-apart"])
def test_an_unfinished_checkpoint_goes_on_from_its_place(checkpoint, name):
    path, saved = checkpoint(f"unfinished-v2/{name}")
    result = hyperbolicity(GRAPH, checkpoint=path, **saved["problem"])
    assert (saved["lower"], result.delta, result.resumed, result.notes) == (9, 5, 1, [])
    assert result.cpu_seconds > saved["cpu_seconds"]


@pytest.mark.parametrize("method", ["peeling", "long pairs", "deep vertices"])
def test_so_does_one_of_triples_without_local_search(checkpoint, method, monkeypatch):
    path, saved = checkpoint(f"unfinished-v2/triples-{method.replace(' ', '-')}")
    monkeypatch.setattr(search, "new_solver", lambda _: triples_by([method]))
    result = hyperbolicity(GRAPH, checkpoint=path, algorithm="triples")
    assert (saved["lower"], result.delta, result.notes) == (9, 5, [])


@pytest.mark.parametrize(
    ("name", "file", "options"),
    [
        ("points", POINTS, {"metric": "euclidean"}),
        ("batches", POINTS, {"metric": "euclidean", "batches": 3, "batch_size": 80}),
        ("weighted", WEIGHTED, {"weight": "weight", "algorithm": "triples"}),
    ],
)
def test_so_does_one_of_real_distances(checkpoint, name, file, options, monkeypatch):
    monkeypatch.setattr(matrix_search, "LOCAL_SEARCHES", 0)
    result = hyperbolicity(file, **options, checkpoint=checkpoint(f"unfinished-v2/{name}")[0])
    fresh = hyperbolicity(file, **options)
    assert result.resumed == 1
    for key in ("lower", "upper", "diameter", "batches"):
        assert getattr(result, key) == getattr(fresh, key)
    assert all(note in fresh.notes or "was repeated" in note for note in result.notes)


@pytest.mark.parametrize(
    ("name", "file", "options"),
    [
        ("weighted-cells", WEIGHTED, {"weight": "weight", "algorithm": "cells"}),
        ("points-without-matrix", POINTS, {"metric": "euclidean"}),
        ("through", POINTS, {"metric": "euclidean", "through": "p7"}),
    ],
)
def test_one_of_release_0_4_goes_on_from_its_place(checkpoint, name, file, options, monkeypatch):
    monkeypatch.setattr(matrix_search, "LOCAL_SEARCHES", 0)
    monkeypatch.setattr(costs, "pays_to_keep", lambda *_: name == "through")
    path, saved = checkpoint(f"unfinished-v2/{name}")
    result, fresh = hyperbolicity(file, **options, checkpoint=path), hyperbolicity(file, **options)
    assert saved["place"] and result.resumed == 1
    assert (result.lower, result.upper, result.notes) == (fresh.lower, fresh.upper, fresh.notes)


def test_prepared_points_with_a_curvature_open_whole():
    result = hyperbolicity(STORED / "points-v1-curved.npz", metric="poincare", curvature=0.25)
    assert (result.nodes, result.delta) == (40, pytest.approx(1.2680386843030655, abs=1e-12))


def test_weighted_parts_merge_with_each_other_and_with_new_ones(tmp_path):
    old = [STORED / "parts-v1" / f"weighted-{i}.json" for i in (1, 2)]
    new = solve_shard(WEIGHTED, "2/2", tmp_path / "2.json", weight="weight", algorithm="cells")
    assert merge(old).delta == merge([old[0], new]).delta == 70


def test_an_exact_value_whose_bounds_may_have_overflowed_is_not_believed(checkpoint, tmp_path):
    file, options = (
        SOLVER_CASES / "long-edges-small.txt",
        {"weight": "weight", "algorithm": "cells"},
    )
    path, saved = checkpoint("checkpoint-v2-overflow")
    assert saved["lower"] == saved["upper"] == 2 * 2244.5
    assert hyperbolicity(file, **options, checkpoint=path).delta == 2281.5
    assert hyperbolicity(file, **options, checkpoint=path, time_limit=0).delta == 2281.5
    merged = merge([STORED / "parts-v1" / "overflow-1.json"])
    assert merged.lower == 2244.5 and merged.upper > 2281.5 and "again" in merged.notes[-1]
    assert merge([solve_shard(file, "1/1", tmp_path / "1.json", **options)]).delta == 2281.5


@pytest.mark.parametrize("algorithm", ["auto", "cells", "triples"])
def test_a_shard_goes_on_in_the_same_split(checkpoint, algorithm, tmp_path):
    path, _ = checkpoint(f"unfinished-v2/shard-{algorithm}")
    first = solve_shard(GRAPH, "1/2", tmp_path / "1.json", checkpoint=path, algorithm=algorithm)
    result = merge([first, solve_shard(GRAPH, "2/2", tmp_path / "2.json", algorithm=algorithm)])
    assert (result.delta, result.notes, result.shards["parts"][0]["resumed"]) == (5, [], 1)


def test_a_shard_whose_plan_has_changed_repeats_its_search(checkpoint, tmp_path, monkeypatch):
    path, saved = checkpoint("unfinished-v2/shard-triples")
    monkeypatch.setattr(search, "new_solver", lambda _: triples_by(["long pairs"]))
    first = solve_shard(GRAPH, "1/2", tmp_path / "1.json", checkpoint=path, algorithm="triples")
    part = json.loads(first.read_text())
    assert part["split"] != saved["split"] and part["resumed"] == 1
    assert "was repeated" in part["notes"][0]
    second = solve_shard(GRAPH, "2/2", tmp_path / "2" / "2.json", algorithm="triples")
    assert merge([first, second]).delta == 5


def test_parts_merge_with_each_other_and_with_new_ones(tmp_path):
    old = [STORED / "parts-v1" / f"{i}.json" for i in (1, 2)]
    new = [solve_shard(GRAPH, (i, 2), tmp_path / str(i) / "part.json") for i in (1, 2)]
    for parts in (old, [old[0], new[1]], [new[0], old[1]]):
        assert merge(parts).delta == 5


def test_a_shard_whose_witness_ignored_the_twins_searches_again(checkpoint, tmp_path):
    path, _ = checkpoint("unfinished-v2/shard-with-false-witness")
    grid = SOLVER_CASES / "grid-with-twins.txt.xz"
    first = solve_shard(grid, "1/2", tmp_path / "1.json", checkpoint=path)
    part = json.loads(first.read_text())
    assert part["resumed"] == 1 and "witness did not have" in str(part["notes"])
    assert merge([first, solve_shard(grid, "2/2", tmp_path / "2" / "2.json")]).delta == 38


def test_any_other_false_witness_makes_the_search_start_again(checkpoint):
    path, saved = checkpoint("unfinished-v2/brute")
    state = json.dumps(saved | {"witness": [0, 0, 1, 1], "lower": 12}).encode()
    np.savez(path, format_version=2, state=np.frombuffer(state, np.uint8))
    result = hyperbolicity(GRAPH, checkpoint=path, algorithm="brute")
    assert result.delta == 5 and "witness did not have" in result.notes[0]


def test_a_wrong_exact_value_of_rounded_lengths_is_not_believed(checkpoint):
    path, saved = checkpoint("checkpoint-v2-wrong-delta")
    assert saved["lower"] == saved["upper"] < 1.72
    result = hyperbolicity(SOLVER_CASES / "tiny-edges.txt", weight="weight", checkpoint=path)
    assert result.delta == pytest.approx(0.875) and "repeated" in str(result.notes)
    again = hyperbolicity(
        SOLVER_CASES / "tiny-edges.txt", weight="weight", checkpoint=path, time_limit=0
    )
    assert again.delta == result.delta
