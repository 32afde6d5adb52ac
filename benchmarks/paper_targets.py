"""The paper's algorithm at the paper's parameters on one thread, against our targets.

python3 run.py python benchmarks/paper_targets.py FOLDER

FOLDER holds alue7065.stp, web-NotreDame.txt.gz and FLA.gr.xz. Times are of the whole process.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from hyperdom._graph.grids import random_grid

REPEATS = 3
# File, dom dist, ratio, δ, target seconds and target GB.
CASES = [
    ("alue7065.stp", 2, 2, 138, 60, 1),
    ("web-NotreDame.txt.gz", 2, 2, 8, 60, 1.5),
    ("grid300-10.txt", 10, 1.5, 280, 15, 1.5),
    ("grid500-10.txt", 10, 2, 463, 60, 3),
]


def solve(file: Path, *options: object) -> dict[str, Any]:
    command = [sys.executable, "-m", "hyperdom", "solve", file, "--largest-block", "--json"]
    start = time.perf_counter()
    output = subprocess.check_output([*map(str, [*command, "--threads", 1, *options])])
    return json.loads(output) | {"process_seconds": time.perf_counter() - start}


def spread(records: list[dict[str, Any]]) -> str:
    times = [record["process_seconds"] for record in records]
    return f"{median(times):.1f} s ({min(times):.1f} to {max(times):.1f})"


def main(folder: Path, scratch: Path) -> None:
    for length in (300, 500):
        text = "".join(f"{u} {v}\n" for u, v in random_grid(length))
        (scratch / f"grid{length}-10.txt").write_text(text)
    solve(scratch / "grid300-10.txt", "--time-limit", 0)  # fills the compile cache
    for name, dom_dist, ratio, delta, seconds, gigabytes in CASES:
        file = (scratch if name.startswith("grid") else folder) / name
        records = [solve(file, "--dom-dist", dom_dist, "--ratio", ratio) for _ in range(REPEATS)]
        if any(record["delta"] != delta for record in records):
            sys.exit(f"{name}: δ is not {delta}: {records}")
        peak = max(record["peak_memory_mb"] for record in records) / 1000
        print(f"{name}: {spread(records)}, {peak:.2f} GB; target {seconds} s, {gigabytes} GB")
        print(f"  phases of the last run: {records[-1]['phase_seconds']}", flush=True)
    records = [solve(folder / "FLA.gr.xz", "--time-limit", 0) for _ in range(REPEATS)]
    print(f"FLA.gr.xz, read and reduced: {spread(records)}; target 5 s")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
