"""Snakemake from end to end, on generated and local graphs."""

import base64
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import networkx as nx
import psutil
import pytest
from loopback import reply, serving
from pages import examples
from workflows import SQUARE, command, configure, jobs_in, only, snakemake, table

from hyperdom import hyperbolicity

pytestmark = pytest.mark.slow


def files_of(project, graph):
    outputs = [*(project / "data").rglob("*"), *(project / "results").rglob("*")]
    own = (path for path in outputs if graph in str(path.relative_to(project)))
    return {path: path.stat().st_mtime_ns for path in own}


def test_the_smoke_suite_builds_everything_once_as_the_tutorial_says(project):
    page = "docs/tutorials/reproduce.md"
    (summary, towns), (entry,) = examples(page, "text"), examples(page, "yaml")
    assert set(examples(page, "sh")) == {
        "python3 run.py snakemake --cores 2 --config suite=smoke\n"
    }
    output = snakemake(project, "suite=smoke", hooks=True)
    assert all(line in output for line in ["Runs: 4 match", *summary.splitlines()])
    for name in ("table1", "table2"):
        row = table(project, name, "smoke")["grid300-10"]
        assert {row[column] for column in row if column.endswith("status")} == {"match"}
        for suffix in ("md", "tex"):
            assert "grid300-10" in (project / f"results/smoke/{name}.{suffix}").read_text()
    plots = ("heatmap", "heatmap-work", "levels-grid300-10-k10-r1.5", "live-grid60-10")
    for name in ("solvers", "bounds", "hyperbolicity", *plots):
        assert len((project / f"figures/smoke/{name}.csv").read_text().splitlines()) > 1
        assert (project / f"figures/smoke/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (project / f"figures/smoke/{name}.pdf").read_bytes().startswith(b"%PDF")
    before, config = files_of(project, "grid300-10"), project / "config.yaml"

    (project / "towns.csv").write_text(towns)
    config.write_text(config.read_text().replace("\ngraphs:\n", f"\n{entry}"))
    snakemake(project, "suite=smoke", flags=["publish"])
    assert files_of(project, "grid300-10") == before
    row = table(project, "table2", "smoke")["towns"]
    assert (row["auto_delta"], row["auto_status"]) == ("1.0", "computed")
    assert "Nothing to be done" in snakemake(project, "suite=smoke")
    page = (project / "docs/smoke/README.md").read_text()
    headings = ["Verdict", "Table 1", "Table 2", "δ of each input", "Further figures", "Setup"]
    assert re.findall(r"(?m)^## ([^:\n]*)", page) == headings
    assert "grid300-10: match by auto, cells" in page and "a certificate proves δ" in page
    assert all(
        (project / "docs/smoke" / link).exists() for link in re.findall(r"\]\((.*?)\)", page)
    )
    assert table(project, "hyperbolicity", "smoke")["towns"]["delta"] == "1.0"
    snakemake(project, "suite=smoke", flags=["--report", "report.html"])
    report = (project / "report.html").read_text()
    assert all(text in report for text in ("table2.html", "claims.html", "bounds.png", "A diamond"))


def test_a_users_graph_is_solved_whole_unless_it_asks_for_its_largest_block(project):
    graph = nx.complete_graph(30)
    nx.add_cycle(graph, [0, *range(30, 53)])
    graph.add_edge(60, 61)
    nx.write_edgelist(graph, project / "g.txt", data=False)
    block = {"path": "g.txt", "largest_block": True, **only("auto")}
    configure(project, {"whole": "g.txt", "block": block})
    snakemake(project, flags=["table2"])
    whole, block = map(table(project, "table2").get, ["whole", "block"])
    deltas = {whole[f"{solver}_delta"] for solver in ("far_apart", "domination", "auto")}
    assert (deltas, whole["note"]) == ({"6.0"}, "")
    assert (block["auto_delta"], block["note"]) == ("0.0", "δ of its largest block only")


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("suite: quick", "graphs:\n  mine: g.txt\nsuite: quick", "graphs"),
        ("\nsuites:", "\n  froz: g.txt\nsuites:", "froz"),
    ],
)
def test_a_repeated_key_of_the_config_is_refused_by_name(project, old, new, key):
    config = project / "config.yaml"
    config.write_text(config.read_text().replace(old, new))
    output = snakemake(project, flags=["--dry-run"], succeeds=False)
    assert re.search(rf"config.yaml, line \d+: '{key}' is also on line \d+; join", output)


