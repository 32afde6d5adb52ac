"""The paper's algorithm, at its parameters, and its baseline on one thread.

python3 run.py python benchmarks/paper_algorithms.py FOLDER

FOLDER holds alue7065.stp, web-NotreDame.txt.gz and FLA.gr.xz. Times are of the whole process.
"""

import sys
import tempfile
from pathlib import Path

from timing import timed, write_edges

from hyperdom._experiments.rehearsal import rehearse
from hyperdom._graph.grids import random_grid

# File, δ and options.
CASES = [
    ("alue7065.stp", 138, "--dom-dist 2 --ratio 2"),
    ("web-NotreDame.txt.gz", 8, "--dom-dist 2 --ratio 2"),
    ("grid300-10.txt", 280, "--dom-dist 10 --ratio 1.5"),
    ("grid500-10.txt", 463, "--dom-dist 10 --ratio 2"),
    ("alue7065.stp", 138, "--algorithm far-apart"),
    ("grid300-10.txt", 280, "--algorithm far-apart"),
    ("grid500-10.txt", 463, "--algorithm far-apart"),
]


def main(folder: Path, scratch: Path) -> None:
    rehearse()
    for length in (300, 500):
        write_edges(scratch / f"grid{length}-10.txt", random_grid(length))
    for name, delta, options in CASES:
        file = (scratch if name.startswith("grid") else folder) / name
        timed(file, delta, "--threads", 1, *options.split())
        print(f"  {options}")
    timed(folder / "FLA.gr.xz", None, "--time-limit", 0)
    print("  only read and reduced")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
