"""A suite's results as one page of the manual, and how they came about."""

import datetime
import platform
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from hyperdom._experiments.claims import evidence_tables, judge_claims, verdict_table
from hyperdom._experiments.step_files import is_drawable, load_json
from hyperdom._experiments.table_files import escape_markdown, frame_of, markdown, write_table
from hyperdom._runtime.atomic import atomic_writer, write_text

# Each place on the page, with the rest of its heading and its table.
_PLACES = {
    "Table 1": (": the graphs", "table1"),
    "Table 2": (": time and memory", "table2"),
    "Figure 1": (": the parameters", None),
    "Figure 2": (": the levels", None),
    "δ of each input": ("", "hyperbolicity"),
    "Further figures": ("", None),
    "Setup": ("", "setup"),
}


def setup(scope: dict[str, Any], *outputs: Path) -> None:
    runs = {path: run for path in scope["records"] if "cpu" in (run := load_json(path))}
    days = sorted({datetime.date.fromtimestamp(Path(path).stat().st_mtime) for path in runs})
    versions = {f"{name} {own}" for run in runs.values() for name, own in run["versions"].items()}
    machine = f"{psutil.cpu_count()} cores and {psutil.virtual_memory().total / 1e9:.0f} GB"
    facts = {
        "date of the runs": " to ".join(map(str, dict.fromkeys(days[:1] + days[-1:]))),
        "commit": _commit(),
        "versions": ", ".join([*sorted(versions), f"snakemake {version('snakemake')}"]),
        "processor": ", ".join(sorted({run["cpu"] for run in runs.values()})),
        "the workflow's machine": f"{platform.system()} on {platform.machine()}, with {machine}",
        "limits, in seconds and GB": scope["limits"] or "none",
        "config": scope["settings"],
    }
    rows = frame_of({"setup": name, "value": value} for name, value in facts.items())
    write_table(rows, {"How these results came about.": rows}, outputs)


def _commit() -> str:
    checkout = Path(__file__).parents[2]
    if not ((checkout / ".git").exists() and shutil.which("git")):
        return "unknown"
    command = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
    return subprocess.run(command, cwd=checkout, capture_output=True, text=True).stdout.strip()


def publish(scope: dict[str, Any], captions: dict[str, str], page: Path) -> None:
    claims = judge_claims(scope)
    sections = [f"# Results of suite {escape_markdown(scope['suite'])}\n"]
    sections += ["## Verdict\n", markdown(*verdict_table(claims))] if claims else []
    evidence = evidence_tables(claims)
    for place in sorted(_PLACES, key=lambda place: bool(claims) or place != "δ of each input"):
        heading, table = _PLACES[place]
        file = Path("results", scope["folder"], f"{table}.md")
        parts = [file.read_text("utf-8")] if table else []
        for name, figure in scope["figures"].items():
            if figure["place"] == place and is_drawable(figure):
                for end in (f"{name}.png", f"{name}.csv"):
                    with atomic_writer(page.with_name(end)) as stream:
                        stream.write(Path("figures", scope["folder"], end).read_bytes())
                title, caption = map(escape_markdown, (figure["title"], captions[figure["step"]]))
                parts.append(f"![{title}]({name}.png)\n")
                parts.append(f"**{title}.** {caption} [The numbers]({name}.csv).\n")
        parts += [markdown(*evidence[place])] if place in evidence else []
        sections += [f"## {place}{heading}\n", *parts] * any(parts)
    write_text(page, "\n".join(sections))