def test_the_full_suite_can_be_planned(project):
    plan = snakemake(project, "suite=full", flags=["--dry-run"])
    assert "runs/t.CAL/domination-50-33-22-14-9-6-4-2-1-0.json" in plan
    assert "figures/full/levels-froz-k27-r1.5.pdf" in plan
    assert plan.count("\nrule fetch:") + plan.count("\nlocalrule fetch:") == 11


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_run_carries_on_from_its_checkpoint(project, ending):
    nx.write_edgelist(nx.random_regular_graph(3, 1200, 1), project / "slow.txt", data=False)
    slow = {"path": "slow.txt", "dom_dist": 3, "time_limit": 6, **only("domination")}
    configure(project, {"slow": slow})
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command(), cwd=project, start_new_session=True, **quiet) as first:
        while first.poll() is None and not list(project.glob("checkpoints/**/[!.]*.npz")):
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGSTOP)
        refusal = snakemake(project, succeeds=False, hooks=True)
        jobs = psutil.Process(first.pid).children(recursive=True)
        (solver,) = (job for job in jobs if job.status() != "zombie" and "solve" in job.cmdline())
        os.killpg(first.pid, ending)
        # The solver is the last to react, as when it is within a long step.
        for process in [first, *(job for job in jobs if job != solver), solver]:
            time.sleep(2 * (process is solver))
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGCONT)
        psutil.wait_procs([solver], timeout=5)
    assert "already running in this folder" in refusal
    path = "results/quick/runs/slow/domination-3-1-0.json"
    snakemake(project, flags=[path], hooks=True)
    record = json.loads((project / path).read_text())
    assert record["resumed"] == 1 and record["stopped"] != "interrupt"
    assert not list(project.glob("checkpoints/**/*.npz"))


def test_shards_are_scattered_and_gathered_and_go_on_under_a_higher_limit(project):
    nx.write_edgelist(nx.random_regular_graph(3, 200, 1), project / "g.txt", data=False)
    split = {"shards": 2, "threads": 2, **only("auto")}
    graphs = {"g": {"path": "g.txt", **split}, "gone": {"url": "http://127.0.0.1/gone", **split}}
    configure(project, graphs, keep_checkpoints=True)
    paths = [f"results/quick/runs/{graph}/auto.json" for graph in graphs]

    def merged(*settings):
        snakemake(project, *settings, flags=paths)
        return [json.loads((project / path).read_text()) for path in paths]

    stopped, gone = merged("time_limit=0")
    assert (stopped["delta"], stopped["stopped"]) == (None, "time limit") and gone["unavailable"]
    finished, _ = merged()
    assert stopped["lower"] <= finished["delta"] == hyperbolicity(project / "g.txt").delta
    parts = [json.loads(path.read_text()) for path in project.glob("results/**/g/auto/*.json")]
    assert [(part["threads"], part["resumed"]) for part in parts] == [(2, 1)] * 2
    assert finished["cpu_seconds"] == pytest.approx(sum(part["cpu_seconds"] for part in parts))


def test_adding_a_graph_that_is_missing_at_first(project):
    def tables(*settings, **options):
        return snakemake(project, *settings, flags=["table1", "table2", "summary"], **options)

    (project / "it's mine.txt").write_text("n;{a};$(b)\n1;é;b\n2;b;c\n3;c;d\n4;d;é\n")
    first = {"path": "it's mine.txt", "columns": ["{a}", "$(b)"], **only("domination")}
    configure(project, {"first": first})
    snakemake(project, flags=["table2"])
    assert "é – b" in (project / "logs/prepare/first.log").read_text()
    before = files_of(project, "first")
    assert len(before) >= 4

    late = {"url": "http://127.0.0.1/late.txt", **only("cells")}
    configure(project, {"first": first, "late": late})
    tables()
    summary = (project / "results/quick/summary.md").read_text()
    assert "late: offline is set. Put late.txt into data/manual/late/." in summary
    assert table(project, "table1")["late"]["status"] == "unavailable"
    assert "Nothing to be done" in tables()
    assert table(project, "table2")["first"]["domination_delta"] == "1.0"
    assert "late is unavailable, and strict" in tables("strict=true", succeeds=False)
    snakemake(project)

    (project / "data/manual/late").mkdir(parents=True)
    (project / "data/manual/late/late.txt").write_text(SQUARE)
    snakemake(project, flags=["results/graphs/late.json"])
    assert json.loads((project / "results/graphs/late.json").read_text())["edges"] == 4
    tables()
    assert table(project, "table2")["late"]["cells_delta"] == "1.0"
    assert "Nothing to be done" in tables("mirror=elsewhere")
    assert files_of(project, "first") == before


