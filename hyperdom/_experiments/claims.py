"""The paper's claims, each with a verdict from a suite's results. See docs/workflow.md."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from itertools import groupby, pairwise
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hyperdom._experiments.compare import form_note, judge_description, judge_run
from hyperdom._experiments.paper import LEAN, PAPER_GRAPH, PaperRow
from hyperdom._experiments.parameter_grid import judge_axis, load_grid
from hyperdom._experiments.step_files import is_proved, load_json
from hyperdom._experiments.table_files import frame_of, write_table
from hyperdom._experiments.timings import Row, Timed, clearly_faster, load_row, times_text
from hyperdom._wording import delta_text

_SHARE = 0.5  # A factor is reproduced if ours is at least this share of the paper's.
_MOST_GB = 25

_Finding = tuple[str, str, str]  # the verdict, our figure, and the evidence
_Test = tuple[str, str, Callable[[], _Finding]]  # a graph, the paper's figure, and its judge
_Table = tuple[str, pd.DataFrame]  # with its caption
_LevelTest = Callable[..., tuple[bool, str, str]]
_Explored = dict[int, int]  # by radius, from the top; the last level explores nothing


class Claim(NamedTuple):
    place: str  # in the paper
    claim: str
    graph: str
    paper: str
    verdict: str
    ours: str
    evidence: str


class _NotRun(Exception):
    """Its argument says why."""


def claims(scope: dict[str, Any], *outputs: Path) -> None:
    judged = judge_claims(scope)
    shown = dict([verdict_table(judged), *evidence_tables(judged).values()])
    write_table(frame_of((claim._asdict() for claim in judged), Claim._fields), shown, outputs)


def verdict_table(judged: list[Claim]) -> _Table:
    lines = []
    for (place, text), group in groupby(judged, itemgetter(0, 1)):
        own = list(group)
        counts = Counter(claim.verdict for claim in own)
        verdicts = (f"{count} " * (len(counts) > 1) + verdict for verdict, count in counts.items())
        has_graphs = len({claim.graph for claim in own}) > 1
        ours = (f"{claim.graph}: " * has_graphs + claim.ours for claim in own if claim.ours)
        names_graphs = has_graphs and len({claim.paper for claim in own}) > 1
        paper = dict.fromkeys(f"{claim.graph}: " * names_graphs + claim.paper for claim in own)
        line = {"claim": f"{place}: {text}", "verdict": ", ".join(verdicts)}
        lines.append(line | {"in the paper": "; ".join(paper), "here": "; ".join(ours)})
    caption = (
        "The paper's claims, judged on our implementations of its algorithm, domination, and of "
        "its baseline, far-apart. A claim is inconclusive if the spread of the times or a limit "
        "leaves it open."
    )
    return caption, frame_of(lines)


def evidence_tables(judged: list[Claim]) -> dict[str, _Table]:
    """By place, for the claims that were run."""
    lines = defaultdict(list)
    for own in (claim for claim in judged if claim.verdict != "not run"):
        text = own.claim + f": {own.graph}" * bool(own.graph)
        lines[own.place].append([text, own.verdict, own.evidence])
    titles = ["claim", "verdict", "evidence"]
    return {at: (f"The evidence on {at}.", frame_of(lines[at], titles)) for at in lines}


def judge_claims(scope: dict[str, Any]) -> list[Claim]:
    """None for a suite without the paper's graphs."""
    judged = []
    for (place, text), tests in _tests(scope).items() if scope["papers"] else ():
        for graph, paper, judge in tests:
            try:
                judged.append(Claim(place, text, graph, paper, *judge()))
            except _NotRun as cause:
                judged.append(Claim(place, text, graph, paper, "not run", "", str(cause)))
    return judged


def _tests(scope: dict[str, Any]) -> dict[tuple[str, str], list[_Test]]:
    """By a claim's place and words. The published figures say which graphs it is about."""
    papers, own = scope["papers"], [row for row in scope["table2"] if row["paper"]]
    row_of, everywhere = {row["graph"]: row for row in own}.get, f"{len(papers)} graphs"
    gains = {g: _factor(p, "seconds") for g, p in papers.items() if not p["baseline_stopped"]}
    webs = {graph: gain for graph, gain in gains.items() if gain > 1}
    savings = {graph: _factor(papers[graph], "memory_gb") for graph in webs}
    losses = {g: f"{1 / gain:.1f} times as long" for g, gain in gains.items() if gain <= 1}
    largest = max(papers, key=lambda graph: int(papers[graph]["nodes"]))
    unfinished = {graph: "not in 60 h and 192 GB" for graph in papers if graph not in gains}

    def each(judge: Callable[[Row | None], _Finding], figures: dict[str, Any]) -> list[_Test]:
        return [(g, _figure_text(own), partial(judge, row_of(g))) for g, own in figures.items()]

    return {
        ("Table 1", "sizes and eccentricities"): [("", everywhere, partial(_table1, own))],
        ("Table 2", "the values of δ"): [("", everywhere, partial(_deltas, own))],
        ("Table 2", "faster on the web graphs"): each(_speed_up, webs),
        ("Table 2", "less memory on the web graphs"): each(_saving, savings),
        ("Table 2", "little memory"): [("", "under 25 GB, but for buddha", partial(_memory, own))],
        ("Table 2", "a million vertices"): each(_finishes, {largest: largest}),
        ("Table 2", "it finishes where the baseline does not"): each(_feasible, unfinished),
        ("Table 2", "it fails to outperform on grids"): each(_no_faster, losses),
        ("Figure 1", "the best parameters"): [
            (PAPER_GRAPH, best, partial(_parameter, scope["heatmap"], axis))
            for axis, best in enumerate(("a small dom dist", "a moderate ratio"))
        ],
        ("Figure 2", "the explored quadruples"): [
            (graph, text, partial(_levels, scope["level_plots"], graph, count, test))
            for graph, (text, count, test) in _LEVEL_CLAIMS.items()
        ],
    }


