"""Timing `hyperdom solve` on a graph's largest block or on real distances, as a whole process."""

import importlib.util
import json
import math
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import psutil
from numpy.typing import ArrayLike

from hyperdom._wording import delta_text

HAS_SAGE = bool(importlib.util.find_spec("sage"))
REPEATS = 3
REPEATED_BELOW = 20  # seconds


def write_edges(path: Path, edges: ArrayLike) -> Path:
    np.savetxt(path, np.asarray(edges), "%d")
    return path


def solve(file: Path, *options: object, checkout: Path | None = None) -> dict[str, Any]:
    """With `checkout`, by the package in that folder."""
    command = [sys.executable, "-m", "hyperdom", "solve", file, "--json"]
    command += ["--largest-block"] * {"--metric", "--weight"}.isdisjoint(options)
    start = time.perf_counter()
    run = subprocess.run(
        [*map(str, [*command, *options])], cwd=checkout, capture_output=True, text=True
    )
    if run.returncode:
        sys.exit(run.stderr)
    own = {"process_seconds": time.perf_counter() - start, "log": run.stderr.splitlines()}
    return json.loads(run.stdout) | own


def solve_by_sage(prepared: Path, cap: float) -> dict[str, Any]:
    command = [sys.executable, Path(__file__).with_name("sage_solve.py"), prepared]
    with psutil.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdout.readline()
        try:
            return json.loads(process.communicate(timeout=cap)[0])
        except subprocess.TimeoutExpired:
            megabytes = process.memory_info().rss / 1e6
            process.kill()
    unknown = {"exact": False, "lower": 0, "upper": math.inf}
    return unknown | {"seconds": cap, "peak_memory_mb": megabytes}


def timed(file: Path, delta: float | None, *options: object) -> float:
    """Print and return the median time, and exit if δ is not the one given."""
    records = [solve(file, *options)]
    if records[0]["process_seconds"] < REPEATED_BELOW:
        records += [solve(file, *options) for _ in range(REPEATS - 1)]
    if delta is not None and not all(
        math.isclose(r["delta"], delta, rel_tol=1e-8) for r in records
    ):
        sys.exit(f"{file.name}: δ is not {delta}: {records}")
    times, last = [record["process_seconds"] for record in records], records[-1]
    peak = max(record["peak_memory_mb"] for record in records) / 1000
    print(f"{file.name}: {last['nodes']:,} vertices, {delta_text(last)}, ", end="")
    print(f"{median(times):.1f} s ({', '.join(f'{t:.1f}' for t in times)}), {peak:.2f} GB")
    phases = (f"{name} {t:.1f}" for name, t in last["phase_seconds"].items() if t >= 0.05)
    print(f"  {', '.join(phases)}", flush=True)
    return median(times)
