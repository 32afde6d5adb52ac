"""The paper's claims, each with a verdict from a suite's results."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from hyperdom._experiments.compare import (
    VERDICTS,
    Claim,
    PaperRow,
    form_note_of,
    judge_description,
    judge_run,
    read_published,
    verdict_of,
    why_absent,
)
from hyperdom._experiments.parameter_grid import optimum_note, parameter_claims
from hyperdom._experiments.plan import Run, Table2Row
from hyperdom._experiments.step_files import load_json
from hyperdom._experiments.table_files import Table, frame_of, write_table
from hyperdom._experiments.timings import Timed, clearly_faster, load_row, repeat_paths, times_text
from hyperdom._wording import delta_text

_Explored = dict[int, int]  # by radius, from the top; the last level explores nothing


def claims(scope: dict[str, Any], published: Path, *outputs: Path) -> None:
    rows = frame_of(claim._asdict() for claim in judge_claims(scope, read_published(published)))
    counts = rows["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    caption = (
        f"The paper's claims against suite {scope['suite']}: {tally}. Claims about time are judged "
        "on our implementations, by median CPU time; the range of any repeats is in brackets. A "
        "claim is inconclusive if the difference is within the spread of the times, or if a limit "
        f"left only a partial result that cannot tell. {optimum_note(scope['heatmap'])}"
    )
    write_table(Table(caption.strip(), rows, rows), outputs)


def judge_claims(scope: dict[str, Any], papers: dict[str, PaperRow]) -> Iterator[Claim]:
    rows: dict[str, Any] = {graph: {"records": {}} for graph in papers}
    rows |= {row["graph"]: row for row in scope["table2"]}
    for graph, paper in papers.items():
        yield Claim(f"{graph} has δ = {paper['delta']}", *_delta(rows[graph], paper))
    for graph, paper in papers.items():
        path = scope["descriptions"].get(graph)
        yield Claim(f"Table 1's row for {graph}", *_table1_row(path, paper))
    for graph, paper in papers.items():
        if paper.get("baseline_seconds"):
            yield _faster(graph, load_row(rows[graph]), paper)
    yield from parameter_claims(scope["heatmap"])
    yield from _level_claims(scope["level_plots"])


def _delta(row: Table2Row, paper: PaperRow) -> tuple[str, str]:
    runs = [
        (solver, load_json(path))
        for solver, first in row["records"].items()
        for path in repeat_paths(first, row.get("repeats", 1))
    ]
    if absent := why_absent([record for _, record in runs]):
        return "not run", absent
    outcomes: dict[str, dict[str, None]] = {}
    for solver, record in runs:
        text = "partial: " * (not record["exact"]) + delta_text(record)
        outcomes.setdefault(text, {})[solver] = None
    evidence = "; ".join(f"{text} by {', '.join(solvers)}" for text, solvers in outcomes.items())
    statuses = {judge_run(record, paper).status for _, record in runs}
    if statuses == {"stopped"}:
        return "inconclusive", evidence
    return verdict_of("mismatch" not in statuses), evidence


def _table1_row(path: str | None, paper: PaperRow) -> tuple[str, str]:
    ours = [load_json(path)] if path else []
    if absent := why_absent(ours):
        return "not run", absent
    judgement = judge_description(ours[0], paper)
    return verdict_of(judgement.status == "match"), judgement.note or "equal in every column"


def _faster(graph: str, runs: dict[str, Timed], paper: PaperRow) -> Claim:
    """Which of the two wins is read off the paper's Table 2."""
    order = ["domination", "far-apart"]
    if not paper["baseline_stopped"] and float(paper["baseline_seconds"]) < float(paper["seconds"]):
        order.reverse()
    claim = f"On {graph}, {order[0]} is faster than {order[1]}"
    if absent := why_absent([runs[solver] for solver in order if solver in runs]):
        return Claim(claim, "not run", absent)
    evidence = ", ".join(
        f"{solver} {times_text(runs[solver])}" + " (partial)" * (not runs[solver]["exact"])
        if solver in runs
        else f"{solver} not run"
        for solver in order
    )
    if not runs.keys() >= set(order):
        return Claim(claim, "not run", evidence)
    winner, loser = ([runs[solver]] for solver in order)
    holds, fails = clearly_faster(winner, loser), clearly_faster(loser, winner)
    return Claim(claim, verdict_of(holds) if holds or fails else "inconclusive", evidence)


def _level_claims(runs: list[Run]) -> Iterator[Claim]:
    def judge(claim: str, graph: str, count: int, test: Callable[..., tuple[bool, str]]) -> Claim:
        own = sorted((run for run in runs if run["graph"] == graph), key=lambda run: run["ratio"])
        records = [load_json(run["record"]) for run in own[:count]]
        if absent := why_absent(records):
            return Claim(claim, "not run", absent)
        if len(records) < count or any(len(record["levels"]) < 2 for record in records):
            return Claim(claim, "not run", "a run is missing, or has only one level")
        explored = ({lv["radius"]: lv["explored"] for lv in r["levels"][:-1]} for r in records)
        holds, counts = test(*explored)
        # The order of the search, not the graph, shapes the counts of a stopped run.
        if stopped := [delta_text(record) for record in records if not record["exact"]]:
            bounds = " and ".join(stopped)
            return Claim(claim, "inconclusive", f"partial, with {bounds}; so far {counts}")
        if form := form_note_of(own[0]):
            return Claim(
                claim, "inconclusive", f"{form}; it {'holds' if holds else 'fails'} here: {counts}"
            )
        return Claim(claim, verdict_of(holds), counts)

    skipping = "skipping levels leaves the shape and size of the explored counts as they are"
    yield judge(f"On buddha, {skipping}", "buddha", 2, _alike)
    for graph in dict.fromkeys(run["graph"] for run in runs):
        if graph != "buddha" and sum(run["graph"] == graph for run in runs) > 1:
            yield judge(f"On {graph}, which is not in the paper, {skipping}", graph, 2, _alike)
    yield judge(
        "On web-Stanford, the explored counts have several peaks", "web-Stanford", 1, _peaks
    )
    yield judge("On froz, most quadruples are explored at a small distance", "froz", 1, _late_peak)


def _alike(fine: _Explored, coarse: _Explored) -> tuple[bool, str]:
    """Within a factor of 10 on each level that both have."""
    shared = [radius for radius in coarse if radius in fine]
    holds = all(max(fine[r], coarse[r]) <= 10 * max(1, min(fine[r], coarse[r])) for r in shared)
    return holds, "; ".join(f"{fine[r]:,} against {coarse[r]:,} at distance {r}" for r in shared)


def _peaks(explored: _Explored) -> tuple[bool, str]:
    rising = [after > before for before, after in pairwise(explored.values()) if after != before]
    return (False, True) in pairwise(rising), _listed(explored)


def _late_peak(explored: _Explored) -> tuple[bool, str]:
    """At a quarter of the top level's distance, or less."""
    return 4 * max(explored, key=explored.__getitem__) <= max(explored), _listed(explored)


def _listed(explored: _Explored) -> str:
    return "; ".join(f"{count:,} at distance {radius}" for radius, count in explored.items())
