"""Stopping anywhere, or being killed, and going on."""

import json
import random
import shutil
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from graphs import StopAfter, csr, cycle_with_chords, exact_by, holed_grid
from places import STORED
from routes import METHODS, auto_in_turns, triples_by

from hyperdom import InputError, hyperbolicity
from hyperdom._formats.read import read_graph
from hyperdom._run import checkpoint as _checkpoint
from hyperdom._run.checkpoint import Checkpoint
from hyperdom._run.state import RunState
from hyperdom._runtime.control import Control
from hyperdom._solvers import far_apart
from hyperdom._solvers.bounds import Bounds, Place
from hyperdom._solvers.brute import solver as brute
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.cells import solver as cells_solver
from hyperdom._solvers.cells.branch_and_bound import Policy
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination import passes, top_level
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.far_apart.solver import FarApart
from hyperdom._solvers.registry import SOLVERS
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples import deep_vertices, long_pairs, sample

UNFINISHED = STORED / "unfinished-v1"
IN_VERSION_1 = ["auto", "domination", "far-apart", "cells", "triples", "brute"]
STORED_GRAPH = STORED / "prepared-v2.npz"

# Without climbs, the search itself has to find the best quadruple, whatever it skips on resuming.
MAKERS = {
    "brute": Brute,
    "domination": lambda: Domination((2, 1, 0)),
    "far-apart": lambda: FarApart(0),
    "cells": lambda: CellSolver(Policy(local_searches=False, most_quadruples=300)),
    "triples": lambda: triples_by(METHODS, nearness_bytes=0, peeled_at_once=2),
    "auto": lambda: auto_in_turns("cells", 2, small=6),
}


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr(brute, "SLICE_WORK", 20_000)
    monkeypatch.setattr(passes, "ROUND_SECONDS", 0)
    monkeypatch.setattr(top_level, "BAND_PAIRS", 50)
    monkeypatch.setattr(far_apart.solver, "ROUND_PAIRS", 5)
    monkeypatch.setattr(far_apart.solver, "BAND_FAR_PAIRS", 60)
    monkeypatch.setattr(deep_vertices, "ENDS_AT_ONCE", 8)
    monkeypatch.setattr(long_pairs, "DIAGONALS_AT_ONCE", 20)


