"""Measure the manual's tables, and write them into its pages.

Run it on a machine that does nothing else. All tables take about an hour and a quarter.
"""

import argparse
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import certificate_table
import graph_tables
import option_table
import point_tables
import small_table
import wait_tables
from inputs import Inputs
from tabulate import tabulate
from timing import Row

from hyperdom._experiments.rehearsal import rehearse
from hyperdom._runtime.atomic import write_text

MANUAL = Path(__file__).resolve().parents[1] / "docs"
TABLES: dict[str, Callable[[Inputs], Iterator[Row]]] = {
    "families": graph_tables.families,
    "real": graph_tables.real,
    "large": graph_tables.large,
    "hard": graph_tables.hard,
    "options": option_table.options,
    "small": small_table.small,
    "points": point_tables.points,
    "weighted": point_tables.weighted,
    "vocabularies": point_tables.vocabularies,
    "other-methods": point_tables.other_methods,
    "certificates": certificate_table.certificates,
    "start-up": wait_tables.start_up,
    "stopping": wait_tables.stopping,
}


def write_into_manual(name: str, rows: list[Row]) -> None:
    """A page has each table between the comments `table: NAME` and `end`."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    sides = ["left", *["right"] * (len(columns) - 1)]
    table = tabulate(rows, "keys", "pipe", disable_numparse=True, colalign=sides)
    place = re.compile(rf"(?<=<!-- table: {name} -->\n).*?(?=<!-- end -->)", re.S)
    (page,) = (page for page in MANUAL.rglob("*.md") if place.search(page.read_text()))
    write_text(page, place.sub(lambda _: f"\n{table}\n\n", page.read_text(), count=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="with the real inputs, at any depth")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep inputs and runs to go on")
    options = parser.parse_args()
    rehearse()
    with TemporaryDirectory() as scratch:
        inputs = Inputs(options.folders, options.keep or Path(scratch))
        for name in options.tables:
            rows = []
            for row in TABLES[name](inputs):
                print(*row.values(), sep="  ", flush=True)
                rows.append(row)
            write_into_manual(name, rows)


if __name__ == "__main__":
    main()
