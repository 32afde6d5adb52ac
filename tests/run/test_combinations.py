"""Twins, several blocks, weights, shards and resuming, in seeded combinations."""

import json
import random
from itertools import count

import networkx as nx
import pytest
from graphs import StopAfter, csr, cycle_with_chords, holed_grid
from places import CASES

from hyperdom import _costs as costs
from hyperdom import hyperbolicity, merge, solve_shard
from hyperdom._cli import main
from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.answer import twice_delta
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.bounds import Bounds, Shard
from hyperdom._solvers.running import solve_graph

pytestmark = pytest.mark.slow


def drawn_graph(rng):
    """Its first block is too large for `auto`'s kernel for small ones."""
    seed = rng.randrange(10**6)
    large = [holed_grid(seed, 12, 14), holed_grid(seed, 9, 19), cycle_with_chords(seed, 135, 150)]
    graph = rng.choice(large)
    for other in rng.sample(
        [*large, nx.cycle_graph(30), nx.complete_graph(5)], rng.choice([0, 1, 2])
    ):
        joint, graph = rng.randrange(len(graph)), nx.disjoint_union(graph, other)
        graph.add_edges_from([(joint, len(graph) - 1)] * rng.randint(0, 1))
    return shuffled_with_twins(graph, rng.choice([0, 12, 30]), rng)


def shuffled_with_twins(graph, twins, rng):
    for model in rng.sample(range(len(graph)), twins):
        twin = len(graph)
        graph.add_edges_from([(twin, v) for v in [*graph[model], *[model] * rng.randint(0, 1)]])
    return nx.relabel_nodes(graph, dict(enumerate(rng.sample(range(len(graph)), len(graph)))))


def in_pieces(run, rng, monkeypatch):
    """Yield what `run` gives when it is stopped again and again, until it is done."""
    check, allowed = Control.check, rng.choice([3, 20, 10**9])

    def stopping(control):
        check(control)
        if control.stop_at < 10**7 and next(checks) > allowed:
            raise Stopped("time limit")

    with monkeypatch.context() as patch:
        patch.setattr(Control, "check", stopping)
        while True:
            checks, allowed = count(), int(allowed * rng.uniform(1.5, 3))
            yield (record := run(time_limit=10**6, threads=rng.randint(1, 2)))
            if not record["stopped"]:
                return


@pytest.mark.parametrize("seed", range(40))
def test_features_in_combination(seed, tmp_path, monkeypatch):
    rng, file, parts = random.Random(seed), tmp_path / "graph.csv", []
    graph, is_weighted = drawn_graph(rng), seed % 4 == 0
    shards = 1 if is_weighted else rng.randint(1, 3)
    lengths = rng.choice([[1, 2, 3], [0, 0.1, 0.3], [1, 1.5, 2e-16]])
    rows = (f"{u},{v},{rng.choice(lengths)}\n" for u, v in graph.edges)
    file.write_text("source,target,weight\n" + "".join(rows))
    options = {"weight": "weight" if is_weighted else None, "largest_block": rng.random() < 0.2}
    delta = hyperbolicity(file, algorithm="brute", **options).delta
    options["algorithm"] = rng.choice(
        ["auto", "auto", "triples", "auto" if is_weighted else "cells"]
    )
    monkeypatch.setattr(costs, "CELLS_FROM", rng.choice([0, 0, 4000]))

    def whole(**limits):
        saving = {"checkpoint": tmp_path / "run.npz", "output": tmp_path / "run.json"}
        return hyperbolicity(file, **saving, **options, **limits).to_dict()

    def share(**limits):
        shard, saved = (len(parts), shards), parts[-1].with_suffix(".npz")
        solve_shard(file, shard, parts[-1], checkpoint=saved, **options, **limits)
        return json.loads(parts[-1].read_text())

    if shards == 1:
        for record in in_pieces(whole, rng, monkeypatch):
            assert record["lower"] - 1e-11 <= delta <= record["upper"] + 1e-11
            assert main(["verify", str(file), str(tmp_path / "run.json")]) == 0
    else:
        for number in range(shards):
            # Only shards in one folder pass on their lower bounds.
            parts.append(tmp_path / rng.choice("ab") / f"{number}.json")
            for _ in in_pieces(share, rng, monkeypatch):
                record = merge(parts, output=tmp_path / "run.json").to_dict()
                assert record["lower"] <= delta <= record["upper"]
                assert main(["verify", str(file), str(tmp_path / "run.json")]) == 0
    assert record["delta"] == pytest.approx(delta, abs=1e-11)


def test_a_shards_witness_is_in_the_graphs_own_numbers_at_every_moment(monkeypatch):
    monkeypatch.setattr(costs, "CELLS_FROM", 0)
    for seed in range(40):
        graph = csr(shuffled_with_twins(holed_grid(seed, 20, 24), 30, random.Random(seed)))
        bounds = Bounds(0, 10**6, shard=Shard(0, 2))

        def check(graph=graph, bounds=bounds):
            assert not bounds.witness or twice_delta(graph, bounds.witness) == bounds.lower

        bounds.on_change = check
        assert solve_graph(graph, Auto(), StopAfter(150), bounds).lower > 0


def test_a_large_grid_with_twins_in_two_shards(tmp_path):
    grid = CASES / "solvers" / "grid-with-twins.txt.xz"
    assert merge(solve_shard(grid, (i, 2), tmp_path / f"{i}.json") for i in (1, 2)).delta == 38
