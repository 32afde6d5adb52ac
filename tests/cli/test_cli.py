import json
import os
import pty
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import redirect_stderr

import networkx as nx
import pytest
from places import STORED

from hyperdom._cli import main
from hyperdom._run import progress as _progress
from hyperdom._runtime.control import Stopped
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.domination.passes import Passes
from hyperdom._solvers.registry import SOLVERS


@pytest.fixture
def write(tmp_path):
    def write_graph(graph):
        nx.write_edgelist(graph, tmp_path / "graph.txt", data=False)
        return str(tmp_path / "graph.txt")

    return write_graph


def record_of(capsys, *arguments, status=0):
    assert main(["solve", *arguments, "--json"]) == status
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("algorithm", SOLVERS)
def test_the_record_speaks_in_the_inputs_ids(write, capsys, algorithm):
    record = record_of(capsys, write(nx.cycle_graph([0, 5, 8, 10**12])), "--algorithm", algorithm)
    expected = {"delta": 1, "lower": 1, "upper": 1, "exact": True, "nodes": 4, "edges": 4}
    assert record.items() >= {**expected, "algorithm": algorithm, "format_version": 1}.items()
    assert sorted(record["witness"]) == [0, 5, 8, 10**12]
    assert record["seconds"] >= sum(record["phase_seconds"].values()) - 0.001
    assert record["peak_memory_mb"] > 20


def test_largest_block(write, capsys):
    graph = nx.disjoint_union(nx.cycle_graph(8), nx.complete_graph(10))
    graph.add_edge(0, 8)
    whole = record_of(capsys, write(graph))
    assert (whole["delta"], whole["nodes"], whole["edges"]) == (2, 18, 54)
    block = record_of(capsys, write(graph), "--largest-block")
    assert (block["delta"], block["nodes"], block["edges"]) == (0, 10, 45)
    assert len(set(block["witness"]) & set(range(8, 18))) == 4


@pytest.mark.parametrize("options", [[], ["--largest-block"]])
@pytest.mark.parametrize(
    "edges",
    [
        [(0, 0)],
        [(0, 1)],
        [(0, 1), (1, 2), (1, 3), (3, 4)],
        [(0, 1), (1, 2), (2, 0)],
        [(0, 1), (2, 3)],
    ],
)
def test_trees_and_fewer_than_four_connected_vertices(write, capsys, edges, options):
    record = record_of(capsys, write(nx.Graph(edges)), *options)
    assert (record["delta"], len(record["witness"])) == (0, 4)


def test_parameters_reach_the_solver(write, capsys):
    file = write(nx.cycle_graph(41))
    record = record_of(capsys, file, "--dom-dist", "6", "--ratio", "1.5", "--threads", "2")
    assert record["parameters"] == {"dom_dist": 6, "ratio": 1.5, "radii": [6, 4, 2, 1, 0]}
    assert (record["delta"], record["threads"]) == (9.5, 2)
    levels = record_of(capsys, file, "--radii", "5,0")["levels"]
    assert [level["radius"] for level in levels] == [5, 0]
    assert levels[0]["considered"] >= levels[0]["explored"] > 0 == levels[1]["explored"]


def test_diagonals(tmp_path, capsys):
    (tmp_path / "a.map").write_text("type octile\nheight 3\nwidth 3\nmap\n...\n.@.\n...\n")
    assert record_of(capsys, str(tmp_path / "a.map"))["delta"] == 2
    assert record_of(capsys, str(tmp_path / "a.map"), "--diagonals", "cut")["delta"] == 1


def test_a_time_limit_gives_bounds_and_never_a_value(write, capsys, tmp_path):
    output = tmp_path / "new" / "run.json"
    arguments = [write(nx.cycle_graph(41)), "--time-limit", "0", "--output", str(output)]
    assert main(["solve", *arguments]) == 0
    assert capsys.readouterr().out.startswith("δ in [0, 10] (stopped: time limit)\nwitness")
    record = json.loads(output.read_text())
    assert (record["delta"], record["exact"], record["stopped"]) == (None, False, "time limit")


