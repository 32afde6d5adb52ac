"""Timing `hyperdom solve` on a graph's largest block or on real distances, as a whole process."""

import hashlib
import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from inputs import Inputs

from hyperdom._formats.read import read_graph
from hyperdom._formats.serialised import write_prepared
from hyperdom._graph.blocks import largest_block
from hyperdom._runtime.atomic import write_json
from hyperdom._wording import seconds_text

Record = dict[str, Any]
Row = dict[str, str]

REPEATS = 3
REPEATED_BELOW = 10  # seconds
WARM_BELOW = 1.5  # A run that compiles for longer is void,
MOST_STOLEN = 0.05  # and so is one of whose CPU time a virtual machine's host takes more.
RETRIED_BELOW = 60  # seconds


def solve(file: Path, *options: object, checkout: Path | None = None) -> Record:
    """With `checkout`, by the package in that folder."""
    command = [sys.executable, "-m", "hyperdom", "solve", file, "--json", "--threads", 2]
    command += ["--largest-block"] * {"--metric", "--weight"}.isdisjoint(options)
    command += ["--diagonals", "paper"] * file.name.endswith("TheFrozenSea.map")
    start, stolen = time.perf_counter(), _stolen_seconds()
    run = subprocess.run(
        [*map(str, [*command, *options])], cwd=checkout, capture_output=True, text=True
    )
    if run.returncode:
        sys.exit(run.stderr)
    own = {"process_seconds": time.perf_counter() - start}
    return json.loads(run.stdout) | own | {"stolen_seconds": _stolen_seconds() - stolen}


def is_void(run: Record) -> bool:
    is_cold = run["compile_seconds"] > max(WARM_BELOW, run["seconds"] / 20)
    return is_cold or run["stolen_seconds"] > MOST_STOLEN * 2 * run["process_seconds"]


def _stolen_seconds() -> float:
    return getattr(psutil.cpu_times(), "steal", 0)


def kept(inputs: Inputs, measure: Callable[[], Record], file: Path, *options: object) -> Record:
    """Each run is measured once, whichever tables show it."""
    key = hashlib.sha256(repr(options).encode()).hexdigest()[:8]
    if not (path := inputs.scratch / "runs" / f"{file.name}-{key}.json").exists():
        write_json(path, measure())
    return json.loads(path.read_text())


def timed(inputs: Inputs, file: Path, *options: object, known: float | None = None) -> Record:
    """The run with the median time. It exits if δ is not the one that is known."""

    def measure() -> Record:
        runs = [solve(file, *options)]
        for _ in range(REPEATS - 1):
            if is_void(runs[0]) and runs[0]["process_seconds"] < RETRIED_BELOW:
                runs = [solve(file, *options)]
        if runs[0]["process_seconds"] < REPEATED_BELOW:
            runs += [solve(file, *options) for _ in range(REPEATS - 1)]
        return sorted(runs, key=lambda run: run["process_seconds"])[len(runs) // 2]

    record = kept(inputs, measure, file, *options)
    if known is not None and not math.isclose(record["delta"], known, rel_tol=1e-8):
        sys.exit(f"{file.name}: δ is not {known}: {record}")
    return record


def timed_by_sage(inputs: Inputs, file: Path, cap: float) -> Record:
    def measure() -> Record:
        with TemporaryDirectory() as folder:
            write_prepared(block := Path(folder, "block.npz"), largest_block(read_graph(file)))
            command = [sys.executable, Path(__file__).with_name("sage_solve.py"), block]
            with psutil.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
                process.stdout.readline()
                try:
                    return json.loads(process.communicate(timeout=cap)[0])
                except subprocess.TimeoutExpired:
                    megabytes = process.memory_info().rss / 1e6
                    process.kill()
        return {"exact": False, "seconds": cap, "peak_memory_mb": megabytes}

    return kept(inputs, measure, file, "sage", cap)


def time_text(record: Record, key: str = "process_seconds") -> str:
    return seconds_text(record | {"seconds": record[key]})


def gigabytes(record: Record) -> str:
    return f"{record['peak_memory_mb'] / 1000:.1f}"


def longest_phases(record: Record) -> str:
    phases = sorted(record["phase_seconds"].items(), key=lambda phase: -phase[1])[:2]
    return ", ".join(f"`{name}` {time / record['seconds']:.0%}" for name, time in phases)
