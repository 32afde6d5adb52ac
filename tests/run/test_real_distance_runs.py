"""Runs on real distances: weights, limits, checkpoints, batches, and the other commands."""

import hashlib
import json
import math
from itertools import combinations, count

import networkx as nx
import numpy as np
import pytest
from graphs import cycle_with_chords
from quadruples import deltas, matrix_of

from hyperdom import InputError, distribution, hyperbolicity
from hyperdom._cli import main
from hyperdom._metric.points import PointSpace
from hyperdom._run import progress, real_search
from hyperdom._runtime.control import Control, Stopped

POINTS = np.random.default_rng(0).normal(size=(300, 4))


def with_lengths(graph, seed=0):
    random = np.random.default_rng(seed)
    for *_, data in graph.edges(data=True):
        data["km"] = random.random() * (random.random() > 0.2)
    return graph


def path_lengths(graph):
    return nx.floyd_warshall_numpy(graph, sorted(graph), weight="km")


ROADS = with_lengths(cycle_with_chords(1, 30, 40))
INPUTS = {
    "points": (POINTS, {"metric": "euclidean"}, matrix_of(POINTS, "euclidean")),
    "seuclidean": (POINTS, {"metric": "seuclidean"}, matrix_of(POINTS, "seuclidean")),
    "function": (POINTS[:70], {"metric": math.dist}, matrix_of(POINTS[:70], "euclidean")),
    "matrix": (matrix_of(POINTS, "cosine"), {"metric": "precomputed"}, matrix_of(POINTS, "cosine")),
    "weighted": (ROADS, {"weight": "km"}, path_lengths(ROADS)),
    "plain": (ROADS, {}, nx.floyd_warshall_numpy(ROADS, sorted(ROADS))),
}
REAL = ["points", "function", "matrix", "weighted"]


def test_a_weighted_graph_with_zeros_and_components():
    pieces = [with_lengths(cycle_with_chords(seed, 20, 28), seed) for seed in range(3)]
    graph = nx.union_all([*pieces, nx.empty_graph(1)], rename="abcd")
    result = hyperbolicity(graph, weight="km")
    assert result.delta == pytest.approx(max(deltas(path_lengths(p)).max() for p in pieces))
    assert result.diameter == pytest.approx(max(path_lengths(p).max() for p in pieces))
    assert len({label[0] for label in result.witness}) == 1 and "4 components" in str(result)
    assert hyperbolicity(with_lengths(nx.path_graph(3)), weight="km").delta == 0


def test_unit_weights_agree_with_the_graph_solvers():
    graph = cycle_with_chords(3, 150, 170)
    plain = hyperbolicity(graph)
    nx.set_edge_attributes(graph, 1, "km")
    weighted = hyperbolicity(graph, weight="km")
    assert (weighted.delta, weighted.diameter) == (plain.delta, plain.diameter)
    assert not {"metric", "weight", "tolerance", "batches", "witness_rows"} & set(plain.to_dict())


@pytest.mark.parametrize("kind", REAL)
def test_no_time_gives_a_witness_and_no_made_up_bound(kind, tmp_path):
    data, options, matrix = INPUTS[kind]
    result = hyperbolicity(data, **options, time_limit=0, output=tmp_path / "run.json")
    assert (result.delta, result.stopped) == (None, "time limit")
    assert result.lower == pytest.approx(deltas(matrix, [result.witness])[0])
    assert result.upper >= hyperbolicity(data, **options).delta
    saved = (tmp_path / "run.json").read_text()
    assert json.loads(saved) == result.to_dict()
    assert not any(text in saved + str(result) for text in ("e+30", "Infinity", "inf]"))


def test_gaps_and_progress(monkeypatch, capsys):
    delta = hyperbolicity(POINTS, metric="euclidean").delta
    result = hyperbolicity(POINTS, metric="euclidean", approximation_factor=3)
    assert result.stopped == "approximation factor"
    assert result.lower <= delta <= result.upper <= 3 * result.lower
    monkeypatch.setattr(progress, "LOG_PACE", (0, 0.001))
    hyperbolicity(POINTS, metric="euclidean", batches=8, batch_size=200, progress=True)
    shown = capsys.readouterr().err
    assert "δ ≥ " in shown and " of 8: " in shown and "e+30" not in shown


