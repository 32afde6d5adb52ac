"""The paper's Tables 1 and 2, with our figures beside the published ones."""

import re
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from hyperdom._experiments.compare import Judgement, form_note, judge_description, judge_run
from hyperdom._experiments.config import solver_columns
from hyperdom._experiments.paper import LEAN, PAPERS_SOLVERS, PaperRow, papers_best
from hyperdom._experiments.step_files import is_proved, load_json
from hyperdom._experiments.table_files import frame_of, write_table
from hyperdom._experiments.timings import Row, load_row, method_text, parallel_note
from hyperdom._wording import TABLE1_COLUMNS, seconds_text, table1_text, value_or_bounds

_TITLES = ("δ", "time (s)", "GB")
_OF_BASELINE = ("lower", "upper", "seconds", "memory_gb", "stopped")
_PUBLISHED = ("delta", "seconds", "memory_gb", *(f"baseline_{key}" for key in _OF_BASELINE))
_MEASURED = ("delta", "lower", "upper", "seconds", "peak_memory_mb")
# The first of these that any of a line's runs has is the line's.
_STATUSES = ("mismatch", "unavailable", "match", "computed", "stopped", "not run")

_Line = dict[str, str]


def table1(rows: list[Row], *outputs: Path) -> None:
    data, shown = [], []
    for own in rows:
        graph, ours, paper = own["graph"], load_json(own["description"]), own["paper"]
        judgement = judge_description(ours, paper)
        if kind := _distances_note(ours):
            judgement = judgement._replace(note="; ".join(filter(None, [kind, judgement.note])))
        row = {"graph": graph}
        our_line, paper_line = {"graph": graph, "source": "ours"}, {"graph": "", "source": "paper"}
        for column, title in TABLE1_COLUMNS.items():
            row |= {column: ours.get(column, ""), f"paper_{column}": paper.get(column, "")}
            our_line[title] = table1_text(ours, column)
            paper_line[title] = _as_printed(paper, column)
        data.append(row | judgement._asdict())
        shown += [our_line | judgement._asdict()] + [paper_line] * bool(paper)
    caption = "The largest biconnected component of each graph."
    _write(rows, frame_of(data), {caption: frame_of(shown)}, outputs)


def _write(
    rows: list[Row], data: pd.DataFrame, shown: dict[str, pd.DataFrame], outputs: Iterable[Path]
) -> None:
    """The paper's columns go if they are empty. The status comes early, where no window cuts it."""

    def arranged(frame: pd.DataFrame, first: Iterable[str] = ()) -> pd.DataFrame:
        has_paper = any(row["paper"] for row in rows)
        own = (c for c in frame if has_paper or not c.startswith(("paper", "factor", "source")))
        return frame[sorted(own, key=lambda column: column not in first)]

    first = ("graph", "source", "solver", "status")
    shown = {caption: arranged(frame, first) for caption, frame in shown.items()}
    write_table(arranged(data), shown, outputs)


class _Results:
    """All that is known of one graph."""

    def __init__(self, row: Row) -> None:
        self.row, self.paper = row, row["paper"]
        self.records = load_row(row)  # by solver, for those that were run
        self.description = load_json(row["description"])
        self.dom_dist = self.records.get("domination", {}).get("parameters", row)["dom_dist"]

    def judge(self, solver: str) -> Judgement:
        record = self.records.get(solver)
        return judge_run(record, self.paper) if record else Judgement("not run")

    def outcome(self, solvers: Iterable[str], on_the_graph: bool = True) -> _Line:
        judged = {solver: self.judge(solver) for solver in solvers}
        notes: list[str | None] = [
            note if status == "unavailable" else f"{solver}: {note}"
            for solver, (status, note) in judged.items()
            if note
        ]
        notes += [parallel_note(self.records.get(solver, {})) for solver in judged]
        if on_the_graph:
            notes += [_distances_note(self.description), form_note(self.description)]
            notes.append("the largest δ, and the time of all" * ("members" in self.description))
            notes.append("a certificate proves δ" * is_proved(self.row))
            if (is_block := self.row["largest_block"]) != bool(self.paper):
                notes.append("δ of its largest block only" if is_block else "δ of the whole graph")
        return {
            "status": min((status for status, _ in judged.values()), key=_STATUSES.index),
            "note": "; ".join(dict.fromkeys(filter(None, notes))),
        }


def table2(rows: list[Row], *outputs: Path) -> None:
    solvers = solver_columns(solver for row in rows for solver in row["records"])
    graphs = [_Results(row) for row in rows]
    runs = [run for graph in graphs for run in graph.records.values() if "cpu" in run]
    method = (
        "Unless noted, a run has one thread; GB is its peak memory. One that a limit stopped is "
        f"partial, and shows [lower, upper] bounds. Times are {method_text(runs)}. They include "
        "loading the prepared graph, but not compilation."
    )
    on_the_papers = (
        "The paper's baseline, far-apart, and its algorithm, domination, both implemented anew. "
        "Three additions of ours favour the baseline: one more pruning test, tighter tests by a "
        "vertex's farthest mate, and a first lower bound from local searches. Its GB are mostly "
        "cached rows, which fill up to half of what it may use; a lean run has a tight limit. "
    )
    on_ours = "Our default solver, auto, and any others of ours. "
    if any(graph.paper for graph in graphs):
        method += (
            " The paper's graphs are reduced to their largest biconnected component, and its "
            "figures come from other machines."
        )
        on_ours += "The factor is the time of the paper's faster finished run, divided by ours. "
    comparison = frame_of(line for graph in graphs for line in _comparison_lines(graph))
    ours = frame_of(line for graph in graphs for line in _own_lines(graph))
    shown = {on_the_papers + method: comparison, on_ours + method: ours}
    _write(rows, _numbers(graphs, solvers), shown, outputs)


