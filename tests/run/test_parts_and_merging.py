"""The run's side of shards: parts, merging, checkpoints and the shared lower bound."""

import json
from itertools import pairwise

import networkx as nx
import pytest

from hyperdom import InputError, Result, hyperbolicity, merge, solve_shard
from hyperdom._cli import main
from hyperdom._run import progress, search
from hyperdom._run.part import read_part, sealed
from hyperdom._run.state import RunState
from hyperdom._runtime.control import Control
from hyperdom._solvers.bounds import Bounds, Shard
from hyperdom._solvers.entry import Entry
from hyperdom._solvers.registry import SOLVERS

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))  # δ = 8, half its diameter
CORNERS = [0, 8, 72, 80]


@pytest.fixture
def parts(tmp_path):
    return [solve_shard(GRID, (i, 3), tmp_path / f"{i}.json") for i in (1, 2, 3)]


def rewrite(path, **changes):
    path.write_text(json.dumps(sealed(read_part(path) | changes)))


def before_the_search(monkeypatch, act):
    real = search.solve_graph

    def solve_graph(graph, solver, control, bounds, *rest):
        act(bounds, control)
        return real(graph, solver, control, bounds, *rest)

    monkeypatch.setattr(search, "solve_graph", solve_graph)


def test_the_commands_give_a_normal_record_and_leave_nothing_else(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(GRID, "g.txt", data=False)
    for i in (1, 2):
        assert main(["solve", "g.txt", "--shard", f"{i}/2", "--output", f"{i}.json"]) == 0
        text, part = capsys.readouterr().out, json.loads((tmp_path / f"{i}.json").read_text())
        assert "not a result" in text and "hyperdom merge" in text and "δ =" not in text
        assert not part["exact"] and not {"delta", "upper", "history"} & set(part)
    assert main(["merge", "2.json", "1.json", "1.json", "--output", "all.json"]) == 0
    assert capsys.readouterr().out.startswith("δ = 8\n")
    record, whole = json.loads((tmp_path / "all.json").read_text()), hyperbolicity("g.txt")
    assert set(record) - {"rounds"} == {*whole.to_dict(), "shards"} - {"rounds"}
    assert Result(**record).graph_sha256 == whole.graph_sha256
    assert record["seconds"] == max(part["seconds"] for part in record["shards"]["parts"])
    assert main(["verify", "g.txt", "all.json"]) == 0
    assert main(["verify", "g.txt", "1.json"]) == 2 and "merge" in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == {"g.txt", "1.json", "2.json", "all.json"}


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(3), nx.path_graph(9), nx.gnm_random_graph(90, 120, 1)]
)
def test_shards_agree_with_one_run(graph, tmp_path):
    merged = merge(solve_shard(graph, f"{i}/3", tmp_path / f"{i}.json") for i in (1, 2, 3))
    assert merged.delta == hyperbolicity(graph).delta
    assert all(lower <= merged.delta <= upper for _, lower, upper in merged.history)


def test_a_low_share_does_not_bound_the_graph(parts):
    rewrite(parts[1], lower=2.0, share={"at_most": 2.0, "history": [[0, 1.0, 3.0], [0, 2.0, 2.0]]})
    whole, alone = merge(parts), merge(parts[1])
    assert whole.delta == 8 and (alone.lower, alone.exact) == (2, False)
    for result in (whole, alone):
        assert all(upper >= 8 for _, _, upper in result.history)
        assert all(a[1] <= b[1] and a[2] >= b[2] for a, b in pairwise(result.history))


def test_missing_and_stopped_shards_give_bounds(parts):
    result = merge(parts[:1])
    assert (result.delta, result.stopped, result.lower < result.upper) == (
        None,
        "missing shards",
        True,
    )
    assert "missing: 2 to 3." in str(result)
    for at_most, upper in ((3.0, 8.5), (20.0, 8.5)):
        share = {"at_most": at_most, "history": []}
        rewrite(parts[1], lower=1.0, stopped="time limit", share=share)
        result = merge(parts)
        assert (result.delta, result.upper, result.stopped) == (None, upper, "time limit")
        assert "stopped early: 2." in str(result)


def test_a_gap_holds_after_the_merge(tmp_path):
    graph = nx.gnm_random_graph(300, 400, 2)
    paths = [tmp_path / str(i) / "part.json" for i in (1, 2)]
    result = merge(solve_shard(graph, (i, 2), paths[i - 1], additive_gap=2) for i in (1, 2))
    assert result.lower <= hyperbolicity(graph).delta <= result.upper <= result.lower + 2


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"graph_sha256": "0"}, "another graph"),
        ({"shards": 4}, "another number of shards"),
        ({"algorithm": "cells"}, "another algorithm"),
        ({"revisions": {"auto": 0}}, "another revision"),
        ({"split": {"test": "b"}}, r"another split \(test\)"),
        ({"shard": 1}, "another run of shard 1"),
    ],
)
def test_parts_that_do_not_belong_together(parts, changes, cause):
    rewrite(parts[1], split={"test": "a"})
    assert merge(parts).exact
    rewrite(parts[2], **changes)
    with pytest.raises(InputError, match=rf"3\.json: .*{cause}"):
        merge(parts)


