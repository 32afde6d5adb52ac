"""The tables of unweighted graphs."""

import sys
from collections.abc import Iterator

from family_graphs import FAMILIES
from inputs import Inputs
from timing import Record, Row, gigabytes, longest_phases, time_text, timed, timed_by_sage

from hyperdom._wording import value_or_bounds

SAGE_CAP = 5
SAGE_VERTICES = 35_000  # Its matrices take 8 bytes for each pair.
HARD_CAP = 300

# Each has a name to show, its file's, and δ if that is known from elsewhere.
REAL = [
    ("Rome's roads", "rome99.gr", 19),
    ("A power grid", "power.gml", 10),
    ("Facebook circles", "facebook_combined.txt", 1.5),
    ("A VLSI grid", "alut2288.stp", 45),
    ("The internet (DIMES)", "DIMES_201204.edgelist", 2),
    ("Enron's mail", "Email-Enron.txt", 2.5),
    ("Citations (HepPh)", "cit-HepPh.txt.gz", 3.5),
    ("The bunny, a surface mesh", "bunny_mitsuba_binary.ply", 54),
    ("Slashdot", "soc-Slashdot0902.txt.gz", 2.5),
    ("A wing, a solid mesh", "wing.graph", 28.5),
    ("Gowalla's friendships", "gowalla.txt.gz", 3.5),
    ("A web crawl (cnr-2000)", "cnr-2000.txt.xz", 4.5),
]
LARGE = [
    ("t.FLA", "FLA.gr.xz", 229.5),
    ("NE, a road network", "NE.gr.xz", 378),
    ("A tenth of NE", "tenth-NE.gr.xz", 144.5),
    ("froz", "TheFrozenSea.map", 401.5),
    ("froz, each tile as 3 × 3", "enlarged-TheFrozenSea.map", None),
    ("buddha", "buddha.txt.xz", 112),
    ("delaunay", "delaunay-300000", None),
    ("hyperbolic", "hyperbolic-300000", None),
    ("preferential", "preferential-1000000", None),
]
HARD = [
    "coauthors-300000",
    "coauthors-1000000",
    *(f"{family}-300000" for family in ("random", "forest-fire", "islands", "small-world")),
    *(f"{family}-150000" for family in ("geometric3d", "tetrahedra", "delaunay3d")),
]


def families(inputs: Inputs) -> Iterator[Row]:
    for name in FAMILIES:
        small = inputs.file(f"{name}-5000")
        sage = timed_by_sage(inputs, small, SAGE_CAP)
        ours = timed(inputs, small, "--threads", 1, known=sage.get("delta"))
        large = timed(inputs, inputs.file(f"{name}-30000"), "--time-limit", HARD_CAP)
        yield {
            "Family": name,
            "Small: δ": value_or_bounds(ours),
            "Solve time": time_text(ours, "seconds"),
            "Sage": time_text(sage, "seconds"),
            "Large: δ": value_or_bounds(large),
            "Time": time_text(large),
            "GB": gigabytes(large),
        }


def real(inputs: Inputs) -> Iterator[Row]:
    for title, name, known in REAL:
        ours = timed(inputs, file := inputs.file(name), known=known)
        row = _described(title, ours) | {"Solve time": time_text(ours, "seconds")}
        row |= {"GB": gigabytes(ours)}
        if ours["nodes"] < SAGE_VERTICES:
            if (sage := timed_by_sage(inputs, file, SAGE_CAP)).get("delta", known) != known:
                sys.exit(f"{name}: Sage has δ = {sage['delta']}")
            memory = "> " * (not sage["exact"]) + gigabytes(sage)
            row |= {"Sage": time_text(sage, "seconds"), "Sage, GB": memory}
        yield row


def large(inputs: Inputs) -> Iterator[Row]:
    for title, name, known in LARGE:
        two = timed(inputs, file := inputs.file(name), known=known)
        one = timed(inputs, file, "--threads", 1, known=two["delta"])
        row = _described(title, two)
        row["δ"] += "†" * (known is None)
        yield row | {
            "One thread": time_text(one),
            "Two": time_text(two),
            "Serial share": f"{2 * two['process_seconds'] / one['process_seconds'] - 1:.0%}",
            "GB": gigabytes(two),
        }


def hard(inputs: Inputs) -> Iterator[Row]:
    for name in HARD:
        run = timed(inputs, inputs.file(name), "--time-limit", HARD_CAP)
        yield _described(name.rpartition("-")[0], run) | {
            "Time": time_text(run),
            "GB": gigabytes(run),
            "Longest phases": longest_phases(run),
        }


def _described(title: str, run: Record) -> Row:
    return {"Graph": title, "Vertices": f"{run['nodes']:,}", "δ": value_or_bounds(run)}
