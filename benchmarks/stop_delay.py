"""The longest wait for Ctrl-C or a time limit to take effect, by phase.

python3 run.py python benchmarks/stop_delay.py FILE SECONDS ALGORITHM [DOM_DIST RATIO]
"""

import sys
from collections import defaultdict
from pathlib import Path

from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._runtime.control import Control
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.registry import new_solver


class WatchedControl(Control):
    def __init__(self, time_limit: float) -> None:
        super().__init__(time_limit=time_limit)
        self.longest_gap: dict[str, float] = defaultdict(float)
        self._last_check = 0.0

    def check(self) -> None:
        gap, self._last_check = self.seconds - self._last_check, self.seconds
        self.longest_gap[self.current_phase] = max(self.longest_gap[self.current_phase], gap)
        super().check()


def main(file: str, seconds: str, algorithm: str, dom_dist: str = "", ratio: str = "") -> None:
    parameters = {"dom_dist": int(dom_dist), "ratio": float(ratio)} if ratio else {}
    solver = new_solver(algorithm, **parameters)
    block = largest_block(read_graph(Path(file))).graph
    control = WatchedControl(float(seconds))
    answer = solve_graph(block, solver, control)
    print(f"δ in [{answer.lower / 2}, {answer.upper / 2}] after {control.seconds:.2f} s")
    for phase, gap in control.longest_gap.items():
        print(f"{phase}: {control.phase_seconds[phase]:.1f} s, longest wait {gap:.2f} s")


if __name__ == "__main__":
    if len(sys.argv) not in (4, 6):
        sys.exit(__doc__)
    main(*sys.argv[1:])