def _figure_text(figure: float | str) -> str:
    return figure if isinstance(figure, str) else f"{figure:,.1f} times".replace(".0 ", " ")


def _factor(paper: PaperRow, key: str) -> float:
    return float(paper[f"baseline_{key}"]) / float(paper[key])


def _runs(row: Row | None, *solvers: str) -> list[Timed]:
    runs = {s: run | {"paper": row["paper"]} for s, run in load_row(row).items()} if row else {}
    if any("unavailable" in run for run in runs.values()):
        raise _NotRun("the graph is unavailable")
    if missing := [solver for solver in solvers if solver not in runs]:
        raise _NotRun(f"this suite has no run of {' or '.join(missing)} on it")
    return [runs[solver] for solver in solvers]


def _verdict(holds: bool, fails: bool) -> str:
    return "differing" if fails else "reproduced" if holds else "inconclusive"


def _folded(outcomes: dict[str, tuple[str, str]], more: str = "") -> _Finding:
    """One finding for many graphs, from the status of each and its evidence."""
    if not (had := {graph: pair for graph, pair in outcomes.items() if pair[0] != "unavailable"}):
        raise _NotRun("no graph is available")
    counts = Counter(status for status, _ in had.values())
    ours = ", ".join(f"{count} {status}" for status, count in counts.items()) + more
    evidence = "; ".join(f"{graph}: {text}" for graph, (_, text) in had.items())
    return _verdict("match" in counts, "mismatch" in counts), ours, evidence


def _table1(rows: list[Row]) -> _Finding:
    judged = {r["graph"]: judge_description(load_json(r["description"]), r["paper"]) for r in rows}
    return _folded({graph: (status, status) for graph, (status, _) in judged.items()})


def _deltas(rows: list[Row]) -> _Finding:
    outcomes, order = {}, ["mismatch", "match", "stopped", "unavailable"]
    for row in (row for row in rows if row["records"]):
        solvers = defaultdict(set)  # by status
        for solver, run in load_row(row).items():
            for record in run.get("records", [run]):
                solvers[judge_run(record, row["paper"]).status].add(solver)
        status, proof = min(solvers, key=order.index), ", and proved" * is_proved(row)
        outcomes[row["graph"]] = status, f"{status} by {', '.join(sorted(solvers[status]))}{proof}"
    return _folded(outcomes, f", {sum(map(is_proved, rows))} proved by a certificate")


def _race(baseline: Timed, ours: Timed) -> str:
    return " and ".join(
        f"{name} {times_text(run)}" + f", partial with {delta_text(run)}," * (not run["exact"])
        for name, run in (("domination", ours), ("far-apart", baseline))
    ).rstrip(",")


def _ratio_text(above: Timed, below: Timed, key: str = "seconds") -> str:
    """Where a limit stopped one, it is only a bound."""
    sign = "" if above["exact"] == below["exact"] else "over " if below["exact"] else "under "
    is_known = (above["exact"] or below["exact"]) and below[key]
    return f"{sign}{above[key] / below[key]:,.1f} times" if is_known else "unknown"


def _speed_up(row: Row | None) -> _Finding:
    baseline, ours = _runs(row, "far-apart", "domination")
    least = _SHARE * _factor(ours["paper"], "seconds")
    holds = clearly_faster([ours], [baseline], least)
    fails = clearly_faster([baseline], [ours], 1 / least)
    return _verdict(holds, fails), _ratio_text(baseline, ours), _race(baseline, ours)


def _saving(row: Row | None) -> _Finding:
    """The baseline fills what memory it may with cached rows, so only a tight limit tells."""
    lean, ours = _runs(row, LEAN, "domination")
    ratio, outcome = lean["peak_memory_mb"] / ours["peak_memory_mb"], lean["stopped"] or "end"
    is_large = ratio >= _SHARE * _factor(ours["paper"], "memory_gb")
    holds, fails = ours["exact"] and outcome == "memory limit", lean["exact"] and not is_large
    bound = "at most " * (lean["exact"] and ours["exact"])
    evidence = (
        f"domination takes {_gigabytes(ours)}; under a tight limit, far-apart reaches the "
        f"{outcome} with {_gigabytes(lean)}, in {times_text(lean)}"
    )
    times = bound + _ratio_text(lean, ours, "peak_memory_mb")
    return _verdict(holds and is_large, fails), times, evidence


