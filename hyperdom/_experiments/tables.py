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
from hyperdom._experiments.config import SOLVERS
from hyperdom._experiments.plan import Row
from hyperdom._experiments.table_files import Table, write_table
from hyperdom._wording import seconds_text, value_or_bounds

_MEASURES = {"delta": "δ", "seconds": "time (s)", "memory_gb": "memory (GB)"}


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
        data.append(row | verdict._asdict())
        shown += [our_line | verdict._asdict()] + [paper_line] * bool(paper)
    write_table(Table("The largest biconnected component of each graph.", data, shown), outputs)


def table2(rows: list[Row], published: Path, *outputs: Path) -> None:
    papers = read_published(published)
    data, shown, cpus = [], [], set()
    for row in rows:
        paper = papers.get(row["graph"], {})
        records = {solver: load_json(path) for solver, path in row["records"].items()}
        cpus |= {record["cpu"] for record in records.values() if "cpu" in record}
        dom_dist = records.get("domination", {}).get("parameters", row)["dom_dist"]
        numbers = {"graph": row["graph"], "dom_dist": dom_dist, "ratio": row["ratio"]}
        numbers |= {f"paper_{key}": paper.get(key) for key in _MEASURES}
        line = {"graph": row["graph"], "dom dist": "" if dom_dist is None else str(dom_dist)}
        line["ratio"] = f"{row['ratio']:g}"
        line |= {f"paper: {title}": _as_printed(paper, key) for key, title in _MEASURES.items()}
        notes = []
        for solver in SOLVERS:
            record = records.get(solver, {})
            verdict = judge_run(record, paper) if record else Verdict("not run")
            numbers |= {
                f"{solver}_{key}": value for key, value in _numbers(record, verdict).items()
            }
            line |= {f"{solver}: {key}": text for key, text in _texts(record, verdict).items()}
            if verdict.note:
                notes.append(
                    verdict.note if "unavailable" in record else f"{solver}: {verdict.note}"
                )
        note = {"note": "; ".join(dict.fromkeys(notes))}
        data.append(numbers | note)
        shown.append(line | note)
    caption = (
        "Hyperbolicity of the largest biconnected component of each graph, on one thread. "
        "Paper: as published, on other machines. Domination: our implementation of the paper's "
        "algorithm, at the dom dist and ratio shown. Cells: our own solver, which is not in the "
        f"paper and has no parameters. Our times ({', '.join(sorted(cpus)) or 'none'}) start from "
        "the prepared component and leave out compilation."
    )
    write_table(Table(caption, data, shown), outputs)


def _numbers(record: dict[str, Any], verdict: Verdict) -> dict[str, Any]:
    megabytes = record.get("peak_memory_mb")
    return {
        **{key: record.get(key) for key in ("delta", "lower", "upper", "seconds")},
        "memory_gb": megabytes and round(megabytes / 1000, 3),
        "status": verdict.status,
    }


def _texts(record: dict[str, Any], verdict: Verdict) -> dict[str, str]:
    texts = ["", "", ""]
    if "exact" in record:
        gigabytes = record["peak_memory_mb"] / 1000
        texts = [value_or_bounds(record), seconds_text(record), f"{gigabytes:.2f}"]
    return dict(zip(_MEASURES.values(), texts, strict=True)) | {"status": verdict.status}


def _as_printed(paper: PaperRow, column: str) -> str:
    return f"{Decimal(paper[column]):,}" if paper else ""
