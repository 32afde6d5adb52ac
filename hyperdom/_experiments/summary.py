"""A suite's summary, whose check fails the run."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError
from hyperdom._experiments.claims import judge_claims
from hyperdom._experiments.compare import Judgement, judge_description, judge_run, upper_bound
from hyperdom._experiments.step_files import FORMAT_VERSION, by_input, load_json
from hyperdom._experiments.table_files import escape_markdown
from hyperdom._runtime.atomic import write_json, write_text
from hyperdom._wording import is_real

_SECTIONS = {
    "mismatch": "Wrong results",
    "match": "Notes on the paper's figures",
    "computed": "Notes on other graphs",
    "stopped": "Stopped runs",
    "unavailable": "Unavailable graphs, which each run looks for again",
}

_ROUNDING = 1e-9


def summary(scope: dict[str, Any], output: Path) -> None:
    """Writes the page for people, and its data beside it as JSON."""
    graphs = [
        (row["graph"], judge_description(load_json(row["description"]), row["paper"]))
        for row in scope["table2"]
    ]
    runs, results, seen = [], defaultdict(list), []
    for path, graph in scope["records"].items():
        if (content := load_json(path)).get("stopped") and content in seen:
            continue  # The repeats of a stopped run are its copies.
        seen.append(content)
        for name, record in by_input(graph, content).items():
            judgement = judge_run(record, scope["papers"].get(graph))
            if judgement.status == "unavailable":
                runs.append((name, judgement))
            else:
                runs.append((f"{name}, {Path(path).stem}", judgement))
                results[name].append(record)

    tested = (claim for claim in judge_claims(scope) if claim.verdict != "not run")
    data = {
        "format_version": FORMAT_VERSION,
        "suite": scope["suite"],
        "folder": scope["folder"],
        "graphs": Counter(judgement.status for _, judgement in graphs),
        "runs": Counter(judgement.status for _, judgement in runs),
        "findings": [
            {"subject": subject, **judgement._asdict()}
            for subject, judgement in dict.fromkeys([*graphs, *runs, *_contradictions(results)])
        ],
        "optimum": " ".join(claim.evidence for claim in tested if claim.place == "Figure 1"),
    }
    write_json(output.with_suffix(".json"), data)
    write_text(output, summary_page(data, escape_markdown))


def check(data: dict[str, Any], page: Path) -> None:
    if any(finding["status"] == "mismatch" for finding in data["findings"]):
        print(summary_page(data), flush=True)
        raise InputError("some results are wrong", page)


def summary_page(data: dict[str, Any], escape: Callable[[str], str] = str) -> str:
    """A terminal gets no escapes, since there a path must read as it is typed."""
    suite, folder = escape(data["suite"]), escape(data["folder"])
    lines = [
        f"# Suite {suite}",
        "",
        f"- Graphs: {_tally(data['graphs'])}",
        f"- Runs: {_tally(data['runs'])}",
        f"- Tables are in results/{folder}/, figures in figures/{folder}/",
    ]
    for status, heading in _SECTIONS.items():
        notes = [
            f"- {escape(finding['subject'])}: {escape(finding['note'])}"
            for finding in data["findings"]
            if finding["status"] == status and finding["note"]
        ]
        lines += ["", f"## {heading}", "", *notes] if notes else []
    if optimum := data.get("optimum"):
        lines += ["", "## The best parameters", "", escape(optimum)]
    return "\n".join(lines) + "\n"


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {status}" for status, count in counts.items()) or "none"


def _contradictions(results: dict[str, list[dict[str, Any]]]) -> Iterator[tuple[str, Judgement]]:
    """Runs on one graph must agree, whether or not its δ is published."""
    for graph, runs in sorted(results.items()):
        lower, upper = max(run["lower"] for run in runs), min(map(upper_bound, runs))
        # A run without a diameter has no tolerance of its own.
        rounding = max(r.get("tolerance", _ROUNDING * r["lower"] * is_real(r)) for r in runs)
        if lower > upper + rounding:
            yield graph, Judgement("mismatch", f"one run has δ ≥ {lower}, and another δ ≤ {upper}")
