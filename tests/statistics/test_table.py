"""Tables of many inputs, and the null models and neighbourhoods that feed them."""

import csv
import json
import os
import shutil
import signal
import zipfile
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from graphs import brute_force, cycle_with_chords, holed_grid, weighted

from hyperdom import (
    InputError,
    distribution,
    hyperbolicity,
    hyperbolicity_table,
    neighbourhoods,
    null_models,
)
from hyperdom._cli import main

GRAPHS = [cycle_with_chords(seed) for seed in range(12)]
DELTAS = [brute_force(graph) / 2 for graph in GRAPHS]
CLOUDS = np.random.default_rng(0).normal(size=(3, 20, 4))
KEYS = ["nodes", "edges", "delta", "lower", "upper", "diameter", "relative_hyperbolicity"]


def tu_folder(folder, graphs=GRAPHS, shuffled=False):
    union = nx.disjoint_union_all(graphs)
    owner = np.repeat(np.arange(len(graphs)) + 1, list(map(len, graphs)))
    number = np.random.default_rng(0).permutation(len(union)) if shuffled else np.arange(len(union))
    folder.mkdir(parents=True)
    np.savetxt(folder / "S_graph_indicator.txt", owner[number.argsort()], "%d")
    np.savetxt(folder / "S_A.txt", number[np.array(union.to_directed().edges)] + 1, "%d", ", ")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 3])
def test_each_row_is_that_of_a_single_call(threads):
    larger = [holed_grid(0, 15, 15), nx.cycle_graph(4100), holed_grid(1, 20, 30), nx.empty_graph(2)]
    graphs = [*GRAPHS[:3], *larger, *GRAPHS[3:]]
    table = hyperbolicity_table(iter(graphs), threads=threads)
    assert table.name.tolist() == list(range(len(graphs))) and table.error.isna().all()
    singles = pd.DataFrame([hyperbolicity(graph).to_dict() for graph in graphs])
    assert table[KEYS].astype(float).equals(singles[KEYS].astype(float))
    assert table.witness[:3].tolist() == singles.witness[:3].tolist()


@pytest.mark.parametrize(("inputs", "options"), [(GRAPHS[:3], {}), (CLOUDS, {"metric": "cosine"})])
def test_the_mean_and_the_base_point(inputs, options):
    table = hyperbolicity_table(inputs, **options, mean=True, through=2)
    for given, row in zip(inputs, table.itertuples(), strict=True):
        assert row.mean_delta == distribution(given, **options).mean
        assert row.base_point_delta == hyperbolicity(given, **options, through=2).lower
        assert row.relative_mean_delta == 2 * row.mean_delta / row.diameter
        assert row.relative_base_point_delta == 2 * row.base_point_delta / row.diameter
    first, zero = (
        hyperbolicity_table(inputs, **options, **o) for o in ({"base_point": True}, {"through": 0})
    )
    assert first.equals(zero)


def test_every_kind_of_collection(tmp_path):
    folder, files = tu_folder(tmp_path / "S"), [tmp_path / f"files/{at:02}.txt" for at in range(12)]
    files[0].parent.mkdir()
    for graph, file in zip(GRAPHS, files, strict=True):
        nx.write_edgelist(graph, file, data=False)
    (files[0].parent / "README.md").write_text("Some graphs")
    (tmp_path / "all.g6").write_bytes(b"\r\n".join(map(nx.to_graph6_bytes, GRAPHS)))
    archives = [
        shutil.make_archive(tmp_path / "S", kind, tmp_path, "S") for kind in ("zip", "gztar")
    ]
    others = (
        tu_folder(tmp_path / "T/raw", shuffled=True).parent,
        files[0].parent,
        tmp_path / "all.g6",
    )
    for inputs in (folder, *archives, *others, files, pd.Series(GRAPHS), dict(enumerate(files))):
        assert hyperbolicity_table(inputs).delta.tolist() == DELTAS, inputs
    assert hyperbolicity_table({"a": folder, "b": GRAPHS[0]}).name.tolist()[-2:] == ["a/12", "b"]
    assert hyperbolicity_table(GRAPHS[0]).delta.tolist() == DELTAS[:1]
    np.save(tmp_path / "clouds.npy", CLOUDS)
    tables = [hyperbolicity_table(c, metric="euclidean") for c in (CLOUDS, tmp_path / "clouds.npy")]
    assert tables[0].equals(tables[1]) and tables[0].nodes.tolist() == [20] * 3
    for inputs in (folder, archives[0], tmp_path / "all.g6", GRAPHS, dict(enumerate(GRAPHS))):
        with pytest.raises(InputError, match="hyperbolicity_table"):
            hyperbolicity(inputs)
    with pytest.raises(InputError, match="hyperbolicity_table"):
        hyperbolicity(CLOUDS, metric="euclidean")


