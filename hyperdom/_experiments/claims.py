"""The paper's claims, each with a verdict from a suite's results."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import chain, pairwise
from operator import itemgetter
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from hyperdom._experiments.compare import (
    PaperRow,
    Papers,
    form_note,
    judge_description,
    judge_run,
    papers_best,
)
from hyperdom._experiments.parameter_grid import PAPER_GRAPH, Grid, optimum_note, papers_grid
from hyperdom._experiments.step_files import load_json
from hyperdom._experiments.table_files import frame_of, write_table
from hyperdom._experiments.timings import (
    SHORTEST,
    Row,
    Timed,
    clearly_faster,
    load_row,
    repeat_paths,
    times_text,
)
from hyperdom._wording import delta_text

_VERDICTS = ("reproduced", "differing", "inconclusive", "not run")
_LEAST_GAIN = 1.1  # Settings are best only if the others take this many times as long.

_Explored = dict[int, int]  # by radius, from the top; the last level explores nothing


class Claim(NamedTuple):
    claim: str
    verdict: str  # one of _VERDICTS
    evidence: str


def claims(scope: dict[str, Any], papers: Papers, *outputs: Path) -> None:
    rows = frame_of(claim._asdict() for claim in judge_claims(scope, papers))
    tally = ", ".join(f"{sum(rows['verdict'] == verdict)} {verdict}" for verdict in _VERDICTS)
    caption = (
        f"The paper's claims against suite {scope['suite']}: {tally}. Claims about time are judged "
        "on our implementations, by median CPU time; the range of any repeats is in brackets. A "
        "claim is inconclusive if the difference is within the spread of the times, or if a limit "
        f"left only a partial result that cannot tell. {optimum_note(scope['heatmap'])}"
    )
    write_table(rows, {caption.strip(): rows}, outputs)


def judge_claims(scope: dict[str, Any], papers: Papers) -> Iterator[Claim]:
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


def _delta(row: Row, paper: PaperRow) -> tuple[str, str]:
    runs = [
        (solver, load_json(path))
        for solver, first in row["records"].items()
        for path in repeat_paths(first, row["repeats"])
    ]
    if absent := _why_absent([record for _, record in runs]):
        return "not run", absent
    outcomes: dict[str, dict[str, None]] = {}
    for solver, record in runs:
        text = "partial: " * (not record["exact"]) + delta_text(record)
        outcomes.setdefault(text, {})[solver] = None
    evidence = "; ".join(f"{text} by {', '.join(solvers)}" for text, solvers in outcomes.items())
    statuses = {judge_run(record, paper).status for _, record in runs}
    if statuses == {"stopped"}:
        return "inconclusive", evidence
    return _verdict_of("mismatch" not in statuses), evidence


def _table1_row(path: str | None, paper: PaperRow) -> tuple[str, str]:
    ours = [load_json(path)] if path else []
    if absent := _why_absent(ours):
        return "not run", absent
    judgement = judge_description(ours[0], paper)
    return _verdict_of(judgement.status == "match"), judgement.note or "equal in every column"


def _faster(graph: str, runs: dict[str, Timed], paper: PaperRow) -> Claim:
    """Which of the two wins is read off the paper's Table 2."""
    order = ["domination", "far-apart"]
    if papers_best(paper)[0] == "far-apart":
        order.reverse()
    claim = f"On {graph}, {order[0]} is faster than {order[1]}"
    if absent := _why_absent([runs[solver] for solver in order if solver in runs]):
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
    return Claim(claim, _verdict_of(holds) if holds or fails else "inconclusive", evidence)


def parameter_claims(rows: list[Row]) -> Iterator[Claim]:
    grid = papers_grid(rows)
    for axis, claim in enumerate(("a small dom dist is best", "a moderate ratio is best")):
        yield Claim(f"On {PAPER_GRAPH}, {claim}", *_judge_axis(grid, axis))


