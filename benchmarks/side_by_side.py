"""This checkout beside another, on the same files: whether a change has made anything slower.

The two take turns on each file, so that a busy machine slows both alike. It prints a Markdown table
of median process times, and fails if they find different values of δ.
"""

import argparse
import math
import sys
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from typing import Any

from family_graphs import FAMILIES
from graph_tables import LARGE
from inputs import Inputs
from tabulate import tabulate
from timing import REPEATED_BELOW, WARM_BELOW, solve

HERE = Path(__file__).resolve().parents[1]


def compare(file: Path, options: argparse.Namespace) -> list[float]:
    """The other's time and ours."""
    flags = ["--threads", options.threads]
    runs: dict[Path, list[dict[str, Any]]] = {options.other: [], HERE: []}
    while len(runs[HERE]) < options.repeats:
        pair = {checkout: solve(file, *flags, checkout=checkout) for checkout in runs}
        if not math.isclose(*(record["delta"] for record in pair.values())):
            sys.exit(f"{file.name}: the two differ in δ: {pair}")
        if max(record["compile_seconds"] for record in pair.values()) > WARM_BELOW:
            continue
        for checkout, record in pair.items():
            runs[checkout].append(record)
        if pair[HERE]["process_seconds"] > REPEATED_BELOW and len(runs[HERE]) > 1:
            break
    return [median(record["process_seconds"] for record in own) for own in runs.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*(f"{family}-30000" for family in FAMILIES), *(name for _, name, _ in LARGE)]
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument("folder", type=Path, help="with the real graphs")
    parser.add_argument("names", nargs="*", default=names, help="files, or FAMILY-VERTICES")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="two at most for a long run")
    options, rows = parser.parse_args(), []
    with TemporaryDirectory() as scratch:
        for name in options.names:
            theirs, ours = compare(Inputs([options.folder], Path(scratch)).file(name), options)
            rows.append((name, theirs, ours, ours / theirs))
            print(f"{name}  {theirs:.2f}  {ours:.2f}  {ours / theirs:.2f}", file=sys.stderr)
    print(tabulate(rows, ["Graph", "The other", "This", "Ratio"], "pipe", floatfmt=".2f"))
    print(f"\nThe geometric mean of the ratios is {geometric_mean(row[3] for row in rows):.2f}.")


if __name__ == "__main__":
    main()
