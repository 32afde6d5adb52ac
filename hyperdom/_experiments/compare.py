"""Our figures against the published ones."""

import csv
import math
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._experiments.step_files import load_json
from hyperdom._wording import TABLE1_COLUMNS, delta_text

# Kept as text, because the digits printed say how a mean was rounded.
PaperRow = dict[str, str]

VERDICTS = ("reproduced", "differing", "inconclusive", "not run")


class Judgement(NamedTuple):
    status: str  # match, mismatch, stopped, unavailable, or computed where nothing is published
    note: str = ""


class Claim(NamedTuple):
    claim: str
    verdict: str  # one of VERDICTS
    evidence: str


def verdict_of(holds: bool) -> str:
    return "reproduced" if holds else "differing"


def why_absent(records: Collection[dict[str, Any]]) -> str | None:
    if any("unavailable" in record for record in records):
        return "the graph is unavailable"
    return None if records else "not among these runs"


def as_printed(paper: PaperRow, column: str) -> str:
    return f"{Decimal(paper[column]):,}" if paper else ""


def distances_note(description: dict[str, Any]) -> str:
    """For a row that is not of an unweighted graph."""
    if "metric" in description:
        return f"all points, by the metric {description['metric']}"
    return "by the lengths of the edges" * ("weight" in description)


def form_note(description: dict[str, Any]) -> str:
    if not (form := description.get("form")):
        return ""
    return (
        f"read from {form['file']}, the same graph in another form; times and counts of "
        "quadruples depend on the order of its vertices"
    )


def form_note_of(run: Mapping[str, Any]) -> str:
    return form_note(load_json(run["description"])) if "description" in run else ""


def read_published(path: Path) -> dict[str, PaperRow]:
    with path.open(newline="", encoding="utf-8") as stream:
        return {row["graph"]: row for row in csv.DictReader(stream)}


def judge_description(ours: dict[str, Any], paper: PaperRow | None) -> Judgement:
    if "unavailable" in ours:
        return Judgement("unavailable", ours["unavailable"])
    if not paper:
        return Judgement("computed", form_note(ours))
    wrong, misrounded = [], []
    for column, title in TABLE1_COLUMNS.items():
        value, published = Decimal(ours[column]), Decimal(paper[column])
        last_digit = Decimal(10) ** -len(paper[column].partition(".")[2])
        if abs(value - published) >= last_digit:
            wrong.append(f"{title} is {value.quantize(published):,}, not {published:,}")
        elif value.quantize(published) != published:
            misrounded.append(f"the paper rounds {title} {value:,.4f} to {published:,}")
    notes = filter(None, [*wrong, *misrounded, form_note(ours)])
    return Judgement("mismatch" if wrong else "match", "; ".join(notes))


def upper_bound(record: dict[str, Any]) -> float:
    return math.inf if record["upper"] is None else record["upper"]


def judge_run(record: dict[str, Any], paper: PaperRow | None) -> Judgement:
    if "unavailable" in record:
        return Judgement("unavailable", record["unavailable"])
    if paper and not record["lower"] <= float(paper["delta"]) <= upper_bound(record):
        return Judgement("mismatch", f"{delta_text(record)}, not {paper['delta']}")
    if not record["exact"]:
        return Judgement("stopped", f"partial: {record['stopped']}, with {delta_text(record)}")
    return Judgement("match" if paper else "computed")