@pytest.mark.slow
def test_data_sets_of_pytorch_geometric():
    pyg = pytest.importorskip("torch_geometric")
    items = [pyg.utils.from_networkx(graph) for graph in GRAPHS]
    dataset = pyg.data.InMemoryDataset()
    dataset.data, dataset.slices = dataset.collate(items)
    for inputs in (dataset, pyg.data.Batch.from_data_list(items), items):
        assert hyperbolicity_table(inputs).delta.tolist() == DELTAS


def test_a_bad_input_has_its_error_and_the_others_go_on(tmp_path):
    folder = tu_folder(tmp_path / "S")
    (folder / "S_A.txt").write_text("1, 2\n1, 99\n")
    (tmp_path / "cut.g6").write_text("Dhc\nD\nDhc\n")
    table = hyperbolicity_table([7, tmp_path / "absent", folder, tmp_path / "cut.g6", GRAPHS[0]])
    assert table.delta.isna().tolist() == [True, True, True, False, True, False, False]
    assert table.error.isna().equals(table.delta.notna())
    assert "1 and 99 are not vertices of one graph" in table.error[2] and "line 2" in table.error[4]


@pytest.mark.parametrize(
    "options", [{"batches": 2}, {"checkpoint": "a"}, {"threads": 0}, {"mean": 2}]
)
def test_a_bad_option_is_refused_at_once(options):
    with pytest.raises(InputError, match=next(iter(options))):
        hyperbolicity_table(GRAPHS, **options)


@pytest.mark.slow
def test_limits_hold_for_each_input():
    hard = nx.cycle_graph(1500)
    table = hyperbolicity_table([hard, hard, GRAPHS[0]], algorithm="brute", time_limit=0.3)
    assert table.stopped.tolist()[:2] == ["time limit"] * 2 and table.delta[2] == DELTAS[0]
    assert table.delta[:2].isna().all() and table.lower[0] <= 375 <= table.upper[0]


@pytest.mark.parametrize("by_signal", [True, False])
def test_ctrl_c_keeps_the_finished_rows(by_signal, tmp_path):
    def inputs():
        yield from GRAPHS[:5]
        if not by_signal:
            raise KeyboardInterrupt
        os.kill(os.getpid(), signal.SIGINT)
        yield from GRAPHS

    with pytest.warns(UserWarning, match="first 5 rows"):
        table = hyperbolicity_table(inputs(), output=tmp_path / "table.csv")
    assert table.delta.tolist() == pd.read_csv(tmp_path / "table.csv").delta.tolist() == DELTAS[:5]


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tu_folder(tmp_path / "S")
    nx.write_edgelist(nx.cycle_graph(8), "=1+1.txt", data=False)
    assert main(["table", "S"]) == 0
    out, err = capsys.readouterr()
    assert [float(row["delta"]) for row in csv.DictReader(out.splitlines())] == DELTAS
    assert f"mean {np.mean(DELTAS):.4g}, standard deviation {np.std(DELTAS):.2g}" in err
    assert main(["table", "=1+1.txt", "absent", "--output", "t.csv"]) == 2
    assert " 2, 1 with an error" in capsys.readouterr().out
    assert pd.read_csv("t.csv").name.tolist() == ["'=1+1.txt", "absent"]
    assert main(["table", "=1+1.txt", "--output", "=1+1.txt"]) == 2
    assert main(["table", "=1+1.txt", "--neighbourhoods", "4", "--json"]) == 0
    assert [row["delta"] for row in json.loads(capsys.readouterr().out)["rows"]] == [2] * 8


