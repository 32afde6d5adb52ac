"""Our figures against the published ones."""

import csv
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._wording import delta_text

# Kept as text, because the digits printed say how a mean was rounded.
PaperRow = dict[str, str]

TABLE1_COLUMNS = {
    "nodes": "nodes",
    "edges": "edges",
    "radius": "radius",
    "mean_eccentricity": "mean ecc.",
    "diameter": "diameter",
    "min_degree": "min degree",
    "mean_degree": "mean degree",
    "max_degree": "max degree",
}


class Verdict(NamedTuple):
    status: str  # match, mismatch, stopped, unavailable, or computed where nothing is published
    note: str = ""
    fails: bool = False


def read_published(path: Path) -> dict[str, PaperRow]:
    with path.open(newline="", encoding="utf-8") as stream:
        return {row["graph"]: row for row in csv.DictReader(stream)}


def judge_description(ours: dict[str, Any], paper: PaperRow | None) -> Verdict:
    """Any difference is a mismatch. A rounded mean alone does not fail the run."""
    if "unavailable" in ours:
        return Verdict("unavailable", ours["unavailable"])
    if not paper:
        return Verdict("computed")
    differences = {}
    for column, title in TABLE1_COLUMNS.items():
        published = Decimal(paper[column])
        if (rounded := Decimal(ours[column]).quantize(published)) != published:
            differences[column] = f"{title} is {rounded:,}, not {published:,}"
    if not differences:
        return Verdict("match")
    fails = any(not column.startswith("mean") for column in differences)
    return Verdict("mismatch", "; ".join(differences.values()), fails)


def judge_run(record: dict[str, Any], paper: PaperRow | None) -> Verdict:
    if "unavailable" in record:
        return Verdict("unavailable", record["unavailable"])
    if paper and not record["lower"] <= float(paper["delta"]) <= record["upper"]:
        return Verdict("mismatch", f"{delta_text(record)}, not {paper['delta']}", fails=True)
    if not record["exact"]:
        return Verdict("stopped", f"{record['stopped']}, with {delta_text(record)}")
    return Verdict("match" if paper else "computed")
