"""The paper's claims, each marked from a suite's results as reproduced, differing or not run."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.compare import (
    Claim,
    PaperRow,
    judge_description,
    judge_run,
    read_published,
    why_absent,
)
from hyperdom._experiments.level_claims import level_claims
from hyperdom._experiments.plan import Run
from hyperdom._experiments.table_files import Table, write_table
from hyperdom._wording import delta_text, seconds_text

_HEATMAP_GRAPH = "z-alue7065"

_Record = dict[str, Any]


def claims(scope: dict[str, Any], published: Path, *outputs: Path) -> None:
    found = list(judge_claims(scope, read_published(published)))
    verdicts = {True: "reproduced", False: "differing", None: "not run"}
    rows = [{"claim": c.claim, "verdict": verdicts[c.holds], "evidence": c.evidence} for c in found]
    counts = Counter(row["verdict"] for row in rows)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in verdicts.values())
    caption = (
        f"The paper's claims against suite {scope['suite']}: {tally}. Claims about time are judged "
        "on our implementations, from one run each. A run that was stopped before it could tell "
        "counts as not run."
    )
    write_table(Table(caption, rows, rows), outputs)


def judge_claims(scope: dict[str, Any], papers: dict[str, PaperRow]) -> Iterator[Claim]:
    paths = {row["graph"]: row["records"] for row in scope["table2"]}
    runs = {
        graph: {solver: load_json(path) for solver, path in paths.get(graph, {}).items()}
        for graph in papers
    }
    for graph, paper in papers.items():
        yield Claim(f"{graph} has δ = {paper['delta']}", *_delta(runs[graph], paper))
    for graph, paper in papers.items():
        path = scope["descriptions"].get(graph)
        yield Claim(f"Table 1's row for {graph}", *_table1_row(path, paper))
    for graph, paper in papers.items():
        if paper.get("baseline_seconds"):
            yield _faster(graph, runs[graph], paper)
    yield from _parameter_claims(
        [run for run in scope["heatmap"] if run["graph"] == _HEATMAP_GRAPH]
    )
    yield from level_claims(scope["level_plots"])


def _delta(records: dict[str, _Record], paper: PaperRow) -> tuple[bool | None, str]:
    if absent := why_absent(records.values()):
        return None, absent
    statuses = {solver: judge_run(record, paper).status for solver, record in records.items()}
    outcomes: dict[str, list[str]] = {}
    for solver, record in records.items():
        outcomes.setdefault(delta_text(record), []).append(solver)
    evidence = "; ".join(f"{text} by {', '.join(solvers)}" for text, solvers in outcomes.items())
    if "mismatch" in statuses.values():
        return False, evidence
    return "match" in statuses.values() or None, evidence


def _table1_row(path: str | None, paper: PaperRow) -> tuple[bool | None, str]:
    ours = [load_json(path)] if path else []
    if absent := why_absent(ours):
        return None, absent
    judgement = judge_description(ours[0], paper)
    return judgement.status == "match", judgement.note or "equal in every column"


def _faster(graph: str, records: dict[str, _Record], paper: PaperRow) -> Claim:
    """Which of the two wins is read off the paper's Table 2."""
    order = ["domination", "far-apart"]
    if not paper["baseline_stopped"] and float(paper["baseline_seconds"]) < float(paper["seconds"]):
        order.reverse()
    claim = f"On {graph}, {order[0]} is faster than {order[1]}"
    if absent := why_absent(records.values()):
        return Claim(claim, None, absent)
    evidence = ", ".join(
        f"{solver} {seconds_text(records[solver])} s" if solver in records else f"{solver} not run"
        for solver in order
    )
    if not records.keys() >= set(order):
        return Claim(claim, None, evidence)
    first = min(order, key=lambda solver: records[solver]["seconds"])
    return Claim(claim, first == order[0] if records[first]["exact"] else None, evidence)


def _parameter_claims(runs: list[Run]) -> Iterator[Claim]:
    """The heatmap's best row or column and its fastest run must agree, as times are noisy."""
    records = [load_json(run["record"]) for run in runs]
    for key, claim in (
        ("dom_dist", f"On {_HEATMAP_GRAPH}, a small dom dist is best"),
        ("ratio", f"On {_HEATMAP_GRAPH}, a moderate ratio is best"),
    ):
        settings = [dict(run)[key] for run in runs]
        values = sorted(set(settings))  # type: ignore[type-var]
        absent = why_absent(records)
        if absent or len(values) < 3 or not all(record["exact"] for record in records):
            yield Claim(claim, None, absent or "the heatmap is too small, or has stopped runs")
            continue
        lines = [
            [r["seconds"] for s, r in zip(settings, records, strict=True) if s == value]
            for value in values
        ]
        claimed = slice(math.ceil(len(values) / 3)) if key == "dom_dist" else slice(1, -1)
        means, least = ([measure(line) for line in lines] for measure in (geometric_mean, min))
        holds = all(min(times[claimed]) == min(times) for times in (means, least))
        listed = ", ".join(f"{mean:.1f} s at {v:g}" for v, mean in zip(values, means, strict=True))
        fastest = f"{min(least):.1f} s at {values[least.index(min(least))]:g}"
        yield Claim(claim, holds, f"geometric means: {listed}; fastest run: {fastest}")
