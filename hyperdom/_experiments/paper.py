"""What the paper ran, and the figures that it published."""

import csv
from pathlib import Path

PAPERS_SOLVERS = ("far-apart", "domination")
LEAN = "lean far-apart"  # one more run of the baseline, under a tight memory limit
PAPER_GRAPH = "z-alue7065"  # that of its Figure 1

# Kept as text, because the digits printed say how a mean was rounded.
PaperRow = dict[str, str]
Papers = dict[str, PaperRow]  # by graph


def read_published(path: Path) -> Papers:
    with path.open(newline="", encoding="utf-8") as stream:
        return {row["graph"]: row for row in csv.DictReader(stream)}


def papers_best(paper: PaperRow) -> tuple[str, float]:
    """The faster of its solvers that finished, and its seconds; 0 if the paper has no such row."""
    seconds = {"domination": float(paper.get("seconds", 0))}
    if paper.get("baseline_seconds") and not paper["baseline_stopped"]:
        seconds["far-apart"] = float(paper["baseline_seconds"])
    return min(seconds.items(), key=lambda run: run[1])
