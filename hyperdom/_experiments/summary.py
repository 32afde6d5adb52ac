"""The closing summary of a suite, and the check that fails the run."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError
from hyperdom._experiments.availability import load_json
from hyperdom._experiments.compare import Verdict, judge_description, judge_run, read_published
from hyperdom._runtime.atomic import write_text

_WRONG = "## Wrong results"
_SECTIONS = {
    "mismatch": _WRONG,
    "match": "## Notes on the paper's figures",
    "stopped": "## Stopped runs",
    "unavailable": "## Unavailable graphs, which each run looks for again",
}

_Finding = tuple[str, Verdict]  # what was judged, and how


def summary(scope: dict[str, Any], published: Path, output: Path) -> None:
    papers = read_published(published)
    graphs = [
        (graph, judge_description(load_json(path), papers.get(graph)))
        for graph, path in scope["descriptions"].items()
    ]
    runs, records = [], defaultdict(list)
    for path, graph in scope["records"].items():
        record = load_json(path)
        verdict = judge_run(record, papers.get(graph))
        if verdict.status == "unavailable":
            runs.append((graph, verdict))
        else:
            runs.append((f"{graph}, {Path(path).stem}", verdict))
            records[graph].append(record)

    suite = scope["suite"]
    lines = [
        f"# Suite {suite}",
        "",
        f"- Graphs: {_tally(graphs)}",
        f"- Runs: {_tally(runs)}",
        f"- Tables are in results/{suite}/, figures in figures/{suite}/",
    ]
    sections = defaultdict(list)
    for subject, verdict in dict.fromkeys([*graphs, *runs, *_contradictions(records)]):
        if verdict.note:
            sections[verdict.status].append(f"- {subject}: {verdict.note}")
    for status, heading in _SECTIONS.items():
        if status in sections:
            lines += ["", heading, "", *sections[status]]
    write_text(output, "\n".join(lines) + "\n")


def check(summary_file: Path) -> None:
    text = summary_file.read_text(encoding="utf-8")
    if _WRONG in text.splitlines():
        print(text, flush=True)
        raise InputError("some results are wrong", summary_file)


def _tally(findings: list[_Finding]) -> str:
    counts = Counter(verdict.status for _, verdict in findings)
    return ", ".join(f"{count} {status}" for status, count in counts.items()) or "none"


def _contradictions(records: dict[str, list[dict[str, Any]]]) -> Iterator[_Finding]:
    """Runs on one graph must agree, whether or not its δ is published."""
    for graph, runs in records.items():
        lower, upper = max(run["lower"] for run in runs), min(run["upper"] for run in runs)
        if lower > upper:
            note = f"one run has δ ≥ {lower}, and another δ ≤ {upper}"
            yield graph, Verdict("mismatch", note)
