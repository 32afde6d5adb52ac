"""`hyperdom verify` on true records, and on records that contradict themselves or the input."""

import json

import networkx as nx
import numpy as np
import pytest
from places import CASES

from hyperdom import InputError, hyperbolicity, merge, solve_shard
from hyperdom._cli import main
from hyperdom._run import verify

BOUNDS = {"delta": None, "exact": False, "stopped": "time limit", "relative_hyperbolicity": None}


@pytest.fixture
def verdict(tmp_path, capsys):
    graph, points = tmp_path / "graph.txt", tmp_path / "points.npy"
    nx.write_edgelist(nx.union(nx.cycle_graph("abcdefgh"), nx.path_graph("xy")), graph, data=False)
    np.save(points, np.random.default_rng(0).random((20, 3)))

    def of(changes, **options):
        file = points if "metric" in options else graph
        record = hyperbolicity(file, **options).to_dict() | changes
        (tmp_path / "run.json").write_text(json.dumps(record).replace('"LONG"', "9" * 5000))
        return main(["verify", str(file), str(tmp_path / "run.json")]), "".join(capsys.readouterr())

    return of


def claiming(value):
    relative = {"relative_hyperbolicity": value / 2, "history": []}
    return dict.fromkeys(["lower", "upper", "delta"], value) | relative


@pytest.mark.parametrize(
    ("changes", "status", "text"),
    [
        ({}, 0, "lower bound only, δ ≥ 2"),
        ({}, 0, "The upper bound is not checked"),
        (BOUNDS | {"upper": 7.5}, 0, "lower bound only, δ ≥ 2"),
        (BOUNDS | {"upper": None}, 0, "lower bound only, δ ≥ 2"),
        ({"graph_sha256": "0"}, 0, "other ids or edges"),
        ({"lower": 2.5}, 1, "have δ = 2, not 2.5"),
        ({"delta": 3}, 1, "have δ = 2, not 3"),
        (claiming(1.5), 1, "have δ = 2, not 1.5"),
        ({"witness": list("abcd")}, 1, "have δ = 0, not 2"),
        ({"witness": list("abcx")}, 1, "not in one component"),
        ({"witness": ["a", "b", "c", 7]}, 1, "no vertex 7"),
        ({"witness": None}, 2, "expected a run record"),
        ({"upper": 1}, 1, "`upper` is 1, below `lower`, 2"),
        ({"upper": 3}, 1, "`exact` is not false"),
        ({"exact": False}, 1, "`exact` is not true"),
        ({"delta": None}, 1, "`delta` is null"),
        (BOUNDS | {"upper": 3, "delta": 2}, 1, "`delta` is given"),
        (BOUNDS | {"upper": 2.2}, 1, "multiple of 0.5"),
        ({"stopped": "time limit"}, 1, "`stopped` is given"),
        ({"relative_hyperbolicity": 0.5}, 1, "not 2δ / diameter"),
        ({"history": [[0, 0, 1.5]]}, 1, "exclude its result"),
        ({"history": [[0, 2.5, 9]]}, 1, "exclude its result"),
        ({"history": [7]}, 1, "not a time and two bounds"),
        ({"nodes": 11}, 1, "`nodes` is 10, not 11"),
        ({"edges": 8}, 1, "`edges` is 9, not 8"),
        ({"components": 1}, 1, "`components` is 2, not 1"),
        ({"nodes": 8, "edges": 8, "components": 1}, 1, "`nodes` is 10, not 8"),
        ({"nodes": 11, "graph_sha256": "0"}, 1, "`nodes` is 10, not 11"),
        ({"diameter": 8, "relative_hyperbolicity": 0.5}, 1, "the diameter is 4, not 8"),
        ({"diameter": 2, "relative_hyperbolicity": 2}, 1, "a distance of 4"),
        *(
            ({key: value}, 1, f"`{key}` is")
            for key in ("lower", "upper", "delta", "nodes", "diameter")
            for value in (10**400, float("nan"), float("inf"), -1, True)
        ),
        ({"upper": "2"}, 1, "not a finite number"),
        ({"lower": "LONG"}, 2, "a number too long"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_graphs_record(verdict, changes, status, text):
    found, shown = verdict(changes)
    assert found == status and text in shown and len(shown) < 400


@pytest.mark.parametrize(
    ("changes", "options", "status", "text"),
    [
        ({}, {"largest_block": True}, 0, "this graph's largest block"),
        ({"graph_sha256": "0"}, {"largest_block": True}, 0, "this graph's largest block"),
        ({"edges": 9}, {"largest_block": True}, 1, "`edges` is 8, not 9"),
        ({}, {"batches": 2, "batch_size": 5}, 0, "lower bound only"),
        ({}, {"metric": "cosine"}, 0, "by their distances"),
        ({"dimensions": 2}, {"metric": "cosine"}, 1, "`dimensions` is 3, not 2"),
        ({"witness_rows": [0, 0, 0, 0]}, {"metric": "cosine"}, 1, "`witness_rows`"),
        ({"batches": {"deltas": [9]}}, {"metric": "cosine", "batches": 1}, 1, "a batch's δ"),
    ],
)
def test_other_records(verdict, changes, options, status, text):
    found, shown = verdict(changes, **options)
    assert found == status and text in shown


def test_a_diameter_that_takes_too_long_is_said_to_be_unchecked(verdict, monkeypatch):
    monkeypatch.setattr(verify, "DIAMETER_SECONDS", 0)
    status, shown = verdict({})
    assert status == 0 and "no time to check the diameter" in shown


@pytest.mark.parametrize("name", ["threads", "time_limit", "seed", "additive_gap", "dom_dist"])
def test_an_option_of_400_digits_is_refused(name):
    with pytest.raises(InputError, match=f"{name} must be"):
        hyperbolicity(nx.cycle_graph(5), **{name: 10**400})


@pytest.mark.parametrize("algorithm", ["cells", "triples", "auto"])
@pytest.mark.parametrize("shard", ["1/2", "2/2", "1/5", "3/5", "5/5"])
def test_a_weighted_shard_that_is_merged_alone_has_a_true_witness(algorithm, shard, tmp_path):
    file, record = CASES / "solvers/shard-witness.txt", tmp_path / "record.json"
    part = solve_shard(file, shard, tmp_path / "part.json", weight=3, algorithm=algorithm)
    merge([part], output=record)
    assert main(["verify", str(file), str(record)]) == 0