def test_odd_paths_secret_urls_and_further_solvers(project, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    project = project.rename(project.with_name("{a} <a>"))
    mine = project / "~a {b} <b> 'c' \"d\" $e.txt"
    mine.write_text(SQUARE)
    with serving() as server:
        url = server.url.replace("//", "//me:hunter2@")
        server.routes = {"/far.txt?token=hunter2": [reply(SQUARE.encode())]}
        graphs = {
            "mine": {"path": mine.name, **only("brute")},
            "far": {"url": f"{url}/far.txt?token=hunter2", **only("auto")},
            "gone": {"url": f"{url}/{{b}}<b>.txt", **only("auto")},
        }
        configure(project, graphs)
        settings = ("offline=false", f"mirror={url}/mirror")
        output = snakemake(project, *settings, flags=["--printshellcmds"], hooks=True)
        assert table(project, "table2")["mine"]["brute_delta"] == "1.0"
        assert table(project, "table1")["far"]["edges"] == "4"
        assert "HTTP 404. Put {b}<b>.txt into" in output
        output += snakemake(project, *settings, flags=["--report", "report.html"])
        os.utime(mine)
        assert jobs_in(snakemake(project, *settings)) - {"all"} == {"ask_again"}

        # Another graph, of the same size and with an old date. Snakemake's records are not needed.
        mine.write_text(SQUARE.replace("3 0", "3 4"))
        os.utime(mine, (5, 5))
        record = "results/quick/runs/mine/brute.json"
        snakemake(project, *settings, flags=[record, "--rerun-triggers", "mtime"])
        assert json.loads((project / record).read_text())["delta"] == 0
        strict = ["data/raw/gone"]
        output += snakemake(project, *settings, "strict=true", flags=strict, succeeds=False)

    assert "Error in rule fetch" in output and "hunter2" not in output
    for path in project.rglob("*"):
        if path.is_file() and path != project / "config.yaml":
            content = path.read_bytes()
            embedded = map(base64.b64decode, re.findall(rb"base64,([\w+/]{40,}=*)", content))
            assert not any(b"hunter2" in part for part in (content, *embedded)), path


def test_the_params_that_release_0_2_stored_are_not_quoted(project):
    configure(project, {"g": "http://me:hunter2@127.0.0.1/g.txt?token=hunter2"})
    rules = project / "workflow/rules/graphs.smk"
    today = rules.read_text()
    plain = '{"sources": [{"url": config["graphs"]["g"]}]}'
    rules.write_text(today.replace("PLAN.origin(wildcards.graph)", plain))
    snakemake(project, flags=["data/raw/g"])
    rules.write_text(today)
    output = snakemake(project, flags=["data/raw/g", "--dry-run"])
    assert "before: " in output and "hunter2" not in output


def test_a_steps_messages_name_config_keys(tmp_path):
    (tmp_path / "fetched.json").write_text(json.dumps({"file": "any.txt"}))
    step = ["prepare", tmp_path, '{"columns": [1]}', "false", tmp_path / "block.npz"]
    done = subprocess.run(
        [sys.executable, "-m", "hyperdom._experiments", *step], capture_output=True, text=True
    )
    assert done.stderr.startswith("hyperdom: columns must be two")


def test_a_wrong_result_fails_every_run_and_stays_in_the_tables(project):
    configure(project, {"grid300-10": {"grid": 6, **only("domination")}})
    for _ in range(2):
        assert "not 90,211" in snakemake(project, succeeds=False)
    assert table(project, "table2")["grid300-10"]["domination_status"] == "mismatch"


def test_an_unknown_key_gets_one_message(project):
    output = snakemake(project, "siute=smoke", succeeds=False)
    assert "config.yaml: unknown key 'siute'" in output
    assert "Traceback" not in output


def test_points_and_weights_reach_the_tables(project):
    (project / "box.csv").write_text("name,x,y,class\na,0,0,7\nb,0.3,0,1\nc,0.3,0.4,2\nd,0,0.4,1\n")
    (project / "ring.csv").write_text("from,to,km\na,b,1.5\nb,c,2.25\nc,d,1.5\nd,a,2.25\nd,e,9\n")
    box = {"path": "box.csv", "metric": "euclidean", "drop_columns": ["class"]}
    ring = {"path": "ring.csv", "weight": "km", "solve_in": {"brute": ["quick"]}}
    (project / "line.csv").write_text("x,y\n" + "".join(f"{x},0\n" for x in range(99)))
    late = {"path": "line.csv", "metric": "cityblock", "all_columns": True, "time_limit": 0}
    box["shards"] = ring["shards"] = 2
    configure(project, {"box": box, "ring": ring, "late": late})
    snakemake(project)
    assert "Runs: 3 computed, 1 stopped" in (project / "results/quick/summary.md").read_text()
    sizes, runs = table(project, "table1"), table(project, "table2")
    assert [sizes[name]["diameter"] for name in ("box", "ring")] == ["0.5", "3.75"]
    assert round(float(runs["box"]["auto_delta"]), 12) == 0.1
    assert runs["ring"]["auto_delta"] == runs["ring"]["brute_delta"] == "1.5"
    assert "euclidean" in runs["box"]["note"] and runs["box"]["cells_status"] == "not run"
    assert "[0, 98]" in (project / "results/quick/table2.md").read_text()

    configure(project, {"box": box | {"solve_in": {"cells": ["quick"]}}})
    assert "box: cells goes with graphs" in snakemake(project, succeeds=False)
