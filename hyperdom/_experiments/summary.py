"""A suite's closing pages: its summary, whose check fails the run, and the manual's page."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from hyperdom._errors import InputError
from hyperdom._experiments.compare import (
    Judgement,
    Papers,
    judge_description,
    judge_run,
    upper_bound,
)
from hyperdom._experiments.parameter_grid import optimum_note
from hyperdom._experiments.step_files import FORMAT_VERSION, load_json
from hyperdom._experiments.table_files import escape_markdown
from hyperdom._runtime.atomic import atomic_writer, write_json, write_text
from hyperdom._wording import is_real

_SECTIONS = {
    "mismatch": "Wrong results",
    "match": "Notes on the paper's figures",
    "computed": "Notes on other graphs",
    "stopped": "Stopped runs",
    "unavailable": "Unavailable graphs, which each run looks for again",
}

_ROUNDING = 1e-9


def summary(scope: dict[str, Any], papers: Papers, output: Path) -> None:
    """Writes the page for people, and its data beside it as JSON."""
    graphs = [
        (graph, judge_description(load_json(path), papers.get(graph)))
        for graph, path in scope["descriptions"].items()
    ]
    runs, results = [], defaultdict(list)
    for path, graph in scope["records"].items():
        record = load_json(path)
        judgement = judge_run(record, papers.get(graph))
        if judgement.status == "unavailable":
            runs.append((graph, judgement))
        else:
            runs.append((f"{graph}, {Path(path).stem}", judgement))
            results[graph].append(record)

    data = {
        "format_version": FORMAT_VERSION,
        "suite": scope["suite"],
        "graphs": Counter(judgement.status for _, judgement in graphs),
        "runs": Counter(judgement.status for _, judgement in runs),
        "findings": [
            {"subject": subject, **judgement._asdict()}
            for subject, judgement in dict.fromkeys([*graphs, *runs, *_contradictions(results)])
        ],
        "optimum": optimum_note(scope.get("heatmap", [])),
    }
    write_json(output.with_suffix(".json"), data)
    write_text(output, _page(data, escape_markdown))


def check(page: Path) -> None:
    if any(finding["status"] == "mismatch" for finding in _data_of(page)["findings"]):
        print(plain_summary(page), flush=True)
        raise InputError("some results are wrong", page)


def plain_summary(page: Path) -> str:
    """For the terminal, where a path must read as it is typed."""
    return _page(_data_of(page), str)


def _data_of(page: Path) -> dict[str, Any]:
    return load_json(page.with_suffix(".json"))


def _page(data: dict[str, Any], escape: Callable[[str], str]) -> str:
    suite = escape(data["suite"])
    lines = [
        f"# Suite {suite}",
        "",
        f"- Graphs: {_tally(data['graphs'])}",
        f"- Runs: {_tally(data['runs'])}",
        f"- Tables are in results/{suite}/, figures in figures/{suite}/",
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


def publish(parts: dict[str, Any], page: Path) -> None:
    """`parts` is the plan's `pages`."""
    sections = [
        f"# Results of suite {escape_markdown(parts['suite'])}\n",
        f"`snakemake publish --config {parts['settings']}` wrote this page.\n",
    ]
    for path, heading in parts["tables"].items():
        sections += [f"## {heading}\n", Path(path).read_text(encoding="utf-8")]
    for path, heading in parts["figures"].items():
        record = load_json(parts["records"][path]) if path in parts["records"] else {}
        figure = Path(path)
        title = escape_markdown(heading) + " (partial)" * bool(record.get("stopped"))
        with atomic_writer(page.with_name(figure.name)) as stream:
            stream.write(figure.read_bytes())
        sections += [f"## {title}\n", f"![{title}]({figure.name})\n"]
        sections += [_levels_table(record)] if "levels" in record else []
    write_text(page, "\n".join(sections))


def _levels_table(record: dict[str, Any]) -> str:
    so_far = "" if record["exact"] else " so far"
    titles = ["distance", "dominators", f"considered{so_far}", f"explored{so_far}"]
    levels = pd.DataFrame(record["levels"], columns=["radius", "cells", "considered", "explored"])
    cells = levels.map("{:,}".format).set_axis(titles, axis="columns")
    return cells.to_markdown(index=False, disable_numparse=True, stralign="right") + "\n"
