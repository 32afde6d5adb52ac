"""What the figures share."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from hyperdom._runtime.atomic import atomic_writer

STOPPED_COLOUR = "#b2182b"


def save_figure(figure: Figure, paths: Iterable[Path]) -> None:
    for path in paths:
        with atomic_writer(path) as stream:
            figure.savefig(stream, format=path.suffix[1:].lower(), dpi=180)


def add_footnote(figure: Figure, text: str) -> None:
    columns = int(figure.get_figwidth() * 16)
    figure.supxlabel(textwrap.fill(text, columns), fontsize=8, color="0.3", parse_math=False)


def unavailable_figure(graph: str, reason: str) -> Figure:
    figure = Figure(figsize=(6.4, 2))
    figure.text(0.5, 0.8, f"{graph} is unavailable", ha="center", fontsize=12)
    figure.text(
        0.5, 0.65, textwrap.fill(reason, 85), ha="center", va="top", parse_math=False, size=9
    )
    return figure
