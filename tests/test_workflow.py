"""Snakemake from end to end, on generated and local graphs."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
SQUARE = "0 1\n1 2\n2 3\n3 0\n"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "a project"
    shutil.copytree(ROOT / "workflow", folder / "workflow")
    (folder / "data").mkdir()
    for name in ("Snakefile", "config.yaml", "data/published.csv"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def snakemake(project, *settings, flags=(), succeeds=True):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *flags]
    command += ["--config", "offline=true", *settings]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout + done.stderr


def configure(project, graphs):
    config = {"suite": "quick", "graphs": graphs, "suites": {"quick": {}}}
    (project / "config.yaml").write_text(yaml.safe_dump(config))


def table(project, name, suite="quick"):
    with (project / "results" / suite / f"{name}.csv").open() as stream:
        return {row["graph"]: row for row in csv.DictReader(stream)}


def files_of(project, graph):
    outputs = [*(project / "data").rglob("*"), *(project / "results").rglob("*")]
    own = (path for path in outputs if graph in str(path.relative_to(project)))
    return {path: path.stat().st_mtime_ns for path in own}


def test_the_smoke_suite_builds_everything_once(project):
    assert "Runs: 2 match" in snakemake(project, "suite=smoke")
    for name in ("table1", "table2"):
        row = table(project, name, "smoke")["grid300-10"]
        assert {row[column] for column in row if column.endswith("status")} == {"match"}
        for suffix in ("md", "tex"):
            assert "grid300-10" in (project / f"results/smoke/{name}.{suffix}").read_text()
    for name in ("heatmap", "levels-grid300-10-k10-r1.5", "live-grid60-10"):
        assert (project / f"figures/smoke/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (project / f"figures/smoke/{name}.pdf").read_bytes().startswith(b"%PDF")
    assert "Nothing to be done" in snakemake(project, "suite=smoke")


def test_the_full_suite_can_be_planned(project):
    plan = snakemake(project, "suite=full", flags=["--dry-run"])
    assert "runs/t.CAL/domination-50-33-22-14-9-6-4-2-1-0.json" in plan
    assert "figures/full/levels-froz-k27-r1.5.pdf" in plan


def test_adding_a_graph_that_is_missing_at_first(project):
    (project / "it's mine.txt").write_text(SQUARE)
    graphs = {"first": "it's mine.txt"}
    configure(project, graphs)
    snakemake(project)
    before = files_of(project, "first")
    assert len(before) >= 4

    configure(project, graphs | {"late": "http://127.0.0.1/late.txt"})
    assert "late: offline is set. Put late.txt into data/manual/." in snakemake(project)
    assert table(project, "table1")["late"]["status"] == "unavailable"
    assert table(project, "table2")["first"]["domination_delta"] == "1.0"
    assert "late is unavailable, and strict" in snakemake(project, "strict=true", succeeds=False)
    snakemake(project)

    (project / "data/manual").mkdir()
    (project / "data/manual/late.txt").write_text(SQUARE)
    snakemake(project)
    assert table(project, "table2")["late"]["cells_delta"] == "1.0"
    assert "Nothing to be done" in snakemake(project, "mirror=elsewhere")
    assert files_of(project, "first") == before


def test_a_wrong_result_fails_every_run_and_stays_in_the_tables(project):
    configure(project, {"grid300-10": {"grid": 6}})
    for _ in range(2):
        assert "not 90,211" in snakemake(project, succeeds=False)
    assert table(project, "table2")["grid300-10"]["domination_status"] == "mismatch"


def test_an_unknown_key_gets_one_message(project):
    output = snakemake(project, "siute=smoke", succeeds=False)
    assert "config.yaml: unknown key 'siute'" in output
    assert "Traceback" not in output