def test_the_command_compares_with_null_models(tmp_path, capsys):
    nx.write_edgelist(
        grid := nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)),
        file := tmp_path / "g",
        data=False,
    )
    assert main(["table", str(file), "--null-models", "9", "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["summary"]["null_models"]
    nulls = hyperbolicity_table(null_models(grid, 9), mean=True)
    for key, value in {"delta": 5, "mean_delta": distribution(grid).mean}.items():
        z = (value - nulls[key].mean()) / nulls[key].std(ddof=0)
        assert (found[key]["z"], found[key]["rank"]) == (pytest.approx(z), 1)


def test_rewirings_keep_the_degrees_and_are_uniform():
    graph = nx.relabel_nodes(weighted(holed_grid(0, 6, 6), iter(range(999)).__next__)[2], str)
    for null in null_models(graph, 3, weight="weight"):
        assert dict(null.degree) == dict(graph.degree) and not nx.number_of_selfloops(null)
        assert len(nx.intersection(null, graph).edges) < len(graph.edges) / 2
        assert sorted(w for *_, w in null.edges.data("weight")) == sorted(
            w for *_, w in graph.edges.data("weight")
        )
    # Of the 70 graphs on six vertices of degree 2, ten are two triangles.
    counts = Counter(frozenset(null.edges) for null in null_models(nx.cycle_graph(6), 1400))
    assert len(counts) == 70 and max(counts.values()) < 40
    first, again, other = (list(next(null_models(graph, 1, seed)).edges) for seed in (0, 0, 1))
    assert first == again != other
    assert len(next(null_models(nx.empty_graph(3), 1))) == 3


def test_gaussian_points_have_the_same_mean_and_covariance():
    points = np.random.default_rng(0).random((4000, 3)) @ [[3, 0, 0], [2, 1, 0], [0, 0, 0]] + 7
    for options in ({}, {"metric": "cosine"}):
        (null,) = null_models(points, 1, **options)
        assert null.mean(axis=0) == pytest.approx(points.mean(axis=0), abs=0.1)
        assert np.cov(null.T) == pytest.approx(np.cov(points.T), rel=0.1, abs=1e-9)
    with pytest.raises(InputError, match="no null model"):
        null_models(points / 100, 1, metric="poincare")


@pytest.mark.parametrize("hops", [0, 1, 3, 99])
def test_neighbourhoods_are_induced_balls(hops):
    graph = nx.relabel_nodes(weighted(holed_grid(1, 5, 6), np.random.default_rng(0).random)[2], str)
    balls = neighbourhoods(graph, hops, weight="weight")
    expected = {v: nx.ego_graph(graph, v, hops) for v in graph}
    assert all(nx.utils.edges_equal(balls[v].edges.data(), expected[v].edges.data()) for v in graph)
    found, plain = (hyperbolicity_table(own, weight="weight") for own in (balls, expected))
    assert found.name.equals(plain.name) and found.delta.tolist() == pytest.approx(
        plain.delta.tolist()
    )


@pytest.mark.slow
def test_known_values(real_graphs):
    table = hyperbolicity_table(neighbourhoods(real_graphs / "more/cora.csv", 2))
    assert Counter(table.delta) == {0: 620, 0.5: 506, 1: 1315, 1.5: 243, 2: 24}
    with zipfile.ZipFile(file := real_graphs / "collections/MUTAG.zip") as archive:
        count = len(archive.read("MUTAG/MUTAG_graph_labels.txt").split())
    table = hyperbolicity_table(file)
    assert len(table) == count and table.delta.equals(
        hyperbolicity_table(file, algorithm="brute").delta
    )
    known = pd.read_csv(real_graphs / "collections/networks.tsv", sep="\t", index_col=0)
    table = hyperbolicity_table(real_graphs / "collections/networks").set_index("name")
    assert (
        len(table) == 80
        and table.delta.to_dict() == known.delta.rename(lambda n: n.split("/")[-1]).to_dict()
    )
