"""A `path` that stands for many inputs. One job goes through them all, as `hyperdom table` does."""

import glob
import math
import os
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError
from hyperdom._experiments.compare import upper_bound
from hyperdom._formats.source import NO_DATA
from hyperdom._metric.read import as_space
from hyperdom._options import ReadOptions, RunOptions, TableOptions, pick
from hyperdom._run.record import FORMAT_VERSION, machine_keys
from hyperdom._runtime.atomic import write_json
from hyperdom._runtime.control import Control, one_blas_thread
from hyperdom._runtime.machine import peak_bytes
from hyperdom._solvers.registry import chosen_method
from hyperdom._statistics.members import Members, members_of
from hyperdom._statistics.table import Table, mean_columns


def is_collection(path: str, reading: ReadOptions) -> bool:
    if Path(path).is_file():
        return len(list(islice(members_of(path, reading), 2))) > 1
    return Path(path).is_dir() or bool(matches(path))


def matches(pattern: str) -> list[Path]:
    """A path that exists is no pattern. A folder gives way to any matches within it."""
    if Path(pattern).exists():
        return [Path(pattern)]
    found = {Path(path) for path in glob.glob(pattern, recursive=True)}  # noqa: PTH207
    found -= {parent for path in found for parent in path.parents}
    return sorted(path for path in found if not NO_DATA.match(path.name))


def files_at(pattern: str) -> list[Path]:
    """All that its members are read from."""
    within = (matches(f"{glob.escape(str(path))}/**") or [path] for path in matches(pattern))
    return [file for files in within for file in files]


def _members(path: str, reading: ReadOptions) -> Members:
    if Path(path).exists():
        return members_of(path, reading)
    found = matches(path)
    root = os.path.commonpath([member.parent for member in found])
    return members_of({str(member.relative_to(root)): member for member in found}, reading)


def solve_members(path: str, options: dict[str, Any], threads: int, output: Path) -> None:
    """The record's δ is the largest of theirs, as a graph's is the largest of its components'."""
    reading, control = pick(ReadOptions, options), Control(threads)
    running = pick(RunOptions, options | {"threads": threads})
    table = Table(reading, chosen_method(options), running, TableOptions())
    distances = {key: options[key] for key in ("metric", "weight") if key in options}
    members = {
        str(row["name"]): {"unavailable": row["error"]} if row["error"] else _run(row) | distances
        for row in table.rows(_members(path, reading), None, [])
    }
    if not (solved := [member for member in members.values() if "exact" in member]):
        raise InputError(next((m["unavailable"] for m in members.values()), "no inputs"), path)
    whole = {
        "lower": max(member["lower"] for member in solved),
        "upper": max(map(upper_bound, solved)),
        "stopped": next(filter(None, (member["stopped"] for member in solved)), None),
        "algorithm": options["algorithm"],
        "threads": threads,
        "seconds": control.seconds,
        "cpu_seconds": control.cpu_seconds,
        "peak_memory_mb": peak_bytes() / 1e6,
    }
    write_json(output, _run(whole) | distances | machine_keys(control) | {"members": members})


def _run(row: dict[str, Any]) -> dict[str, Any]:
    """With the keys of a run record. A row has no bounds if it was stopped while being read."""
    lower, upper = row["lower"] or 0.0, None if row["upper"] == math.inf else row["upper"]
    more = {"exact": not row["stopped"], "delta": None if row["stopped"] else lower}
    more["notes"] = list(filter(None, [row.get("notes")]))
    return {"format_version": FORMAT_VERSION, **row, "lower": lower, "upper": upper} | more


def describe_members(path: str, options: dict[str, Any], output: Path) -> None:
    reading, means = pick(ReadOptions, options), {}
    with one_blas_thread(reading.is_real):
        for name, member in _members(path, reading):
            with suppress(InputError):  # The record of its run has the cause.
                space = as_space(member, reading)
                space = space.largest_block() if options["largest_block"] else space
                means[str(name)] = mean_columns(space, reading, 0, Control())
    write_json(output, {"format_version": FORMAT_VERSION, "members": means})
