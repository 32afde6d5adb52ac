"""What large inputs with real distances need: `cells`, little memory, mapped files and shards."""

import json
import math
import mmap

import networkx as nx
import numpy as np
import pytest
from graphs import holed_grid, weighted
from scipy.spatial.distance import pdist, squareform

from hyperdom import InputError, hyperbolicity, merge, solve_shard
from hyperdom import _costs as costs
from hyperdom._cli import main
from hyperdom._metric.read import as_space
from hyperdom._options import ReadOptions
from hyperdom._runtime.control import Control, Stopped

RNG = np.random.default_rng(22)
POINTS = RNG.normal(size=(300, 24))
ROADS = weighted(holed_grid(1, 16, 18), RNG.random)[2]
INPUTS = {
    "points": (POINTS, {"metric": "euclidean"}),
    "cosine": (POINTS, {"metric": "cosine"}),
    "matrix": (squareform(pdist(POINTS, "cityblock")), {"metric": "precomputed"}),
    "lengths by triples": (ROADS, {"weight": "weight", "algorithm": "triples"}),
    "lengths by cells": (ROADS, {"weight": "weight", "algorithm": "cells"}),
    "lengths by auto": (ROADS, {"weight": "weight"}),
}


@pytest.fixture(autouse=True)
def cells_on_small_graphs(monkeypatch):
    monkeypatch.setattr(costs, "CELLS_FROM", 100)


@pytest.mark.slow
@pytest.mark.parametrize("kind", INPUTS)
def test_shards_give_the_record_of_one_run(kind, tmp_path):
    data, options = INPUTS[kind]
    parts = [
        solve_shard(data, (i, 3), tmp_path / str(i % 2) / f"{i}.json", **options) for i in (2, 1, 3)
    ]
    merged, whole = merge(parts), hyperbolicity(data, **options)
    for key in ("delta", "diameter", "tolerance"):
        assert getattr(merged, key) == pytest.approx(getattr(whole, key), rel=1e-12)
    assert (merged.metric, merged.weight) == (whole.metric, whole.weight)
    if whole.metric:  # a graph has many witnesses of one value
        assert sorted(merged.witness) == sorted(whole.witness)
    for some in (parts[:1], parts[1:]):
        result = merge(some)
        assert not result.exact and result.lower <= merged.delta < result.upper
        json.dumps(result.to_dict(), allow_nan=False)


def test_parts_of_another_metric_are_refused_and_a_merged_record_verifies(tmp_path):
    np.save(file := tmp_path / "points.npy", POINTS)
    parts = [solve_shard(file, (i, 2), tmp_path / f"{i}.json", metric="cosine") for i in (1, 2)]
    merge(parts, output=tmp_path / "all.json")
    assert main(["verify", str(file), str(tmp_path / "all.json")]) == 0
    with pytest.raises(InputError, match="another metric"):
        merge([parts[0], solve_shard(file, (2, 2), parts[1], metric="euclidean")])


@pytest.mark.slow
@pytest.mark.parametrize("kind", INPUTS)
def test_a_run_without_a_matrix_goes_on_from_wherever_it_stopped(kind, tmp_path, monkeypatch):
    data, options = INPUTS[kind]
    wanted, check, left = hyperbolicity(data, **options), Control.check, [0]

    def stopping(control):
        check(control)
        left[0] -= 1
        if left[0] < 0 and control.stop_at < math.inf:
            raise Stopped("time limit")

    monkeypatch.setattr(Control, "check", stopping)
    monkeypatch.setattr(costs, "pays_to_keep", lambda *_: False)
    monkeypatch.setattr(costs, "is_slower_than_a_sweep", lambda *_: False)
    for allowed in (int(1.4**k) for k in range(5, 50)):
        left[0] = allowed
        found = hyperbolicity(data, **options, checkpoint=tmp_path / "c", time_limit=1e6, threads=1)
        assert found.lower - 1e-12 <= wanted.delta <= found.upper + 1e-12
        if found.exact:
            break
    assert found.resumed > 3 and found.delta == pytest.approx(wanted.delta, abs=1e-12)
    assert not any("repeated" in note for note in found.notes)


@pytest.mark.slow
@pytest.mark.parametrize("is_slow", [False, True])
def test_auto_takes_cells_for_roads_until_that_proves_slow(is_slow, monkeypatch):
    monkeypatch.setattr(costs, "is_slower_than_a_sweep", lambda *_: is_slow)
    result = hyperbolicity(ROADS, weight="weight")
    assert "shortcuts" in result.phase_seconds and ("sides" in result.phase_seconds) == is_slow
    assert result.delta == hyperbolicity(ROADS, weight="weight", algorithm="brute").delta
    hubs = weighted(nx.barabasi_albert_graph(400, 4, 1), RNG.random)[2]
    assert "shortcuts" not in hyperbolicity(hubs, weight="weight").phase_seconds


@pytest.mark.parametrize("layout", ["<f8", "<f4", "by columns", "untidy"])
def test_a_matrix_in_an_npy_file_is_mapped(layout, tmp_path):
    values = INPUTS["matrix"][0].astype(layout if layout[0] == "<" else float)
    values = np.asfortranarray(values) if layout == "by columns" else values
    values[3, 200] += 1e-9 * (layout == "untidy")
    np.save(file := tmp_path / "d.npy", values)
    owner = as_space(file, ReadOptions(metric="precomputed")).numbers.values
    while isinstance(owner, np.ndarray):
        owner = owner.base
    assert isinstance(owner, mmap.mmap)
    mapped, loaded = (hyperbolicity(d, metric="precomputed") for d in (file, values))
    assert (mapped.delta, mapped.graph_sha256) == (loaded.delta, loaded.graph_sha256)
    file.write_bytes(file.read_bytes()[:-9])
    with pytest.raises(InputError, match="damaged or cut off"):
        hyperbolicity(file, metric="precomputed")


def test_changes_to_a_users_own_mapping_are_kept(tmp_path):
    np.save(file := tmp_path / "d.npy", INPUTS["matrix"][0])
    values = np.load(file, mmap_mode="c")
    values *= 2
    expected = 2 * hyperbolicity(file, metric="precomputed").delta
    assert hyperbolicity(values, metric="precomputed").delta == expected