@pytest.mark.slow
@pytest.mark.parametrize(
    "batches", [{}, {"batches": 3, "batch_size": 25}], ids=["whole", "batches"]
)
@pytest.mark.parametrize("kind", REAL)
def test_a_run_goes_on_from_wherever_it_stopped(kind, batches, tmp_path, monkeypatch):
    data, options, _ = INPUTS[kind]
    options = options | batches | {"threads": 1, "algorithm": "triples"}
    wanted, check = hyperbolicity(data, **options), Control.check

    def stopping(control):
        check(control)
        if control.stop_at < math.inf and next(checks) > allowed:
            raise Stopped("time limit")

    monkeypatch.setattr(Control, "check", stopping)
    for allowed in (int(1.5**k) for k in range(40)):  # noqa: B007
        checks = count()
        found = hyperbolicity(data, **options, checkpoint=tmp_path / "run.npz", time_limit=1e6)
        assert found.lower <= wanted.lower + 1e-12 and found.upper >= wanted.lower
        if found.stopped != "time limit":
            break
    monkeypatch.undo()
    again = hyperbolicity(data, **options, checkpoint=tmp_path / "run.npz")
    assert found.resumed > 1
    for key in ("delta", "lower", "diameter", "batches", "stopped"):
        assert getattr(again, key) == getattr(wanted, key)
    assert not any("repeated" in note for note in found.notes)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({}, {"graph": POINTS[1:21]}, "of other data"),
        ({}, {"metric": "cosine"}, "other parameters .*metric='euclidean'"),
        ({"batches": 2}, {"seed": 1}, "other parameters .*seed=0"),
        ({"metric": lambda x, y: 1}, {"metric": lambda x, y: 2}, "another function"),
        (
            {"graph": ROADS, "metric": None, "weight": "km"},
            {"graph": with_lengths(ROADS.copy(), 1)},
            "another graph",
        ),
    ],
)
def test_another_runs_checkpoint_is_refused(first, second, message, tmp_path):
    first = {"graph": POINTS[:20], "metric": "euclidean", "checkpoint": tmp_path / "c"} | first
    hyperbolicity(**first)
    with pytest.raises(InputError, match=message):
        hyperbolicity(**first | second)


@pytest.mark.parametrize("kind", INPUTS)
def test_batches_are_exact_and_the_whole_is_not(kind):
    data, options, matrix = INPUTS[kind]
    result = hyperbolicity(data, **options, batches=4, batch_size=15, seed=7)
    random = np.random.default_rng(7)
    drawn = [random.choice(len(matrix), 15, replace=False) for _ in range(4)]
    parts = [matrix[np.ix_(chosen, chosen)] for chosen in drawn]
    relative = [2 * deltas(part).max() / part.max() for part in parts]
    assert result.batches["relative"] == pytest.approx(relative)
    assert result.batches["mean"] == pytest.approx(np.mean(relative))
    assert result.batches["std"] == pytest.approx(np.std(relative))
    through, firsts = result.batches["through"], [(0, *t) for t in combinations(range(1, 15), 3)]
    relative = [2 * deltas(part, firsts).max() / part.max() for part in parts]
    assert through["relative"] == pytest.approx(relative)
    assert through["mean"] == pytest.approx(np.mean(relative)) and "through  the" in str(result)
    assert (result.delta, result.exact, result.upper) == (None, False, math.inf)
    assert result.lower == max(result.batches["deltas"])
    assert result.lower == pytest.approx(deltas(matrix, [result.witness])[0])
    assert str(result).startswith("δ ≥ ") and result.relative_hyperbolicity is None


def test_a_batch_of_everything_is_exact_unless_there_are_other_components():
    whole, batch = (hyperbolicity(POINTS, metric="cosine", batches=n) for n in (None, 5))
    assert (batch.delta, batch.diameter) == (whole.delta, whole.diameter)
    assert batch.batches["relative"] == [whole.relative_hyperbolicity]
    result = hyperbolicity(nx.disjoint_union(nx.cycle_graph(8), nx.path_graph(20)), batches=1)
    assert (result.lower, result.exact) == (0, False) and min(result.witness) >= 8