def _judge_axis(grid: Grid, axis: int) -> tuple[str, str]:
    values = sorted({setting[axis] for setting in grid})
    if (absent := _why_absent(grid.values())) or len(values) < 3:
        return "not run", absent or "the heatmap is too small"
    lines = [[run for setting, run in grid.items() if setting[axis] == v] for v in values]
    if axis:
        claimed, rivals = min(lines[1:-1], key=_mean_time), [lines[0], lines[-1]]
    else:
        third = math.ceil(len(lines) / 3)
        claimed, rivals = [*chain(*lines[:third])], [[*chain(*lines[third:])]]
    finished = [all(run["exact"] for run in line) for line in lines]
    means = ", ".join(
        f"{'> ' * (not exact)}{_mean_time(line):.1f} s at {value:g}"
        for value, line, exact in zip(values, lines, finished, strict=True)
    )
    factors = " and ".join(f"{_mean_time(rival) / _mean_time(claimed):.2f}" for rival in rivals)
    comparison = (
        f"the first and the last take {factors} times as long as the best between them"
        if axis
        else f"the others take {factors} times as long as the lowest third"
    )
    evidence = f"geometric means: {means}"
    evidence = f"{evidence}; {comparison}" if all(finished) else f"partial: {evidence}"
    return _axis_verdict(claimed, rivals, list(grid.values())), evidence


def _axis_verdict(claimed: list[Timed], rivals: list[list[Timed]], grid: list[Timed]) -> str:
    """Each side is many cells, and all cells tell the noise, so a small difference can be clear."""
    others = [*chain(*rivals)]
    if clearly_faster(others, claimed, 1 / _LEAST_GAIN, grid) or any(
        clearly_faster(rival, claimed, beside=grid) for rival in rivals
    ):
        return "differing"
    leads = all(_mean_time(claimed) < _mean_time(rival) for rival in rivals)
    is_clear = leads and clearly_faster(claimed, others, _LEAST_GAIN, grid)
    return "reproduced" if is_clear else "inconclusive"


def _mean_time(runs: list[Timed]) -> float:
    return geometric_mean(max(SHORTEST, run["seconds"]) for run in runs)


def _level_claims(rows: list[Row]) -> Iterator[Claim]:
    def judge(graph: str, count: int, test: Callable[..., tuple[bool, str]]) -> tuple[str, str]:
        own = sorted((row for row in rows if row["graph"] == graph), key=itemgetter("ratio"))
        records = [load_json(row["records"]["domination"]) for row in own[:count]]
        if absent := _why_absent(records):
            return "not run", absent
        if len(records) < count or any(len(record["levels"]) < 2 for record in records):
            return "not run", "a run is missing, or has only one level"
        explored = ({lv["radius"]: lv["explored"] for lv in r["levels"][:-1]} for r in records)
        holds, counts = test(*explored)
        # The order of the search, not the graph, shapes the counts of a stopped run.
        if stopped := [delta_text(record) for record in records if not record["exact"]]:
            return "inconclusive", f"partial, with {' and '.join(stopped)}; so far {counts}"
        if form := form_note(load_json(own[0]["description"])):
            return "inconclusive", f"{form}; it {'holds' if holds else 'fails'} here: {counts}"
        return _verdict_of(holds), counts

    skipping = "skipping levels leaves the shape and size of the explored counts as they are"
    yield Claim(f"On buddha, {skipping}", *judge("buddha", 2, _alike))
    for graph, plots in Counter(row["graph"] for row in rows).items():
        if graph != "buddha" and plots > 1:
            claim = f"On {graph}, which is not in the paper, {skipping}"
            yield Claim(claim, *judge(graph, 2, _alike))
    claim = "On web-Stanford, the explored counts have several peaks"
    yield Claim(claim, *judge("web-Stanford", 1, _peaks))
    claim = "On froz, most quadruples are explored at a small distance"
    yield Claim(claim, *judge("froz", 1, _late_peak))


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


def _verdict_of(holds: bool) -> str:
    return "reproduced" if holds else "differing"


def _why_absent(records: Collection[dict[str, Any]]) -> str | None:
    if any("unavailable" in record for record in records):
        return "the graph is unavailable"
    return None if records else "not among these runs"
