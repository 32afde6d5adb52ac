"""The paper's claims, each with a verdict from a suite's results. See docs/workflow.md."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, pairwise
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hyperdom._experiments.compare import PaperRow, form_note, judge_description, judge_run
from hyperdom._experiments.config import LEAN, PAPER_GRAPH
from hyperdom._experiments.parameter_grid import judge_axis, load_grid
from hyperdom._experiments.step_files import is_proved, load_json
from hyperdom._experiments.table_files import frame_of, write_table
from hyperdom._experiments.timings import (
    Row,
    Timed,
    clearly_faster,
    load_row,
    repeat_paths,
    times_text,
)
from hyperdom._wording import delta_text

_SHARE = 0.5  # A factor is reproduced if ours is at least this share of the paper's.
_MOST_GB, _MILLION = 25, 10**6

_Finding = tuple[str, str, str]  # the verdict, our figure, and the evidence
_Table = tuple[str, pd.DataFrame]  # with its caption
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
        paper = "; ".join(dict.fromkeys(claim.paper for claim in own))
        line = {"claim": f"{place}: {text}", "verdict": ", ".join(verdicts)}
        lines.append(line | {"in the paper": paper, "here": "; ".join(ours)})
    caption = (
        "The paper's claims, judged on our implementations of its algorithm, domination, and of "
        "its baseline, far-apart. A claim is inconclusive if the spread of the times or a limit "
        "leaves it open."
    )
    return caption, frame_of(lines)


def evidence_tables(judged: list[Claim]) -> dict[str, _Table]:
    """By place, for the claims that were run."""
    tested = (claim for claim in judged if claim.verdict != "not run")
    return {
        place: (
            f"The evidence on the paper's {place}.",
            frame_of(
                {
                    "claim": c.claim + f": {c.graph}" * bool(c.graph),
                    "verdict": c.verdict,
                    "evidence": c.evidence,
                }
                for c in group
            ),
        )
        for place, group in groupby(tested, itemgetter(0))
    }


def judge_claims(scope: dict[str, Any]) -> list[Claim]:
    """None for a suite without the paper's graphs."""
    judged = []
    for *claim, judge in _tests(scope) if scope["papers"] else ():
        try:
            judged.append(Claim._make([*claim, *judge()]))
        except _NotRun as cause:
            judged.append(Claim._make([*claim, "not run", "", str(cause)]))
    return judged


