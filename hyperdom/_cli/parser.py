"""The command's options."""

import argparse
from collections.abc import Callable
from pathlib import Path

from hyperdom._cli import commands
from hyperdom._errors import option
from hyperdom._options import BATCH_SIZE, BATCHES, DIAGONALS, FORMATS, IDS, METRICS, SYMMETRIZATIONS
from hyperdom._solvers.registry import DEFAULT, SOLVERS
from hyperdom._version import __version__


def new_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "hyperdom",
        description="Exact Gromov hyperbolicity of large graphs, points and distance matrices.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"hyperdom {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(
        command: Callable[[argparse.Namespace], int], purpose: str, operands: str = "FILE"
    ) -> argparse.ArgumentParser:
        own = subparsers.add_parser(
            command.__name__,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=f"hyperdom {command.__name__} {operands} [options]",
            allow_abbrev=False,
        )
        own.set_defaults(command=command)
        if operands.split()[0] == "FILE":
            own.add_argument(
                "file",
                type=Path,
                metavar="FILE",
                help="a graph, points or a matrix; - for standard input",
            )
        if command is not commands.verify:
            own.add_argument("--json", action="store_true", help="print JSON instead of a summary")
        return own

    solve = add(
        commands.solve, "compute a graph's hyperbolicity, with four vertices that attain it"
    )
    merge = add(commands.merge, "make one result from the parts of `solve --shard`", "PART...")
    info = add(commands.info, "show a graph's size, eccentricities and degrees")
    verify = add(
        commands.verify,
        "check a saved result's witness, and with a certificate prove its δ",
        "FILE RESULT",
    )
    spread = add(commands.distribution, "count or sample the quadruples by their hyperbolicity")
    table = add(commands.table, "give a row of CSV for each of many inputs", "FILE...")

    merge.add_argument("parts", type=Path, nargs="+", metavar="PART", help="one from each shard")
    for command in (solve, merge):
        command.add_argument("--output", type=Path, metavar="PATH", help="also save the JSON")
    verify.add_argument("record", type=Path, metavar="RESULT", help="JSON from `hyperdom solve`")
    solve.add_argument(
        "--certificate", type=Path, metavar="PATH", help="also save a proof, for `hyperdom verify`"
    )
    verify.add_argument(
        "--certificate", type=Path, metavar="PATH", help="prove the upper bound too, by this file"
    )
    for command in (solve, spread, table):
        command.add_argument(
            "--largest-block",
            action="store_true",
            help="take only the largest biconnected component",
        )
    for command in (solve, verify, spread, table):
        command.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    _add_one_run(solve)
    _add_table(table)
    for command in (solve, table):
        _add_solving(command)
    for command in (solve, spread, table):
        command.add_argument("--seed", type=int, default=0, metavar="N", help="of what is random")
    spread.add_argument(
        "--samples",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="N",
        help="or all (default: all up to 300 vertices, else 1000000)",
    )
    spread.add_argument("--per-vertex", action="store_true", help="score each vertex too")
    spread.add_argument("--plot", type=Path, metavar="PATH", help="save a chart as PNG, PDF or SVG")
    for command in (solve, info, verify, spread, table):
        _add_distances(command)
        _add_reading(command)
    return parser


def _add_one_run(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument
    add("--through", metavar="V", help="only the quadruples that contain V, which bound δ")
    add("--shard", metavar="I/N", help="search share I of N, and save a part for `hyperdom merge`")
    add("--checkpoint", type=Path, metavar="PATH", help="save the search as it goes, and resume it")
    add("--total-time-limit", type=float, metavar="S", help="seconds, with those in the checkpoint")
    add = solve.add_argument_group(
        "batches", "Solve random subsets, and give the mean of their 2δ / diameter."
    ).add_argument
    add("--batches", type=int, metavar="N", help=f"how many ({BATCHES} with --batch-size alone)")
    add("--batch-size", type=int, metavar="N", help=f"points in each (default: {BATCH_SIZE})")


def _add_table(table: argparse.ArgumentParser) -> None:
    add = table.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="one input, a folder or a collection")
    add("--output", type=Path, metavar="PATH", help="save the CSV, and print only its summary")
    add("--mean", action="store_true", help="add the mean δ of the quadruples")
    add("--base-point", action="store_true", help="add δ through each input's first point")
    add("--through", metavar="V", help="the same through V")
    add = table.add_mutually_exclusive_group().add_argument
    add(
        "--null-models", type=int, metavar="N", help="compare each input with N random ones like it"
    )
    add("--neighbourhoods", type=int, metavar="HOPS", help="a row for the ball round each vertex")


def _add_solving(solve: argparse.ArgumentParser) -> None:
    add, solvers = solve.add_argument, f"{', '.join(SOLVERS)} (default: {DEFAULT})"
    add("--algorithm", choices=SOLVERS, metavar="NAME", help=solvers)
    add("--progress", action=argparse.BooleanOptionalAction, default=True, help="on standard error")

    add = solve.add_argument_group(
        "stopping early", "The result is then bounds and a witness."
    ).add_argument
    add("--time-limit", type=float, metavar="S", help="seconds of this run, or of each input")
    add("--memory-limit", type=float, metavar="GB", help="default: what is available")
    add("--additive-gap", type=float, metavar="G", help="stop at upper <= lower + G")
    add("--approximation-factor", type=float, metavar="F", help="stop at upper <= lower * F")

    for name, entry in SOLVERS.items():
        implied = f"These imply --algorithm {name}." if entry.parameters else None
        add = solve.add_argument_group(name, implied).add_argument
        for own in entry.parameters:
            add(option(own.name), type=own.from_text, metavar=own.metavar, help=own.help)


def _add_distances(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "distances", "Without these, FILE is a graph whose edges all count 1."
    ).add_argument
    add("--weight", metavar="NAME", help="the edges' lengths: a column, an attribute, or weight")
    add("--metric", metavar="NAME", help=f"for a matrix or points: {', '.join(METRICS)}")
    add(
        "--drop-columns",
        type=lambda text: text.split(","),
        default=(),
        metavar="A,B",
        help="those that are no coordinates, by name or from 1",
    )
    add("--labels", metavar="A", help="the column that names the points, by name or from 1")
    add("--all-columns", action="store_true", help="those that may be ids or classes count too")
    add("--curvature", type=float, metavar="C", help="−C, for poincare and lorentz (default: 1)")
    add("--transpose", action="store_true", help="the points are the columns")
    add("--symmetrize", choices=SYMMETRIZATIONS, help="of a matrix's two entries for each pair")


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading", "Most files need none of these.").add_argument
    add("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--member", metavar="NAME", help="the file in an archive, or a sheet, array or tensor")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--delimiter", metavar="CHAR", help="between a table's fields; or tab, or space")
    add("--header", action=argparse.BooleanOptionalAction, help="whether its first row is one")
    add(
        "--columns",
        type=lambda text: text.split(","),
        metavar="A,B",
        help="its edges' two columns, by name or from 1",
    )
    add("--comments", metavar="CHARS", help="each starts a comment line (default: #%%)")
    add(
        "--bipartite",
        action=argparse.BooleanOptionalAction,
        help="whether its two columns number different things",
    )
    add("--ids", choices=IDS, help="whether ids that are spelled almost alike stay apart")
    add(
        "--diagonals", choices=DIAGONALS, default="no-cut", help="moves on a .map (default: no-cut)"
    )
