"""The waits on small graphs: `--help`, a first run, later runs, and many tiny blocks."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import networkx as nx
import numpy as np
from timing import write_edges

# One for each way that `auto` goes.
GRAPHS = {
    "a 4-cycle": nx.cycle_graph(4),
    "a small world of 2,000": nx.barabasi_albert_graph(2000, 2, seed=1),
    "a torus of 2,500": nx.grid_2d_graph(50, 50, periodic=True),
    "a grid of 22,500": nx.grid_2d_graph(150, 150),
    # No block can be skipped: each might beat the others by its size alone.
    "100,000 blocks of 9": nx.Graph(
        (8 * block + u, 8 * block + v) for block in range(10**5) for u, v in nx.wheel_graph(9).edges
    ),
}


def seconds(*arguments: str | Path, cache: Path) -> float:
    command, start = [sys.executable, "-m", "hyperdom", *arguments], time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def main(scratch: Path) -> None:
    print(f"--help: {median(seconds('--help', cache=scratch) for _ in range(5)):.2f} s")
    for number, (name, graph) in enumerate(GRAPHS.items()):
        edges = np.array(nx.convert_node_labels_to_integers(graph).edges)
        file = write_edges(scratch / "graph.txt", edges)
        first, *later = (seconds("solve", file, cache=scratch / str(number)) for _ in range(4))
        print(f"{name}: first {first:.1f} s, then {median(later):.2f} s", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