def test_files_that_are_no_sound_parts(parts, tmp_path):
    text = parts[0].read_text()
    for content, cause in [
        (text[:200], "not JSON"),
        (text.replace('"lower": ', '"lower": 1'), "damaged"),
        (text.replace('"part_format_version": 1', '"part_format_version": 2'), "newer"),
        (json.dumps(merge(parts).to_dict()), "whole run's record"),
        ("[]", "no part"),
    ]:
        parts[0].write_text(content)
        with pytest.raises(InputError, match=cause):
            merge(parts)
    with pytest.raises(InputError, match="cannot be read"):
        merge([tmp_path / "absent.json"])
    with pytest.raises(InputError, match="among the parts"):
        merge(parts, output=tmp_path / "." / "2.json")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"shard": shard}, "I/N") for shard in ("0/2", "3/2", "2", (1.5, 2), None)),
        ({"output": None}, "needs output"),
        ({"algorithm": "domination"}, "cannot be split"),
        ({"through": 0}, "through cannot"),
        ({"batches": 2}, "batches cannot"),
    ],
)
def test_what_cannot_be_split(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        solve_shard(GRID, **{"shard": "1/2", "output": tmp_path / "1.json"} | options)


def test_a_checkpoint_keeps_its_shard_and_split(tmp_path, monkeypatch):
    part, saved, unsplit = (tmp_path / name for name in ("1.json", "1.npz", "all.npz"))
    with monkeypatch.context() as patch:
        before_the_search(patch, lambda bounds, _: bounds.shard.split.update(test="a"))
        solve_shard(GRID, "1/2", part, checkpoint=saved)
    assert read_part(solve_shard(GRID, "1/2", part, checkpoint=saved))["split"]["test"] == "a"
    hyperbolicity(GRID, checkpoint=unsplit)
    with pytest.raises(InputError, match="not split"):
        solve_shard(GRID, "1/2", part, checkpoint=unsplit)
    with pytest.raises(InputError, match="of shard 1/2"):
        solve_shard(GRID, "2/2", part, checkpoint=saved)
    with pytest.raises(InputError, match="of shard 1/2"):
        hyperbolicity(GRID, checkpoint=saved)

    monkeypatch.setitem(SOLVERS, "cells", Entry(**vars(SOLVERS["cells"]) | {"split_revision": 1}))
    uppers = []
    before_the_search(monkeypatch, lambda bounds, _: uppers.append(bounds.upper))
    assert "test" not in read_part(solve_shard(GRID, "1/2", part, checkpoint=saved))["split"]
    assert uppers[0] > len(GRID)


def test_lower_bounds_are_passed_on_and_measured_again(tmp_path, monkeypatch):
    monkeypatch.setattr("hyperdom._run.share.INTERVAL_SECONDS", 0)
    monkeypatch.setattr("hyperdom._run.share._WORK_PER_EXCHANGE", 0)
    run = {"graph_sha256": hyperbolicity(GRID).graph_sha256, "algorithm": "auto", "shards": 2}
    claims = [
        run | {"lower": 50, "witness_vertices": [0, 1, 9, 10]},
        run | {"lower": 60, "witness_vertices": [0, 8, 72, 81]},
        run | {"lower": "8", "witness_vertices": CORNERS},
        run | {"lower": 8, "witness_vertices": CORNERS, "graph_sha256": "0"},
    ]
    for i, text in enumerate([*map(json.dumps, claims), "{", "[]"]):
        (tmp_path / f".junk{i}.lower").write_text(text)
    lowers = []

    def find_the_corners(bounds, control):
        lowers.append(bounds.lower)
        if bounds.shard.index == 0:
            bounds.raise_lower(16, CORNERS)
            control.check()
            solve_shard(GRID, "2/2", tmp_path / "2.json").unlink()

    before_the_search(monkeypatch, find_the_corners)
    solve_shard(GRID, "1/2", tmp_path / "1.json")
    assert not list(tmp_path.glob(".*.json.*"))
    solve_shard(GRID, "2/2", tmp_path / "2.json")
    assert lowers == [2, 16, 16]


def test_progress_keeps_a_shares_bound_apart():
    state = RunState(None, Control(), Bounds(2, 99, shard=Shard(1, 4)))
    state.bounds.cap(7)
    assert progress._line(state, "").startswith("δ ≥ 1  share 2/4 ≤ 3.5  ")
