"""Every solver, and Sage if it is installed, on the largest block of each graph in a folder.

It prints a Markdown table of solve times, and fails if two results contradict each other.
"""

import argparse
import json
import math
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from tabulate import tabulate
from timing import HAS_SAGE, solve, solve_by_sage

from hyperdom._errors import InputError
from hyperdom._experiments.rehearsal import rehearse
from hyperdom._formats.prepared import write_prepared
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._options import ReadOptions
from hyperdom._runtime.atomic import write_json
from hyperdom._wording import seconds_text, value_or_bounds

Record = dict[str, Any]

SINGLE_SOLVERS = ("far-apart", "cells", "triples", "domination")
# Measured: 9 GB at 34,000 vertices.
SAGE_BYTES_PER_PAIR = 8


def main() -> None:
    options = _options()
    rehearse()  # compiling would count towards the peak memory
    rows, contradictions = [], []
    for file in sorted(path for path in options.folder.rglob("*") if path.is_file()):
        try:
            nodes, records = _measure(file, options)
        except InputError as error:
            print(f"Skipped {error}", file=sys.stderr)
            continue
        lower = max((record["lower"] for record in records.values()), default=0)
        upper = min((record["upper"] for record in records.values()), default=math.inf)
        if lower > upper:
            contradictions.append(f"{file.name}: one solver has δ ≥ {lower}, another δ ≤ {upper}")
        known = {"exact": lower == upper, "delta": lower, "lower": lower, "upper": upper}
        row = {"Graph": file.name, "Vertices": f"{nodes:,}", "δ": value_or_bounds(known)}
        rows.append(row | _columns(records, options.solvers))
        print(*rows[-1].values(), sep="  ", file=sys.stderr)
    print(tabulate(rows, "keys", "pipe", disable_numparse=True))
    sys.exit("\n".join(contradictions) or None)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = ["auto", *SINGLE_SOLVERS, *["sage"] * HAS_SAGE]
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solvers", nargs="+", choices=everything, default=everything)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-cap", type=float, default=100, metavar="S", help="for each run")
    parser.add_argument("--sage-cap", type=float, default=10, metavar="S")
    parser.add_argument("--records", type=Path, metavar="FOLDER", help="keep and reuse the runs")
    parser.add_argument("--paper-map", metavar="NAME", help="read it with `--diagonals paper`")
    return parser.parse_args()


def _measure(file: Path, options: argparse.Namespace) -> tuple[int, dict[str, Record]]:
    reading = ReadOptions(diagonals="paper") if file.name == options.paper_map else None
    block = largest_block(read_graph(file, reading))
    records: dict[str, Record] = {}
    with TemporaryDirectory() as scratch:
        prepared = Path(scratch, "block.npz")
        write_prepared(prepared, block)
        for solver in options.solvers:
            kept = Path(options.records or scratch, f"{block.checksum()[:16]}-{solver}.json")
            if kept.exists():
                records[solver] = json.loads(kept.read_text())
            elif record := _run(solver, prepared, block.graph.nodes, records, options):
                write_json(kept, record)
                records[solver] = record
    return block.graph.nodes, records


def _run(
    solver: str, prepared: Path, nodes: int, earlier: dict[str, Record], options: argparse.Namespace
) -> Record | None:
    cap = options.time_cap
    if solver == "sage":
        fits = SAGE_BYTES_PER_PAIR * nodes**2 < psutil.virtual_memory().total / 2
        return solve_by_sage(prepared, options.sage_cap) if fits else None
    if solver in SINGLE_SOLVERS and "auto" in earlier:
        # Far enough behind auto, a solver has lost, and its time says no more.
        cap = min(cap, math.ceil(earlier["auto"]["seconds"]) + 4)
    return solve(prepared, "--algorithm", solver, "--threads", options.threads, "--time-limit", cap)


def _columns(records: dict[str, Record], solvers: list[str]) -> dict[str, str]:
    columns = {name: seconds_text(records[name]) if name in records else "" for name in solvers}
    for name in sorted({"auto", "sage"}.intersection(solvers)):
        megabytes = records.get(name, {}).get("peak_memory_mb")
        columns[f"{name}, GB"] = f"{megabytes / 1000:.2f}" if megabytes else ""
    return columns


if __name__ == "__main__":
    main()
