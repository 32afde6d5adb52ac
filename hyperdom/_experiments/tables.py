"""The paper's Table 1 and Table 2, with our figures beside the published ones."""

from decimal import Decimal
from pathlib import Path
from typing import Any

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.compare import (
    TABLE1_COLUMNS,
    PaperRow,
    Verdict,
    judge_description,
    judge_run,
    read_published,
)
from hyperdom._experiments.plan import Run
from hyperdom._experiments.table_files import Table, write_table
from hyperdom._wording import seconds_text, value_or_bounds


def table1(descriptions: dict[str, str], published: Path, *outputs: Path) -> None:
    papers = read_published(published)
    data, shown = [], []
    for graph, path in descriptions.items():
        ours, paper = load_json(path), papers.get(graph, {})
        verdict = judge_description(ours, paper)
        row = {"graph": graph}
        our_line, paper_line = {"graph": graph, "source": "ours"}, {"graph": "", "source": "paper"}
        for column, title in TABLE1_COLUMNS.items():
            row |= {column: ours.get(column, ""), f"paper_{column}": paper.get(column, "")}
            decimals = 2 if column.startswith("mean") else 0
            our_line[title] = f"{ours[column]:,.{decimals}f}" if column in ours else ""
            paper_line[title] = _as_printed(paper, column)
        data.append(row | _marks(verdict))
        shown += [our_line | _marks(verdict)] + [paper_line] * bool(paper)
    write_table(Table("The largest biconnected component of each graph.", data, shown), outputs)


def table2(runs: list[Run], published: Path, *outputs: Path) -> None:
    papers = read_published(published)
    data, shown, cpus = [], [], set()
    for run in runs:
        paper = papers.get(run["graph"], {})
        record, verdict = {}, Verdict("not run", "left to another suite")
        if run["record"]:
            record = load_json(run["record"])
            verdict = judge_run(record, paper)
        if "cpu" in record:
            cpus.add(record["cpu"])
        data.append(_table2_data(run, record, paper) | _marks(verdict))
        shown.append(_table2_line(data[-1], record, paper) | _marks(verdict))
    caption = (
        "The paper's algorithm on the largest biconnected component of each graph, on one thread. "
        f"Our times ({', '.join(sorted(cpus)) or 'none'}) start from the prepared component and "
        "leave out compilation. The paper's times come from other machines."
    )
    write_table(Table(caption, data, shown), outputs)


def _table2_data(run: Run, record: dict[str, Any], paper: PaperRow) -> dict[str, Any]:
    megabytes = record.get("peak_memory_mb")
    return {
        "graph": run["graph"],
        "dom_dist": record.get("parameters", run)["dom_dist"],
        "ratio": run["ratio"],
        **{key: record.get(key) for key in ("delta", "lower", "upper", "seconds")},
        "memory_gb": megabytes and round(megabytes / 1000, 3),
        **{f"paper_{key}": paper.get(key) for key in ("delta", "seconds", "memory_gb")},
    }


def _table2_line(row: dict[str, Any], record: dict[str, Any], paper: PaperRow) -> dict[str, str]:
    ran = "exact" in record
    return {
        "graph": row["graph"],
        "dom dist": "" if row["dom_dist"] is None else str(row["dom_dist"]),
        "ratio": f"{row['ratio']:g}",
        "δ": value_or_bounds(record) if ran else "",
        "paper δ": _as_printed(paper, "delta"),
        "time (s)": seconds_text(record) if ran else "",
        "paper time (s)": _as_printed(paper, "seconds"),
        "memory (GB)": f"{row['memory_gb']:.2f}" if ran else "",
        "paper memory (GB)": _as_printed(paper, "memory_gb"),
    }


def _as_printed(paper: PaperRow, column: str) -> str:
    return f"{Decimal(paper[column]):,}" if paper else ""


def _marks(verdict: Verdict) -> dict[str, str]:
    return {"status": verdict.status, "note": verdict.note}