def test_the_values_of_a_function_that_cannot_fit_are_refused_and_batches_serve():
    points = np.random.default_rng(0).random((2_000_000, 2))
    with pytest.raises(InputError, match=r"2,000,000 points needs [\d,]+ GB.*batch_size=1500"):
        hyperbolicity(points, metric=math.dist)
    assert hyperbolicity(points, metric=math.dist, batch_size=50).batches["count"] == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "cells"}, "algorithm='cells' takes only .* auto, triples, brute"),
        ({"dom_dist": 2}, "'domination' takes only"),
        ({"weight": "km"}, "give only one"),
        ({"largest_block": True}, "goes with graphs"),
        ({"drop_columns": "label"}, "no column 'label'"),
        ({"drop_columns": 1, "metric": None}, "drop_columns goes with metric"),
        ({"batch_size": 3}, "4 or more"),
        ({"batches": 2, "additive_gap": 1}, "additive_gap has no use"),
    ],
)
def test_options_that_do_not_go_with_points(options, message):
    with pytest.raises(InputError, match=message):
        hyperbolicity(POINTS, **{"metric": "euclidean"} | options)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["function", "matrix", "weighted", "plain"])
def test_the_distribution_and_its_mean(kind, tmp_path):
    data, options, matrix = INPUTS[kind]
    if "metric" in options:
        matrix = matrix[:30, :30]
        data = matrix if kind == "matrix" else POINTS[:30]
    values, result = deltas(matrix), distribution(data, **options)
    assert (result.mean, result.largest) == pytest.approx((values.mean(), values.max()))
    step = result.bin_width or 0.5
    assert result.exact and result.quadruples == len(values) and len(result.counts) <= 26
    for start, number in result.counts.items():
        assert number == ((start - 1e-12 <= values) & (values < start + step - 1e-12)).sum()
    sample = distribution(data, **options, samples=50_000, plot=tmp_path / "spread.svg")
    assert sample.mean == pytest.approx(values.mean(), rel=0.05)
    assert "mean δ" in str(sample) and "only a lower bound" in str(sample)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = (f"{'ab'[i % 2]},{x!r},{y!r},{i}\n" for i, (x, y) in enumerate(POINTS[:30, :2].tolist()))
    (tmp_path / "points.csv").write_text("kind,x,y,class\n" + "".join(rows))
    edges = (f"{u},{v},{km!r}\n" for u, v, km in ROADS.edges(data="km"))
    (tmp_path / "roads.csv").write_text("source,target,km\n" + "".join(edges))

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("file", "options", "matrix"),
    [
        ("points.csv", "--metric l1 --drop-columns class", matrix_of(POINTS[:30, :2], "cityblock")),
        ("roads.csv", "--weight km", path_lengths(ROADS)),
    ],
    ids=["points", "weighted"],
)
def test_the_commands(command, file, options, matrix, tmp_path):
    shown = command(f"solve {file} {options} --output run.json")
    assert shown.startswith(f"δ = {deltas(matrix).max():.10g}\n")
    assert "Confirmed" in command(f"verify {file} run.json {options}")
    assert "may not hold" not in command(f"verify {file} run.json")
    record = json.loads((tmp_path / "run.json").read_text())
    (tmp_path / "run.json").write_text(json.dumps(record | {"delta": record["delta"] + 1e-7}))
    assert "Not confirmed" in command(f"verify {file} run.json", 1)

    info, farthest = json.loads(command(f"info {file} {options} --json")), matrix.max(axis=1)
    found = [info[key] for key in ("radius", "mean_eccentricity", "diameter")]
    assert found == pytest.approx([farthest.min(), farthest.mean(), farthest.max()])
    assert info.get("mean_distance") in (None, pytest.approx(matrix.sum() / 30 / 29))
    assert f"{farthest.min():.6g}" in command(f"info {file} {options}")
    spread = json.loads(command(f"distribution {file} {options} --json"))
    assert spread["mean"] == pytest.approx(deltas(matrix).mean())
    assert "3, with 10 points each" in command(
        f"solve {file} {options} --batches 3 --batch-size 10"
    )


@pytest.mark.parametrize("options", [{}, {"through": 0}])
def test_too_many_points_are_refused_before_their_checksum(options, monkeypatch):
    monkeypatch.setattr(real_search, "MOST_POINTS", 99)
    points = np.random.default_rng(0).random((100, 2))
    assert hyperbolicity(points, metric="euclidean", batch_size=50).lower > 0
    monkeypatch.setattr(PointSpace, "checksum", property(pytest.fail))
    with pytest.raises(InputError, match="there are 100 points, and 99 are the most; solve random"):
        hyperbolicity(points, metric="euclidean", **options)


def test_the_checksum_of_many_points_is_that_of_earlier_releases():
    values = np.arange(70_000.0)[:, None]
    expected = hashlib.sha256(ascii((list(range(70_000)), 1)).encode() + values.tobytes())
    found = hyperbolicity(values, metric="euclidean", batch_size=4)
    assert found.graph_sha256 == expected.hexdigest()