def _numbers(graphs: list[_Results], solvers: list[str]) -> pd.DataFrame:
    settings = ({**graph.row, "dom_dist": graph.dom_dist} for graph in graphs)
    parts = [
        frame_of(settings, ["graph", "dom_dist", "ratio"]),
        frame_of((graph.paper for graph in graphs), _PUBLISHED).add_prefix("paper_"),
        *(_runs(graphs, solver) for solver in solvers),
        frame_of((graph.outcome(solvers) for graph in graphs), ["note"]),
    ]
    return pd.concat(parts, axis="columns")


def _runs(graphs: list[_Results], solver: str) -> pd.DataFrame:
    runs = frame_of((graph.records.get(solver, {}) for graph in graphs), _MEASURED)
    runs["memory_gb"] = runs.pop("peak_memory_mb").map(lambda mb: mb and round(mb / 1000, 3))
    runs["status"] = [graph.judge(solver).status for graph in graphs]
    return runs.add_prefix(re.sub("[ -]", "_", solver) + "_")


def _comparison_lines(graph: _Results) -> list[_Line]:
    if not graph.paper and graph.records.keys().isdisjoint(PAPERS_SOLVERS):
        return []
    ours, theirs = {"graph": graph.row["graph"], "source": "ours"}, {"source": "paper"}
    for solver in PAPERS_SOLVERS:
        ours |= _cells(solver, _our_texts(graph.records.get(solver)))
        theirs |= _cells(solver, _papers_texts(graph.paper, solver))
    ours["domination: dom dist"] = "" if graph.dom_dist is None else str(graph.dom_dist)
    ours["domination: ratio"] = "" if graph.row["ratio"] is None else f"{graph.row['ratio']:g}"
    lines = [ours | graph.outcome(PAPERS_SOLVERS)]
    if "exact" in (lean := graph.records.get(LEAN, {})):
        cells = _cells("far-apart", _our_texts(lean))
        lines.append({"source": "ours, lean"} | cells | graph.outcome([LEAN], on_the_graph=False))
    return lines + [theirs] * bool(graph.paper)


def _own_lines(graph: _Results) -> list[_Line]:
    """The default solver's line, and below it one for each other solver of ours that ran."""
    ran = (solver for solver, record in graph.records.items() if "exact" in record)
    others = [solver for solver in ran if solver not in (*PAPERS_SOLVERS, LEAN, "auto")]
    rival, rivals_seconds = papers_best(graph.paper)
    lines = []
    for solver in ("auto", *others):
        record, is_first = graph.records.get(solver), solver == "auto"
        line = {"graph": graph.row["graph"] * is_first, "solver": solver}
        line |= _cells("ours", _our_texts(record))
        line |= _cells("paper", _papers_texts(graph.paper if is_first else {}, rival))
        is_sound = graph.judge(solver).status in ("match", "stopped")
        line["factor"] = _factor(rivals_seconds, record) if record and is_sound else ""
        lines.append(line | graph.outcome([solver], on_the_graph=is_first))
    if "auto" not in graph.records and not others:  # but those that were to run may say why not
        unavailable = [s for s, record in graph.records.items() if "unavailable" in record]
        lines[0] |= graph.outcome(unavailable or ["auto"])
    return lines


def _factor(papers_seconds: float, record: dict[str, Any]) -> str:
    """To two digits. A stopped run gives only an upper bound, which is rounded up."""
    if not (papers_seconds and record["seconds"]):
        return ""
    digits = Context(2, ROUND_HALF_EVEN if record["exact"] else ROUND_CEILING)
    factor = digits.create_decimal(str(papers_seconds / record["seconds"]))
    return f"{'' if record['exact'] else '< '}{factor:,f}"


def _cells(group: str, texts: list[str]) -> _Line:
    return {f"{group}: {title}": text for title, text in zip(_TITLES, texts, strict=True)}


def _our_texts(record: dict[str, Any] | None) -> list[str]:
    if not record or "exact" not in record:
        return ["" if record else "not run", "", ""]
    return [value_or_bounds(record), seconds_text(record), f"{record['peak_memory_mb'] / 1000:.2f}"]


def _papers_texts(paper: PaperRow, solver: str) -> list[str]:
    if solver == "domination":
        return [_as_printed(paper, key) for key in _PUBLISHED[:3]]
    if not paper.get("baseline_seconds"):
        return ["", "", ""]
    stopped, lower = paper["baseline_stopped"], paper["baseline_lower"]
    return [
        f"[{lower}, {paper['baseline_upper']}]" if stopped else lower,
        "> " * bool(stopped) + _as_printed(paper, "baseline_seconds"),
        "> " * (stopped == "memory limit") + _as_printed(paper, "baseline_memory_gb"),
    ]


def _as_printed(paper: PaperRow, column: str) -> str:
    return f"{Decimal(paper[column]):,}" if paper else ""


def _distances_note(description: dict[str, Any]) -> str:
    """For a row that is not of one unweighted graph."""
    if "members" in description:
        return f"{len(description['members']):,} inputs, each with a line in the table of δ"
    if "metric" in description:
        return f"all points, by the metric {description['metric']}"
    return "by the lengths of the edges" * ("weight" in description)
