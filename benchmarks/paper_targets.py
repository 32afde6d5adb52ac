"""The paper's algorithm at the paper's parameters on one thread, against our targets.

python3 run.py python benchmarks/paper_targets.py FOLDER

FOLDER holds alue7065.stp, web-NotreDame.txt.gz and FLA.gr.xz. Times are of the whole process.
"""

import sys
import tempfile
from pathlib import Path

from timing import solve, timed, write_edges

from hyperdom._graph.grids import random_grid

# File, dom dist, ratio, δ, target seconds and target GB.
CASES = [
    ("alue7065.stp", 2, 2, 138, 60, 1),
    ("web-NotreDame.txt.gz", 2, 2, 8, 60, 1.5),
    ("grid300-10.txt", 10, 1.5, 280, 15, 1.5),
    ("grid500-10.txt", 10, 2, 463, 60, 3),
]


def main(folder: Path, scratch: Path) -> None:
    for length in (300, 500):
        write_edges(scratch / f"grid{length}-10.txt", random_grid(length))
    solve(scratch / "grid300-10.txt", "--time-limit", 0)  # fills the compile cache
    for name, dom_dist, ratio, delta, seconds, gigabytes in CASES:
        file = (scratch if name.startswith("grid") else folder) / name
        timed(file, delta, "--threads", 1, "--dom-dist", dom_dist, "--ratio", ratio)
        print(f"  target {seconds} s, {gigabytes} GB")
    timed(folder / "FLA.gr.xz", None, "--time-limit", 0)
    print("  only read and reduced; target 5 s")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
