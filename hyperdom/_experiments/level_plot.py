"""Quadruples considered and explored on each level: the paper's Figure 2."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hyperdom._experiments.compare import form_note_of
from hyperdom._experiments.plan import Run
from hyperdom._experiments.timings import load_timed, parallel_text
from hyperdom._runtime.figure_files import (
    STOPPED_COLOUR,
    add_footnote,
    save_figure,
    unavailable_figure,
)
from hyperdom._wording import delta_text, seconds_text

# Colour, marker, and the side on which the counts stand.
_SERIES = {"considered": ("#2166ac", "o", 1), "explored": ("#c66a00", "s", -1)}


def level_plot(run: Run, *outputs: Path) -> None:
    save_figure(draw_levels(run), outputs)


def draw_levels(run: Run) -> Figure:
    record = load_timed(run["record"])
    if "unavailable" in record:
        return unavailable_figure(run["graph"], record["unavailable"])
    levels = record["levels"]
    figure = Figure(figsize=(max(6.4, 1 + 0.75 * min(len(levels), 30)), 4.4), layout="constrained")
    axes = figure.add_subplot()
    stopped = not record["exact"]
    for series in _SERIES:
        _draw_series(axes, series, [level[series] for level in levels], stopped)
    counts = [level[series] for level in levels for series in _SERIES if level[series]] or [1]
    axes.set(yscale="log", ylim=(min(counts) / 5, max(counts) * 6), xlim=(-0.5, len(levels) - 0.5))
    axes.set_xticks(range(len(levels)), [f"{lv['radius']}\n({lv['cells']:,})" for lv in levels])
    axes.tick_params(axis="x", labelsize=8.5)
    axes.set(xlabel="domination distance of the level (number of dominators)", ylabel="quadruples")
    axes.grid(axis="y", color="0.9")
    axes.set_axisbelow(True)
    axes.legend(ncols=2, loc="best", frameon=False)

    title = f"{run['graph']}: dom dist {run['dom_dist']}, ratio {run['ratio']:g}"
    axes.annotate(title, (0.5, 1), (0, 22), "axes fraction", "offset points", ha="center", size=12)
    clock = "wall" if record["lacks_cpu_time"] else "CPU"
    spent = f"{seconds_text(record).lstrip('> ')} s of {clock} time"
    spent += f" on {parallel}" if (parallel := parallel_text(record)) else ""
    if stopped:
        text = f"PARTIAL: {delta_text(record)} at the {record['stopped']}, after {spent}"
        axes.set_title(text, fontsize=10, color=STOPPED_COLOUR, fontweight="bold")
    else:
        axes.set_title(f"{delta_text(record)} in {spent}", fontsize=10)
    form = form_note_of(run)
    add_footnote(
        figure,
        "The search runs from left to right, and cannot explore below distance 0. The first "
        f"level's count includes the {_short(record['first_pass_considered'])} quadruples of the "
        f"first pass.{' These are the counts so far.' * stopped}"
        + f" The graph was {form}."
        * bool(form),
    )
    return figure


def _draw_series(axes: Axes, series: str, counts: list[int], stopped: bool) -> None:
    colour, marker, side = _SERIES[series]
    axes.plot(
        [count or np.nan for count in counts],
        color=colour,
        marker=marker,
        linestyle="--" if stopped else "-",
        markerfacecolor="white" if stopped else colour,
        label=series,
    )
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 8, "color": colour}
    for x, count in enumerate(counts):
        if count:
            axes.annotate(
                _short(count), (x, count), (0, 11 * side), "data", "offset points", **style
            )
        else:  # a log axis has no place for it
            axes.text(x, 0.05 + 0.02 * side, "none", transform=axes.get_xaxis_transform(), **style)


def _short(count: float) -> str:
    """Two or three digits and an SI prefix."""
    for prefix in ("", "k", "M", "G", "T"):
        if count < 999.5:
            return f"{count:.{1 if prefix and count < 9.95 else 0}f}{prefix}"
        count /= 1000
    return f"{count:.0f}P"