def _gigabytes(run: Timed) -> str:
    return f"{'over ' * (not run['exact'])}{run['peak_memory_mb'] / 1000:.2f} GB"


def _memory(rows: list[Row]) -> _Finding:
    small = (row for row in rows if float(row["paper"]["memory_gb"]) < _MOST_GB)
    loaded = {row["graph"]: load_row(row).get("domination", {}) for row in small}
    if not (runs := {graph: run for graph, run in loaded.items() if "exact" in run}):
        raise _NotRun("this suite has no run of domination")
    most = max(runs.values(), key=itemgetter("peak_memory_mb"))
    holds = all(run["exact"] for run in runs.values())
    verdict = _verdict(holds, most["peak_memory_mb"] > 1000 * _MOST_GB)
    evidence = "; ".join(f"{graph}: {_gigabytes(run)}" for graph, run in runs.items())
    return verdict, f"up to {_gigabytes(most)}, on {len(runs)} of the graphs", evidence


def _finishes(row: Row | None) -> _Finding:
    (ours,) = _runs(row, "domination")
    time = times_text(ours)
    return _verdict(ours["exact"], False), time, f"{delta_text(ours)} in {time}"


def _feasible(row: Row | None) -> _Finding:
    """The baseline must have had as long, unless its memory ran out."""
    baseline, ours = _runs(row, "far-apart", "domination")
    was_fair = baseline["seconds"] >= ours["seconds"] or baseline["stopped"] == "memory limit"
    outcome = "it finishes" if baseline["exact"] else f"not in {baseline['seconds']:,.0f} s"
    return _verdict(ours["exact"] and was_fair, baseline["exact"]), outcome, _race(baseline, ours)


def _no_faster(row: Row | None) -> _Finding:
    baseline, ours = _runs(row, "far-apart", "domination")
    holds = baseline["exact"] and baseline["seconds"] <= ours["seconds"]
    verdict = _verdict(holds, clearly_faster([ours], [baseline]))
    return verdict, f"{_ratio_text(ours, baseline)} as long", _race(baseline, ours)


def _parameter(rows: list[Row], axis: int) -> _Finding:
    _runs(rows[0] if rows else None, "domination")
    grid = load_grid(rows)
    if len({setting[axis] for setting in grid}) < 3:
        raise _NotRun("the heatmap is too small")
    holds, fails, ours, evidence = judge_axis(grid, axis)
    return _verdict(holds, fails), ours, evidence


def _levels(plots: list[Row], graph: str, count: int, test: _LevelTest) -> _Finding:
    rows = sorted((row for row in plots if row["graph"] == graph), key=itemgetter("ratio"))
    records = [_runs(row, "domination")[0] for row in rows[:count]]
    if len(records) < count or any(len(record["levels"]) < 2 for record in records):
        raise _NotRun("a run is missing, or has only one level")
    explored = ({lv["radius"]: lv["explored"] for lv in r["levels"][:-1]} for r in records)
    holds, ours, counts = test(*explored)
    # The order of the search, not the graph, shapes the counts of a stopped run.
    if stopped := [delta_text(record) for record in records if not record["exact"]]:
        return "inconclusive", "partial", f"partial, with {' and '.join(stopped)}; so far {counts}"
    # Two runs on one file have the same order of vertices, whichever that is.
    if count == 1 and (form := form_note(load_json(rows[0]["description"]))):
        return "inconclusive", ours, f"{form}; it {'holds' if holds else 'fails'} here: {counts}"
    return _verdict(holds, not holds), ours, counts


def _alike(fine: _Explored, coarse: _Explored) -> tuple[bool, str, str]:
    pairs = {radius: (fine[radius], coarse[radius]) for radius in coarse if radius in fine}
    most = max((max(pair) / max(1, min(pair)) for pair in pairs.values()), default=float("inf"))
    counts = "; ".join(f"{a:,} against {b:,} at distance {r}" for r, (a, b) in pairs.items())
    return most <= 10, f"within a factor of {most:.1f}", counts


def _peaks(explored: _Explored) -> tuple[bool, str, str]:
    rising = [after > before for before, after in pairwise(explored.values()) if after != before]
    peaks = 1 + list(pairwise(rising)).count((False, True))
    return peaks > 1, f"{peaks} peak{'s' * (peaks > 1)}", _listed(explored)


def _late_peak(explored: _Explored) -> tuple[bool, str, str]:
    peak, top = max(explored, key=explored.__getitem__), max(explored)
    return 4 * peak <= top, f"at {peak} of {top}", _listed(explored)


def _listed(explored: _Explored) -> str:
    return "; ".join(f"{count:,} at distance {radius}" for radius, count in explored.items())


# The paper's words, and the number of runs that the test takes.
_LEVEL_CLAIMS: dict[str, tuple[str, int, _LevelTest]] = {
    "buddha": ("alike when levels are skipped", 2, _alike),
    "web-Stanford": ("several peaks", 1, _peaks),
    "froz": ("a peak at a small distance", 1, _late_peak),
}
