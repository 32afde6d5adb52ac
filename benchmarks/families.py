"""`auto` on the largest block of each standard family, with Sage beside it if that is installed.

It prints a Markdown table, and fails if Sage finds another δ.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from family_graphs import FAMILIES, family_edges
from tabulate import tabulate
from timing import HAS_SAGE, solve, solve_by_sage, write_edges

from hyperdom._experiments.rehearsal import rehearse
from hyperdom._formats.prepared import write_prepared
from hyperdom._graph.blocks import largest_block
from hyperdom._graph.csr import from_id_pairs
from hyperdom._wording import seconds_text, value_or_bounds


def measure(name: str, options: argparse.Namespace, scratch: Path) -> list[str]:
    edges, prepared = family_edges(name, options.small, options.seed), scratch / "small.npz"
    write_prepared(prepared, largest_block(from_id_pairs(edges.astype(np.int64))))
    small = solve(prepared, "--threads", 1, "--time-limit", options.time_cap)
    sage = solve_by_sage(prepared, options.sage_cap) if HAS_SAGE else None
    if sage and not (sage["lower"] <= small["upper"] and small["lower"] <= sage["upper"]):
        sys.exit(f"{name}: δ is {value_or_bounds(small)}, but Sage has {sage['delta']}")
    file = write_edges(scratch / "large.txt", family_edges(name, options.large, options.seed))
    large = solve(file, "--threads", options.threads, "--time-limit", options.time_cap)
    return [
        *(name, value_or_bounds(small), seconds_text(small), seconds_text(sage) if sage else ""),
        *(value_or_bounds(large), seconds_text(large | {"seconds": large["process_seconds"]})),
        f"{large['peak_memory_mb'] / 1000:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--small", type=int, default=5000, help="vertices, for one thread and Sage")
    parser.add_argument("--large", type=int, default=30_000, help="vertices, for the whole process")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-cap", type=float, default=60, metavar="S")
    parser.add_argument("--sage-cap", type=float, default=5, metavar="S")
    options, rows = parser.parse_args(), []
    rehearse()
    with TemporaryDirectory() as scratch:
        for name in options.families:
            rows.append(measure(name, options, Path(scratch)))
            print(*rows[-1], sep="  ", file=sys.stderr)
    header = ["Family", "Small: δ", "`auto`", "Sage", "Large: δ", "Process time", "GB"]
    print(tabulate(rows, header, "pipe", colalign=["left", *["right"] * 6], disable_numparse=True))


if __name__ == "__main__":
    main()
