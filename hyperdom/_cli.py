"""The `hyperdom` command's options. It imports little, so that `--help` is quick."""

import argparse
import io
import math
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from hyperdom import __version__
from hyperdom._errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console has a δ
    options = _parser().parse_args(arguments)
    try:
        from hyperdom._solve_command import solve

        return solve(options)
    except InputError as error:
        print(f"hyperdom: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("hyperdom: interrupted before the search began", file=sys.stderr)
        return 128 + signal.SIGINT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "hyperdom", description="Exact Gromov hyperbolicity of large graphs.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"hyperdom {__version__}")
    solve = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "solve",
        help="compute a graph's hyperbolicity",
        description="Compute a graph's hyperbolicity, with four vertices that attain it.",
        allow_abbrev=False,
    )
    solve.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="an edge list, or a .gr, .stp, .map, .ply or prepared .npz file; may be compressed",
    )
    solve.add_argument(
        "--algorithm",
        choices=["domination", "cells", "brute"],
        default="domination",
        help="domination, the paper's (default); cells, for roads, maps and meshes; or brute",
    )
    solve.add_argument(
        "--largest-block", action="store_true", help="solve only the largest biconnected component"
    )
    solve.add_argument(
        "--diagonals",
        choices=["none", "no-cut", "cut", "paper"],
        default="no-cut",
        help="diagonal moves on a .map (default: no-cut)",
    )
    solve.add_argument("--json", action="store_true", help="print the run record as JSON")
    solve.add_argument("--output", type=Path, metavar="PATH", help="also save the run record")

    domination = solve.add_argument_group("domination")
    domination.add_argument(
        "--dom-dist",
        type=_at_least(0, int),
        metavar="K",
        help="the largest domination distance (default: chosen from the graph)",
    )
    domination.add_argument(
        "--ratio", type=float, metavar="R", help="divides it from level to level (default: 2)"
    )
    domination.add_argument(
        "--radii", type=_radii, metavar="K,...,0", help="every level's distance, instead of both"
    )

    limits = solve.add_argument_group("limits", "A stopped run gives bounds and a witness.")
    limits.add_argument("--threads", type=_at_least(1, int), metavar="N", help="default: all cores")
    limits.add_argument("--time-limit", type=_at_least(0, float), metavar="S", help="in seconds")
    limits.add_argument(
        "--memory-limit", type=_at_least(0, float), metavar="GB", help="default: what is available"
    )
    return parser


def _at_least(least: int, kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= kind(text) < math.inf:
            raise argparse.ArgumentTypeError(f"must be a finite number, {least} or more")
        return kind(text)

    return number


def _radii(text: str) -> list[int]:
    try:
        return [int(radius) for radius in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("must be integers with commas, such as 4,2,1,0") from None
