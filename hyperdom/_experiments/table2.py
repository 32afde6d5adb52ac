"""The paper's Table 2: our runs above the published ones, solver by solver."""

from pathlib import Path
from typing import Any

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.compare import (
    Judgement,
    PaperRow,
    as_printed,
    distances_note,
    judge_run,
    read_published,
)
from hyperdom._experiments.config import solver_columns
from hyperdom._experiments.plan import Table2Row
from hyperdom._experiments.table_files import Table, write_table
from hyperdom._wording import seconds_text, value_or_bounds

_TITLES = ("δ", "time (s)", "memory (GB)")
_PUBLISHED = (
    "delta",
    "seconds",
    "memory_gb",
    *(f"baseline_{key}" for key in ("lower", "upper", "seconds", "memory_gb", "stopped")),
)
# The first of these that any run has is the row's.
_STATUSES = ("mismatch", "unavailable", "match", "computed", "stopped", "not run")


def table2(rows: list[Table2Row], published: Path, *outputs: Path) -> None:
    papers = read_published(published)
    solvers = solver_columns(solver for row in rows for solver in row["records"])
    data, shown, cpus = [], [], set()
    for row in rows:
        paper = papers.get(row["graph"], {})
        records: dict[str, dict[str, Any]] = {solver: {} for solver in solvers}
        records |= {solver: load_json(path) for solver, path in row["records"].items()}
        cpus |= {record["cpu"] for record in records.values() if "cpu" in record}
        numbers, line = _our_row(row, records, paper)
        data.append(numbers)
        shown += [line, _paper_line(paper)] if paper else [line]
    caption = (
        "Hyperbolicity of the largest biconnected component of each graph, on one thread. "
        "Far-apart is the paper's baseline, and domination its algorithm, at the dom dist and "
        "ratio shown; we implemented both anew, and our baseline has one more pruning test. "
        "The other solvers are our own, at their defaults. A run that a limit stopped shows "
        f"[lower, upper] bounds. Our times ({', '.join(sorted(cpus)) or 'none'}) start from the "
        "prepared component and leave out compilation; the paper's come from other machines."
    )
    write_table(Table(caption, data, shown), outputs)


def _our_row(
    row: Table2Row, records: dict[str, dict[str, Any]], paper: PaperRow
) -> tuple[dict[str, Any], dict[str, str]]:
    dom_dist = records["domination"].get("parameters", row)["dom_dist"]
    numbers = {"graph": row["graph"], "dom_dist": dom_dist, "ratio": row["ratio"]}
    numbers |= {f"paper_{key}": paper.get(key) for key in _PUBLISHED}
    line, notes, statuses = {"graph": row["graph"], "source": "ours"}, [], []
    for solver, record in records.items():
        judgement = judge_run(record, paper) if record else Judgement("not run")
        prefix = solver.replace("-", "_")
        numbers |= {f"{prefix}_{key}": value for key, value in _numbers(record, judgement).items()}
        line |= _cells(solver, _texts(record))
        if solver == "domination":
            line["domination: dom dist"] = "" if dom_dist is None else str(dom_dist)
            line["domination: ratio"] = "" if row["ratio"] is None else f"{row['ratio']:g}"
        statuses.append(judgement.status)
        if judgement.note:
            notes.append(
                judgement.note if "unavailable" in record else f"{solver}: {judgement.note}"
            )
    if "description" in row:
        description = load_json(row["description"])
        notes += filter(None, [distances_note(description), description.get("caution")])
    outcome = {
        "status": min(statuses, key=_STATUSES.index),
        "note": "; ".join(dict.fromkeys(notes)),
    }
    return numbers | {"note": outcome["note"]}, line | outcome


def _paper_line(paper: PaperRow) -> dict[str, str]:
    line = {"graph": "", "source": "paper"}
    line |= _cells("domination", [as_printed(paper, key) for key in _PUBLISHED[:3]])
    if paper.get("baseline_seconds"):
        stopped, lower = paper["baseline_stopped"], paper["baseline_lower"]
        delta = f"[{lower}, {paper['baseline_upper']}]" if stopped else lower
        seconds = "> " * bool(stopped) + as_printed(paper, "baseline_seconds")
        memory = "> " * (stopped == "memory limit") + as_printed(paper, "baseline_memory_gb")
        line |= _cells("far-apart", [delta, seconds, memory])
    return line


def _cells(solver: str, texts: list[str]) -> dict[str, str]:
    return {f"{solver}: {title}": text for title, text in zip(_TITLES, texts, strict=True)}


def _numbers(record: dict[str, Any], judgement: Judgement) -> dict[str, Any]:
    megabytes = record.get("peak_memory_mb")
    return {
        **{key: record.get(key) for key in ("delta", "lower", "upper", "seconds")},
        "memory_gb": megabytes and round(megabytes / 1000, 3),
        "status": judgement.status,
    }


def _texts(record: dict[str, Any]) -> list[str]:
    if "exact" not in record:
        return ["" if record else "not run", "", ""]
    return [value_or_bounds(record), seconds_text(record), f"{record['peak_memory_mb'] / 1000:.2f}"]
