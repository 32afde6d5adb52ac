"""Running Snakemake in a copy of the project."""

import csv
import re
import subprocess
import sys

import yaml

from hyperdom._solvers.registry import SOLVERS

SQUARE = "0 1\n1 2\n2 3\n3 0\n"


def command(*settings, flags=()):
    start = [sys.executable, "-m", "snakemake", "--cores", "2"]
    return [*start, *flags, "--config", "offline=true", *settings]  # the last value counts


def snakemake(project, *settings, flags=(), succeeds=True, hooks=False):
    """The hooks lock the folder, load every kernel and print the summary."""
    flags = [*flags, *["--no-hooks"] * (not hooks)]
    done = subprocess.run(
        command(*settings, flags=flags), cwd=project, capture_output=True, text=True
    )
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout + done.stderr


def configure(project, graphs, **suite):
    config = {"suite": "quick", "graphs": graphs, "suites": {"quick": suite}}
    (project / "config.yaml").write_text(yaml.safe_dump(config))


def only(solver):
    """A graph's keys for one run."""
    return {"solve_in": {name: [] for name in SOLVERS} | {solver: ["quick"]}}


def jobs_in(output):
    return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", output, re.MULTILINE))


def table(project, name, suite="quick"):
    with (project / "results" / suite / f"{name}.csv").open() as stream:
        return {row.get("graph") or row["name"]: row for row in csv.DictReader(stream)}