@pytest.mark.slow
@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_a_long_search_gives_bounds(write, capsys, monkeypatch, number, threads):
    second_pass = Passes.second_pass

    def interrupted(search, *arguments):
        threading.Timer(0.1, os.kill, (os.getpid(), number)).start()
        second_pass(search, *arguments)

    monkeypatch.setattr(Passes, "second_pass", interrupted)
    # One top cell makes the whole search a single task of some 10^13 quadruples.
    options = ["--radii", "50,0", "--threads", threads, "--time-limit", "60"]
    file = write(nx.random_regular_graph(4, 3000, seed=1))
    record = record_of(capsys, file, *options, status=128 + number)
    assert (record["delta"], record["stopped"]) == (None, "interrupt")
    assert 0 < record["lower"] < record["upper"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--ratio", "1"], "the ratio must be a number above 1"),
        (["--radii", "2,1"], "end in 0"),
        (["--radii", "2,0", "--dom-dist", "2"], "either --radii"),
        (["--algorithm", "brute", "--dom-dist", "2"], "go with --algorithm domination"),
        (["--output", "/dev/null/run.json"], "run.json: cannot be written"),
        (["--checkpoint", "/dev/null"], "not a regular file"),
        (["--checkpoint", "same", "--output", "same"], "--output needs a file of its own"),
        (["--threads", "0"], "--threads must be a whole number"),
        (["--encoding", "morse"], "not a known encoding"),
        (["--member", "a.txt"], "goes with a tar or zip archive"),
    ],
)
def test_bad_options_get_one_line(write, capsys, monkeypatch, tmp_path, options, message):
    monkeypatch.chdir(tmp_path)
    assert main(["solve", write(nx.cycle_graph(4)), *options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_missing_file_gets_one_line(tmp_path):
    command = [sys.executable, "-m", "hyperdom", "solve", "absent.txt"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "hyperdom: absent.txt: No such file or directory\n"


def test_a_result_that_cannot_be_saved_is_still_shown(write, capsys, monkeypatch, tmp_path):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert main(["solve", write(nx.cycle_graph(4)), "--output", str(tmp_path / "run.json")]) == 2
    shown, error = capsys.readouterr()
    assert shown.startswith("δ = 1") and "No space left" in error


def test_the_input_is_never_written_over(write, capsys):
    file = write(nx.cycle_graph(4))
    assert main(["solve", file, "--output", file]) == 2
    assert record_of(capsys, file)["delta"] == 1


def test_dominations_record_keeps_the_keys_of_release_0_1(write, capsys):
    stored = json.loads((STORED / "record-v1.json").read_text())
    record = record_of(capsys, write(nx.cycle_graph(4)), "--algorithm", "domination")
    assert record.keys() >= stored.keys()
    assert record["parameters"].keys() >= stored["parameters"].keys()


def test_info(write, capsys):
    graph = nx.disjoint_union(nx.path_graph(9), nx.grid_2d_graph(3, 3))
    assert main(["info", write(graph), "--json"]) == 0
    info = json.loads(capsys.readouterr().out)
    block = {"nodes": 9, "edges": 12, "radius": 2, "diameter": 4, "min_degree": 2, "max_degree": 4}
    assert info.items() >= (block | {"mean_eccentricity": 30 / 9, "mean_degree": 24 / 9}).items()
    assert info["whole"] == {"nodes": 18, "edges": 20, "components": 2, "blocks": 9, "diameter": 8}
    assert main(["info", write(graph)]) == 0
    assert re.search(r"^diameter +8 +4$", capsys.readouterr().out, re.MULTILINE)


def test_distribution_with_a_plot(write, capsys, tmp_path):
    plot = tmp_path / "plot.png"
    assert main(["distribution", write(nx.cycle_graph(5)), "--json", "--plot", str(plot)]) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"0.5": 5}
    assert plot.read_bytes().startswith(b"\x89PNG")


def dawdle(_solver, _graph, _bounds, control):
    with control.phase("idle"):
        time.sleep(0.5)
    raise Stopped("test")


def test_a_log_gets_plain_lines_of_progress(write, capsys, monkeypatch):
    monkeypatch.setattr(_progress, "LOG_PACE", (0, 0.01))
    monkeypatch.setattr(Brute, "solve_block", dawdle)
    command = ["solve", write(nx.cycle_graph(41)), "--algorithm", "brute"]
    main(command)
    assert re.search(r"^hyperdom: δ in \[0, 10\]  \d+ s  idle$", capsys.readouterr().err, re.M)
    main([*command, "--no-progress"])
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_one_line_that_is_redrawn_and_then_erased(write, monkeypatch):
    monkeypatch.setattr(_progress, "TERMINAL_PACE", (0, 0.05))
    monkeypatch.setattr(Brute, "solve_block", dawdle)
    ours, theirs = pty.openpty()
    with os.fdopen(ours, "rb", 0) as screen, os.fdopen(theirs, "w") as terminal:
        with redirect_stderr(terminal):
            main(["solve", write(nx.cycle_graph(41)), "--algorithm", "brute"])
        print("END", file=terminal, flush=True)
        shown = b""
        while b"END" not in shown:
            shown += screen.read(4096)
    assert shown.decode().count("\r\x1b[Kδ in [0, 10]") > 1
    assert shown.endswith(b"\r\x1b[KEND\r\n")
