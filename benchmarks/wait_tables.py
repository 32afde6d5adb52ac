"""The tables of waits: for a small graph's result, and for a run to stop."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import networkx as nx
from inputs import Inputs
from timing import Row

from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._runtime.control import Control
from hyperdom._solvers.registry import new_solver
from hyperdom._solvers.running import solve_graph

# One for each way that `auto` goes.
SMALL: dict[str, Callable[[], nx.Graph]] = {
    "A 4-cycle": lambda: nx.cycle_graph(4),
    "A small world of 2,000 vertices": lambda: nx.barabasi_albert_graph(2000, 2, seed=1),
    "A torus of 2,500": lambda: nx.grid_2d_graph(50, 50, periodic=True),
    "A grid of 22,500": lambda: nx.grid_2d_graph(150, 150),
    # No block can be skipped: each might beat the others by its size alone.
    "100,000 blocks of 9": lambda: nx.Graph(
        (8 * block + u, 8 * block + v) for block in range(10**5) for u, v in nx.wheel_graph(9).edges
    ),
}
WATCHED = [
    ("domination", "web-NotreDame.txt.gz"),
    ("far-apart", "FLA.gr.xz"),
    ("cells", "FLA.gr.xz"),
    ("triples", "cnr-2000.txt.xz"),
    ("triples", "coauthors-300000"),
]
WATCHED_SECONDS = 30


class _WatchedControl(Control):
    longest_gap = _last_check = 0.0

    def check(self) -> None:
        gap, self._last_check = self.seconds - self._last_check, self.seconds
        self.longest_gap = max(self.longest_gap, gap)
        super().check()


def start_up(_: Inputs) -> Iterator[Row]:
    for title, graph in SMALL.items():
        with TemporaryDirectory() as folder:
            file = Path(folder, "graph.txt")
            nx.write_edgelist(nx.convert_node_labels_to_integers(graph()), file, data=False)
            first, *later = (_seconds(file, cache=folder) for _ in range(4))
        yield {"Graph": title, "First run": f"{first:.1f}", "Later": f"{median(later):.1f}"}


def stopping(inputs: Inputs) -> Iterator[Row]:
    for solver, name in WATCHED:
        block = largest_block(read_graph(inputs.file(name))).graph
        solve_graph(
            block, new_solver(solver), control := _WatchedControl(time_limit=WATCHED_SECONDS)
        )
        wait = f"{control.longest_gap:.2f}"
        yield {"Solver": f"`{solver}`", "Graph": name.partition(".")[0], "Longest wait": wait}


def _seconds(file: Path, cache: str) -> float:
    command, start = [sys.executable, "-m", "hyperdom", "solve", str(file)], time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start
