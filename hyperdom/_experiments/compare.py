"""Our figures against the published ones."""

import math
from decimal import Decimal
from typing import Any, NamedTuple

from hyperdom._experiments.paper import PaperRow
from hyperdom._wording import TABLE1_COLUMNS, delta_text


class Judgement(NamedTuple):
    status: str  # match, mismatch, stopped, unavailable, or computed where nothing is published
    note: str = ""


def form_note(description: dict[str, Any]) -> str:
    if not (form := description.get("form")):
        return ""
    return (
        f"read from {form['file']}, the same graph in another form; times and counts of "
        "quadruples depend on the order of its vertices"
    )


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