def run_briefly(graph, solver, path, marks, threads, monkeypatch):
    """Resume, and stop at the first check after some places have been marked."""
    state = RunState(solver, StopAfter(10**9, threads), Bounds(0, 10**6))
    checkpoint, made, mark = Checkpoint(path, "graph", {}, state), count(1), Bounds.mark

    def counted(bounds, place):
        mark(bounds, place)
        if next(made) > marks:
            state.control.checks_left = 0

    checkpoint.resume()
    with monkeypatch.context() as patch:
        patch.setattr(Bounds, "mark", counted)
        answer = solve_graph(graph, solver, state.control, state.bounds)
    checkpoint.save()
    return answer


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", MAKERS)
def test_a_run_in_many_short_parts(tmp_path, monkeypatch, short_steps, name, seed):
    rng = random.Random(seed)
    parts = [holed_grid(seed, 5, 14), cycle_with_chords(seed, 50, 60), nx.cycle_graph(5)]
    graph = nx.disjoint_union_all(parts)
    expected, whole, last = exact_by(Brute(), graph), csr(graph), (0, 10**6)
    for runs in range(1, 500):
        marks, threads = rng.randint(2, 3 + runs // 3), rng.randint(1, 3)
        answer = run_briefly(whole, MAKERS[name](), tmp_path / "c", marks, threads, monkeypatch)
        assert last[0] <= answer.lower <= expected <= answer.upper <= last[1]
        last = answer.lower, answer.upper
        if not answer.stopped:
            break
    assert last == (expected, expected)
    assert runs > 1


def test_the_level_counts_of_the_parts_add_up(tmp_path, monkeypatch, short_steps):
    graph, at_once = csr(holed_grid(1, 9, 16)), MAKERS["domination"]()
    solve_graph(graph, at_once, StopAfter(10**9))
    for runs in count():  # noqa: B007
        in_parts = MAKERS["domination"]()
        if not run_briefly(graph, in_parts, tmp_path / "c", 3, 1, monkeypatch).stopped:
            break
    assert runs > 3
    assert in_parts.report() == at_once.report()


def saved_state(path):
    with np.load(path) as stored:
        return json.loads(stored["state"].tobytes())


# The command, in short steps that it saves at once and reports. It hangs after its first argument's
# number of them, so that it is sure to be killed before its end.
IN_STEPS = """
import itertools, os, sys, time
from hyperdom import _cli, _costs
from hyperdom._run import checkpoint as _checkpoint
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.brute import solver as brute
from hyperdom._solvers.domination import passes, top_level
from hyperdom._solvers.far_apart import solver as far_apart
from hyperdom._solvers.triples import plan

passes.ROUND_SECONDS = _costs.SMALL_GRAPH_WORK = _costs.SMALL_WHOLE_WORK = 0
brute.SLICE_WORK = 400_000
top_level.BAND_PAIRS, far_apart.ROUND_PAIRS = 50, 20
plan.Planner.plan = lambda *_: plan.Step(1, None, 0)
plan.Budget.peeled_at_once = 4
os.fsync = lambda _: None
steps, mark, unsaved = itertools.count(), Bounds.mark, set()
_checkpoint.Checkpoint.save_if_due = lambda self: unsaved and unsaved.pop() and self.save()

def reported(bounds, place):
    mark(bounds, place)
    unsaved.add("step")
    print("step", flush=True)
    time.sleep(600 * (next(steps) == int(sys.argv[1])))

Bounds.mark = reported
_cli.main(sys.argv[2:])
"""


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_being_killed_at_random_moments(tmp_path, algorithm):
    checkpoint, rng = tmp_path / "run.npz", random.Random(1)

    def command(steps):
        options = ["--algorithm", algorithm, "--checkpoint", checkpoint, "--threads", "1", "--json"]
        options += ["--radii", "2,1,0"] * (algorithm == "domination")
        return [sys.executable, "-c", IN_STEPS, str(steps), "solve", STORED_GRAPH, *options]

    def to_the_end():
        *steps, record = subprocess.check_output(command(-1)).splitlines()
        return len(steps), json.loads(record)

    all_steps, undisturbed = to_the_end()
    checkpoint.unlink()
    share = all_steps // 3
    for _ in range(2):
        with subprocess.Popen(command(share + 1), stdout=subprocess.PIPE) as process:
            for _ in range(share + 1):
                assert process.stdout.readline() == b"step\n"
            time.sleep(rng.uniform(0, 0.004))
            process.kill()
    killed = saved_state(checkpoint)
    steps_left, record = to_the_end()
    assert (record["delta"], record["resumed"]) == (undisturbed["delta"], 2)
    assert steps_left <= all_steps - 2 * share + 8
    # The first steps only set a search up, so a kill among them may find no progress saved.
    assert steps_left < all_steps or share < 4
    assert record["seconds"] > killed["seconds"] > 0
    assert record["cpu_seconds"] > killed["cpu_seconds"] > 0
    assert list(tmp_path.iterdir()) == [checkpoint]


def test_a_finished_checkpoint_answers_without_a_search(tmp_path):
    graph = nx.grid_2d_graph(20, 30)
    first = hyperbolicity(graph, checkpoint=tmp_path / "c")
    again = hyperbolicity(graph, checkpoint=tmp_path / "c", time_limit=0)
    assert (again.delta, again.witness, again.choices) == (19, first.witness, first.choices)


def test_only_the_total_time_limit_counts_earlier_runs(tmp_path, monkeypatch):
    options = {"graph": nx.cycle_graph(8), "algorithm": "brute", "checkpoint": tmp_path / "c"}
    with monkeypatch.context() as patch:
        patch.setattr(Control, "seconds", 1000)
        assert hyperbolicity(time_limit=0, **options).stopped == "time limit"
    assert hyperbolicity(total_time_limit=900, **options).stopped == "time limit"
    finished = hyperbolicity(time_limit=900, **options)
    assert (finished.delta, finished.resumed) == (2, 2)
    assert finished.seconds > 1000


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"graph": nx.cycle_graph(10)}, "of another graph"),
        ({"dom_dist": 3}, r"other parameters \(algorithm='domination' dom_dist=2\)"),
        ({"dom_dist": None, "algorithm": "cells"}, "other parameters"),
    ],
)
def test_another_problems_checkpoint_is_refused_and_kept(tmp_path, changes, message):
    options = {"graph": nx.cycle_graph(9), "dom_dist": 2, "checkpoint": tmp_path / "c"}
    hyperbolicity(**options)
    before = (tmp_path / "c").read_bytes()
    with pytest.raises(InputError, match=message):
        hyperbolicity(**options | changes)
    assert (tmp_path / "c").read_bytes() == before