def _tests(scope: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    """A claim's place, words, graph and figure in the paper, and what judges it."""
    papers, own = scope["papers"], [row for row in scope["table2"] if row["paper"]]
    row_of, everywhere = {row["graph"]: row for row in own}.get, f"{len(papers)} graphs"
    yield "Table 1", "sizes and eccentricities", "", everywhere, partial(_table1, own)
    yield "Table 2", "the values of δ", "", everywhere, partial(_deltas, own)
    finished = [graph for graph, paper in papers.items() if not paper["baseline_stopped"]]
    webs = [graph for graph in finished if _factor(papers[graph], "seconds") > 1]
    for text, key, judge in (
        ("speed-ups", "seconds", _speed_up),
        ("less memory", "memory_gb", _saving),
    ):
        for graph in webs:
            factor = _factor(papers[graph], key)
            figure = f"{factor:,.1f}".removesuffix(".0") + " times"
            yield (
                "Table 2",
                f"{text} on the web graphs",
                graph,
                figure,
                partial(judge, row_of(graph), factor),
            )
    yield (
        "Table 2",
        "little memory",
        "",
        f"under {_MOST_GB} GB, but for buddha",
        partial(_memory, own),
    )
    for graph, paper in papers.items():
        if int(paper["nodes"]) > _MILLION:
            text, nodes = "a million vertices", f"{int(paper['nodes']):,}"
            yield "Table 2", text, graph, nodes, partial(_finishes, row_of(graph))
    for graph in (graph for graph in papers if graph not in finished):
        text, limits = "it finishes where the baseline does not", "not in 60 h and 192 GB"
        yield "Table 2", text, graph, limits, partial(_feasible, row_of(graph))
    for graph in (graph for graph in finished if graph not in webs):
        text = "it fails to outperform on grid-like graphs"
        slower = f"{1 / _factor(papers[graph], 'seconds'):.1f} times as long"
        yield "Table 2", text, graph, slower, partial(_no_faster, row_of(graph))
    for axis, best in enumerate(("a small dom dist", "a moderate ratio")):
        judge = partial(_parameter, scope["heatmap"], axis)
        yield "Figure 1", "the best parameters", PAPER_GRAPH, best, judge
    for graph, (text, count, test) in _LEVEL_CLAIMS.items():
        rows = [row for row in scope["level_plots"] if row["graph"] == graph]
        yield (
            "Figure 2",
            "the explored quadruples",
            graph,
            text,
            partial(_levels, rows, count, test),
        )


def _factor(paper: PaperRow, key: str) -> float:
    return float(paper[f"baseline_{key}"]) / float(paper[key])


def _runs(row: Row | None, *solvers: str) -> list[Timed]:
    runs = load_row(row) if row else {}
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
    outcomes = {}
    for row in (row for row in rows if row["records"]):
        solvers: dict[str, dict[str, None]] = {}  # by status
        for solver, first in row["records"].items():
            for path in repeat_paths(first, row["repeats"]):
                solvers.setdefault(judge_run(load_json(path), row["paper"]).status, {})[solver] = (
                    None
                )
        status = min(solvers, key=["mismatch", "match", "stopped", "unavailable"].index)
        proof = ", and proved by a certificate" * is_proved(row)
        outcomes[row["graph"]] = status, f"{status} by {', '.join(solvers[status])}{proof}"
    return _folded(outcomes, f", {sum(map(is_proved, rows))} proved by a certificate")


def _race(baseline: Timed, ours: Timed) -> str:
    return " and ".join(
        f"{name} {times_text(run)}" + f", partial with {delta_text(run)}," * (not run["exact"])
        for name, run in (("domination", ours), ("far-apart", baseline))
    ).rstrip(",")


def _times_text(above: Timed, below: Timed, key: str = "seconds") -> str:
    """Their ratio. Where a limit stopped one, it is only a bound."""
    sign = "" if above["exact"] == below["exact"] else "over " if below["exact"] else "under "
    is_known = (above["exact"] or below["exact"]) and below[key]
    return f"{sign}{above[key] / below[key]:,.1f} times" if is_known else "unknown"


def _speed_up(row: Row | None, factor: float) -> _Finding:
    baseline, ours = _runs(row, "far-apart", "domination")
    holds = clearly_faster([ours], [baseline], _SHARE * factor)
    fails = clearly_faster([baseline], [ours], 1 / (_SHARE * factor))
    times = _times_text(baseline, ours)
    return _verdict(holds, fails), times, f"{times}, against {factor:,.1f}: {_race(baseline, ours)}"


def _saving(row: Row | None, factor: float) -> _Finding:
    """The baseline fills what memory it may with cached rows, so only a tight limit tells."""
    lean, ours = _runs(row, LEAN, "domination")
    ratio, outcome = lean["peak_memory_mb"] / ours["peak_memory_mb"], lean["stopped"] or "end"
    holds = ours["exact"] and outcome == "memory limit" and ratio >= _SHARE * factor
    fails = lean["exact"] and ratio < _SHARE * factor
    times = (
        f"at most {ratio:.1f} times" if lean["exact"] else _times_text(lean, ours, "peak_memory_mb")
    )
    evidence = (
        f"{times}, against {factor:.1f}: domination takes {_gigabytes(ours)}; under a tight limit, "
        f"far-apart reaches the {outcome} with {_gigabytes(lean)}, in {times_text(lean)}"
    )
    return _verdict(holds, fails), times, evidence


def _gigabytes(run: Timed) -> str:
    return f"{'over ' * (not run['exact'])}{run['peak_memory_mb'] / 1000:.2f} GB"


def _memory(rows: list[Row]) -> _Finding:
    runs = {
        r["graph"]: load_row(r).get("domination", {})
        for r in rows
        if float(r["paper"]["memory_gb"]) < _MOST_GB
    }
    if not (runs := {graph: run for graph, run in runs.items() if "exact" in run}):
        raise _NotRun("this suite has no run of domination")
    most = max(runs.values(), key=itemgetter("peak_memory_mb"))
    verdict = _verdict(
        all(run["exact"] for run in runs.values()), most["peak_memory_mb"] > 1000 * _MOST_GB
    )
    evidence = "; ".join(f"{graph}: {_gigabytes(run)}" for graph, run in runs.items())
    return verdict, f"up to {_gigabytes(most)}, on {len(runs)} of them", evidence


def _finishes(row: Row | None) -> _Finding:
    (ours,) = _runs(row, "domination")
    return (
        _verdict(ours["exact"], False),
        times_text(ours),
        f"{delta_text(ours)} in {times_text(ours)}",
    )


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
    return verdict, _times_text(ours, baseline), _race(baseline, ours)


def _parameter(rows: list[Row], axis: int) -> _Finding:
    _runs(rows[0] if rows else None, "domination")
    grid = load_grid(rows)
    if len({setting[axis] for setting in grid}) < 3:
        raise _NotRun("the heatmap is too small")
    holds, fails, ours, evidence = judge_axis(grid, axis)
    return _verdict(holds, fails), ours, evidence


def _levels(rows: list[Row], count: int, test: Callable[..., tuple[bool, str, str]]) -> _Finding:
    records = [_runs(row, "domination")[0] for row in sorted(rows, key=itemgetter("ratio"))[:count]]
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
_LEVEL_CLAIMS: dict[str, tuple[str, int, Callable[..., tuple[bool, str, str]]]] = {
    "buddha": ("alike when levels are skipped", 2, _alike),
    "web-Stanford": ("several peaks", 1, _peaks),
    "froz": ("a peak at a small distance", 1, _late_peak),
}
