"""Large graphs: threads, shards, and the growth of time and memory.

python3 run.py python benchmarks/large.py threads|shards|growth FOLDER [NAME...]

The files named below lie anywhere under FOLDER. Times are of the whole process.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from family_graphs import FAMILIES, family_edges
from timing import solve, timed, write_edges

from hyperdom import merge
from hyperdom._distances.bfs import distances_from
from hyperdom._experiments.rehearsal import rehearse
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._wording import delta_text

# Each file with its δ, where that is known from elsewhere.
KNOWN = {"FLA.gr.xz": 229.5, "NE.gr.xz": 378, "TheFrozenSea.map": 401.5, "buddha.txt.xz": 112}
CASES = {
    "threads": [
        *KNOWN,
        "enlarged-TheFrozenSea.map",
        "delaunay-300000",
        "hyperbolic-300000",
        "preferential-1000000",
    ],
    "shards": ["random-100000", "buddha.txt.xz"],
    "growth": [
        "tenth-NE.gr.xz",
        "NE.gr.xz",
        "delaunay-30000",
        "delaunay-300000",
        "preferential-100000",
        "preferential-1000000",
    ],
}


def make(name: str, folder: Path, scratch: Path) -> Path:
    kind, _, rest = name.partition("-")
    family, _, size = name.rpartition("-")
    if family in FAMILIES and size.isdecimal():
        return write_edges(scratch / f"{name}.txt", family_edges(family, int(size)))
    if kind == "tenth":  # the vertices that are nearest to the first
        graph = largest_block(read_graph(make(rest, folder, scratch))).graph
        nearest = np.argsort(distances_from(graph, 0), kind="stable")[: graph.nodes // 10]
        return write_edges(scratch / f"{name}.txt", graph.induced(nearest).edge_array())
    if kind == "enlarged":  # each tile becomes 3 × 3
        rows = make(rest, folder, scratch).read_text().split()[7:]
        rows = ["".join(3 * tile for tile in row) for row in rows for _ in range(3)]
        header = f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n"
        (scratch / name).write_text(header + "\n".join(rows) + "\n")
        return scratch / name
    return next(folder.rglob(name), None) or sys.exit(f"there is no {name} under {folder}")


def by_threads(file: Path, *options: str) -> None:
    one, two = (timed(file, KNOWN.get(file.name), *options, "--threads", n) for n in (1, 2))
    print(f"  {one / two:.2f} times; serial share {2 * two / one - 1:.0%} by Amdahl's law")


def by_shards(file: Path, scratch: Path) -> None:
    """Each shard has a folder of its own, so none gains from another's lower bound."""
    whole = timed(file, KNOWN.get(file.name), "--threads", 2)
    for count, tried in ((4, 4), (64, 8)):
        parts = [Path(tempfile.mkdtemp(dir=scratch)) / "part.json" for _ in range(tried)]
        times = [
            solve(file, "--threads", 2, "--shard", f"{i}/{count}", "--output", part)[
                "process_seconds"
            ]
            for i, part in enumerate(parts, 1)
        ]
        print(f"  {tried} of {count} shards: {delta_text(merge(parts).to_dict())}, ", end="")
        print(f"{np.round(times, 1)} s; the longest takes {max(times) / whole:.0%}", flush=True)


def main(what: str, folder: Path, names: list[str], scratch: Path) -> None:
    rehearse()
    for name in names or CASES[what]:
        file, options = make(name, folder, scratch), ["--diagonals", "paper"] * (".map" in name)
        if what == "threads":
            by_threads(file, *options)
        elif what == "shards":
            by_shards(file, scratch)
        else:
            timed(file, KNOWN.get(name), *options, "--threads", 2)


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in CASES:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:], Path(temporary))