@pytest.mark.parametrize("damage", [lambda data: b"notes", lambda data: data[:-40], lambda _: b""])
def test_a_file_that_is_no_checkpoint_is_left_alone(tmp_path, damage):
    path = tmp_path / "c"
    hyperbolicity(nx.cycle_graph(9), checkpoint=path)
    path.write_bytes(content := damage(path.read_bytes()))
    with pytest.raises(InputError, match="no checkpoint, or a damaged one"):
        hyperbolicity(nx.cycle_graph(9), checkpoint=path)
    assert path.read_bytes() == content


def test_a_full_disk_does_not_cost_the_result(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(_checkpoint.np, "savez", fail)
    result = hyperbolicity(nx.cycle_graph(8), checkpoint=tmp_path / "c")
    assert result.delta == 2
    assert "No space left on device" in result.notes[0]


@pytest.mark.parametrize("name", [*IN_VERSION_1, "domination-second-pass"])
def test_checkpoints_stored_in_version_1_resume(tmp_path, name):
    path = Path(shutil.copy(STORED / f"checkpoint-v1-{name}.npz", tmp_path))
    saved = saved_state(path)
    assert saved["place"]["within"]
    stored = nx.Graph(np.load(STORED_GRAPH)["edges"].tolist())
    result = hyperbolicity(STORED_GRAPH, checkpoint=path, **saved["problem"])
    assert (result.delta, result.resumed) == (exact_by(Brute(), stored) / 2, 1)


def go_on(path, name):
    """The answer and the notes, from a solver that cannot climb to the best quadruple."""
    labelled, saved = read_graph(UNFINISHED / "graph.npz"), saved_state(path)
    expected = solve_graph(labelled.graph, Brute(), Control()).lower
    assert saved["lower"] < expected
    state = RunState(MAKERS[name](), Control(), Bounds(0, 10**6))
    Checkpoint(path, labelled.checksum(), saved["problem"], state).resume()
    assert (state.bounds.lower, state.bounds.upper) == (saved["lower"], saved["upper"])
    answer = solve_graph(labelled.graph, state.solver, state.control, state.bounds)
    assert answer.lower == answer.upper == expected
    return state.bounds.notes


@pytest.mark.parametrize("name", IN_VERSION_1)
def test_version_1_checkpoints_that_have_yet_to_find_delta(name):
    """Each was saved at the last check before the best quadruple turned up."""
    notes = go_on(UNFINISHED / f"{name}.npz", name)
    # Only that search has changed its order since.
    assert all("search of triples" in note for note in notes) and (notes or name != "triples")


def test_a_version_1_checkpoint_in_which_auto_has_changed_solver(tmp_path):
    path = Path(shutil.copy(UNFINISHED / "auto.npz", tmp_path))
    saved = saved_state(path)
    assert saved["report"]["choices"][0]["solvers"] == ["triples", "cells"]
    result = hyperbolicity(UNFINISHED / "graph.npz", checkpoint=path)
    assert result.delta == 5 > saved["lower"] / 2
    assert result.choices[0]["solvers"][:2] == ["triples", "cells"]
    assert result.seconds > saved["seconds"] and result.cpu_seconds is None
    assert result.history[: len(saved["history"]) - 1] == saved["history"][:-1]


@pytest.mark.parametrize("name", IN_VERSION_1)
def test_a_place_of_another_revision_is_given_up_and_the_bounds_kept(tmp_path, monkeypatch, name):
    MAKERS[name]()
    (kind,) = (kind for kind in Place.__subclasses__() if kind.search == name)
    monkeypatch.setattr(kind, "revision", 99)
    path = shutil.copy(UNFINISHED / f"{name}.npz", tmp_path)
    (note,) = go_on(Path(path), name)
    assert f"search of {name}" in note and "repeated" in note
    problem = saved_state(path)["problem"]
    assert hyperbolicity(UNFINISHED / "graph.npz", checkpoint=path, **problem).notes == [note]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "module", "order"),
    [("cells", cells_solver, "search_order"), ("triples", sample, "tree_order")],
)
def test_a_place_under_another_numbering_is_given_up(
    tmp_path, monkeypatch, short_steps, name, module, order, seed
):
    graph, path = csr(cycle_with_chords(seed, 120, 140)), tmp_path / "c"
    assert run_briefly(graph, MAKERS[name](), path, 3, 1, monkeypatch).stopped
    usual = getattr(module, order)
    monkeypatch.setattr(module, order, lambda *arguments: usual(*arguments)[::-1])
    state = RunState(MAKERS[name](), Control(), Bounds(0, 10**6))
    Checkpoint(path, "graph", {}, state).resume()
    answer = solve_graph(graph, state.solver, state.control, state.bounds)
    assert answer.lower == answer.upper == solve_graph(graph, Brute(), Control()).lower
    assert "repeated" in state.bounds.notes[0]
