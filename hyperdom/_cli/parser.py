"""The command's options."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hyperdom._cli import commands
from hyperdom._errors import option
from hyperdom._options import BATCH_SIZE, BATCHES, DIAGONALS, FORMATS, IDS, METRICS, SYMMETRIZATIONS
from hyperdom._solvers.registry import DEFAULT, SOLVERS
from hyperdom._version import __version__

# The name of an argument's value says how that is read. Any other stays text.
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["N", "HOPS"], int),
    **dict.fromkeys(["S", "GB", "G", "F", "C"], float),
    **dict.fromkeys(["PATH", "FILE", "PART", "RESULT"], Path),
    "A,B": lambda text: text.split(","),
}
_YES_OR_NO = argparse.BooleanOptionalAction


def new_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "hyperdom",
        description="Exact Gromov hyperbolicity of large graphs, points and distance matrices.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"hyperdom {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def new(command: Callable[..., int], operands: str, purpose: str) -> argparse.ArgumentParser:
        own = subparsers.add_parser(
            command.__name__,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=f"hyperdom {command.__name__} {operands} [options]",
            allow_abbrev=False,
        )
        own.set_defaults(command=command)
        return own

    solve = new(
        commands.solve, "FILE", "compute a graph's hyperbolicity, with four vertices that attain it"
    )
    merge = new(commands.merge, "PART...", "make one result from the parts of `solve --shard`")
    info = new(commands.info, "FILE", "show a graph's size, eccentricities and degrees")
    purpose = "check a saved result's witness, and with a certificate prove its δ"
    verify = new(commands.verify, "FILE RESULT", purpose)
    purpose = "count or sample the quadruples by their hyperbolicity"
    spread = new(commands.distribution, "FILE", purpose)
    table = new(commands.table, "FILE...", "give a row of CSV for each of many inputs")

    add = _adder(solve, info, verify, spread)
    add("file", "FILE", "a graph, points or a matrix; - for standard input")
    _adder(solve, merge, info, spread, table)("--json", None, "print JSON instead of a summary")
    _adder(merge)("parts", "PART", "one from each shard", nargs="+")
    _adder(solve, merge)("--output", "PATH", "also save the JSON")
    _adder(solve)("--certificate", "PATH", "also save a proof, for `hyperdom verify`")
    _adder(verify)("record", "RESULT", "JSON from `hyperdom solve`")
    _adder(verify)("--certificate", "PATH", "prove the upper bound too, by this file")
    add = _adder(solve, spread, table)
    add("--largest-block", None, "take only the largest biconnected component")
    _adder(solve, verify, spread, table)("--threads", "N", "default: all cores")
    _add_one_run(solve)
    _add_table(table)
    _add_solving(solve, table)
    add("--seed", "N", "of what is random", default=0)
    add = _adder(spread)
    add("--samples", "N", "or all (default: all up to 300 vertices, else 1000000)", type=_count)
    add("--per-vertex", None, "score each vertex too")
    add("--plot", "PATH", "save a chart as PNG, PDF or SVG")
    _add_input(solve, info, verify, spread, table)
    return parser


def _adder(*parsers: Any, group: str = "", about: str | None = None) -> Callable[..., None]:
    """It adds an argument to all of them. One without a value's name or choices is a switch."""
    targets = [parser.add_argument_group(group, about) if group else parser for parser in parsers]

    def add(name: str, metavar: str | None, help: str, **more: Any) -> None:
        usual: dict[str, Any] = {"metavar": metavar, "type": _TYPES.get(metavar or "")}
        usual = usual if metavar or "choices" in more else {"action": "store_true"}
        for target in targets:
            target.add_argument(name, help=help, **usual | more)

    return add


def _count(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _add_one_run(solve: argparse.ArgumentParser) -> None:
    add = _adder(solve)
    add("--through", "V", "only the quadruples that contain V, which bound δ")
    add("--shard", "I/N", "search share I of N, and save a part for `hyperdom merge`")
    add("--checkpoint", "PATH", "save the search as it goes, and resume it")
    add("--total-time-limit", "S", "seconds, with those in the checkpoint")
    about = "Solve random subsets, and give the mean of their 2δ / diameter."
    add = _adder(solve, group="batches", about=about)
    add("--batches", "N", f"how many ({BATCHES} with --batch-size alone)")
    add("--batch-size", "N", f"points in each (default: {BATCH_SIZE})")


def _add_table(table: argparse.ArgumentParser) -> None:
    add = _adder(table)
    add("files", "FILE", "one input, a folder or a collection", nargs="+")
    add("--output", "PATH", "save the CSV, and print only its summary")
    add("--mean", None, "add the mean δ of the quadruples")
    add("--base-point", None, "add δ through each input's first point")
    add("--through", "V", "the same through V")
    add = _adder(table.add_mutually_exclusive_group())
    add("--null-models", "N", "compare each input with N random ones like it")
    add("--neighbourhoods", "HOPS", "a row for the ball round each vertex")


def _add_solving(*parsers: argparse.ArgumentParser) -> None:
    add = _adder(*parsers)
    add("--algorithm", "NAME", f"{', '.join(SOLVERS)} (default: {DEFAULT})", choices=SOLVERS)
    add("--progress", None, "on standard error", action=_YES_OR_NO, default=True)

    add = _adder(*parsers, group="stopping early", about="The result is then bounds and a witness.")
    add("--time-limit", "S", "seconds of this run, or of each input")
    add("--memory-limit", "GB", "default: what is available")
    add("--additive-gap", "G", "stop at upper <= lower + G")
    add("--approximation-factor", "F", "stop at upper <= lower * F")

    for name, entry in SOLVERS.items():
        implied = f"These imply --algorithm {name}." if entry.parameters else None
        add = _adder(*parsers, group=name, about=implied)
        for own in entry.parameters:
            add(option(own.name), own.metavar, own.help, type=own.from_text)


def _add_input(*parsers: argparse.ArgumentParser) -> None:
    about = "Without these, FILE is a graph whose edges all count 1."
    add = _adder(*parsers, group="distances", about=about)
    add("--weight", "NAME", "the edges' lengths: a column, an attribute, or weight")
    add("--metric", "NAME", f"for a matrix or points: {', '.join(METRICS)}")
    add("--drop-columns", "A,B", "those that are no coordinates, by name or from 1", default=())
    add("--labels", "A", "the column that names the points, by name or from 1")
    add("--all-columns", None, "those that may be ids or classes count too")
    add("--curvature", "C", "−C, for poincare and lorentz (default: 1)")
    add("--transpose", None, "the points are the columns")
    add("--symmetrize", None, "of a matrix's two entries for each pair", choices=SYMMETRIZATIONS)

    add = _adder(*parsers, group="reading", about="Most files need none of these.")
    add("--format", "NAME", ", ".join(FORMATS), choices=FORMATS)
    add("--member", "NAME", "the file in an archive, or a sheet, array or tensor")
    add("--encoding", "NAME", "such as cp1251")
    add("--delimiter", "CHAR", "between a table's fields; or tab, or space")
    add("--header", None, "whether its first row is one", action=_YES_OR_NO)
    add("--columns", "A,B", "its edges' two columns, by name or from 1")
    add("--comments", "CHARS", "each starts a comment line (default: #%%)")
    add("--bipartite", None, "whether its two columns number different things", action=_YES_OR_NO)
    add("--ids", None, "whether ids that are spelled almost alike stay apart", choices=IDS)
    moves = "moves on a .map (default: no-cut)"
    add("--diagonals", None, moves, choices=DIAGONALS, default="no-cut")
