"""The paper's figures of `domination`.

Figure 1 is its time by dom dist and ratio, beside which we draw the work. Figure 2 has the
quadruples that it considers and explores on each level.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import EngFormatter

from hyperdom._experiments.compare import form_note_of
from hyperdom._experiments.parameter_grid import (
    EXPLORE_WEIGHT,
    PAPER_CHOICE,
    PAPER_GRAPH,
    Grid,
    best_settings,
    counts_of,
    load_grid,
    time_of,
    work_of,
)
from hyperdom._experiments.plan import Run
from hyperdom._experiments.timings import (
    Timed,
    clearly_faster,
    load_timed,
    method_text,
    parallel_text,
)
from hyperdom._runtime.figure_files import (
    STOPPED_COLOUR,
    add_footnote,
    save_figure,
    unavailable_figure,
)
from hyperdom._wording import delta_text, seconds_text

_STOPPED_STYLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "#f0b8b8", "hatch": "///"}
_BEST_STYLE: dict[str, Any] = {"fill": False, "edgecolor": "#d6301f", "linewidth": 2.5}
_PAPER_STYLE: dict[str, Any] = {"fill": False, "edgecolor": "#e69f00", "linewidth": 2, "ls": "--"}
_WORK_NOTE = (
    f"Work is the quadruples considered, plus {EXPLORE_WEIGHT} for each one explored. Under it: "
    "those two counts, over all levels. On one thread, they are the same on every machine."
)

# Colour, marker, and the side on which the counts stand.
_SERIES = {"considered": ("#2166ac", "o", 1), "explored": ("#c66a00", "s", -1)}


class _Measure(NamedTuple):
    title: str
    unit: str
    value: Callable[[Timed], float]
    texts: Callable[[Timed], tuple[str, str]]  # the value, and a detail below it


def _time_texts(run: Timed) -> tuple[str, str]:
    radii = [str(radius) for radius in run["parameters"]["radii"]]
    shown = radii if len(radii) <= 9 else [*radii[:3], "…", *radii[-2:]]
    return f"{seconds_text(run)} s", " ".join(shown)


def _work_texts(run: Timed) -> tuple[str, str]:
    work, *counts = map(_short, (work_of(run), *counts_of(run)))
    return "> " * (not run["exact"]) + work, " / ".join(counts)


_MEASURES = {
    "time": _Measure("Running time", "CPU time (s)", time_of, _time_texts),
    "work": _Measure("Work done", "work", work_of, _work_texts),
}


def heatmap(runs: list[Run], kind: str, *outputs: Path) -> None:
    save_figure(draw_heatmap(runs, kind), outputs)


def draw_heatmap(runs: list[Run], kind: str) -> Figure:
    graph, grid, measure = runs[0]["graph"], load_grid(runs), _MEASURES[kind]
    first = next(iter(grid.values()))
    if "unavailable" in first:
        return unavailable_figure(graph, first["unavailable"])
    dom_dists, ratios = (sorted(set(values)) for values in zip(*grid, strict=True))
    finished = {setting: run for setting, run in grid.items() if run["exact"]}
    values = {setting: measure.value(run) for setting, run in finished.items()}
    best = best_settings(grid, measure.value)

    size = (max(6.4, 1.8 + 1.15 * len(ratios)), 2.4 + 0.6 * len(dom_dists))
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.add_subplot(xlabel="ratio", ylabel="dom dist")
    scale = Normalize(min(values.values(), default=0), max(values.values(), default=1))
    cells = [[values.get((dom_dist, ratio), np.nan) for ratio in ratios] for dom_dist in dom_dists]
    image = axes.imshow(cells, cmap="YlGnBu", norm=scale, origin="lower", aspect="auto")
    if finished:
        figure.colorbar(
            image, label=measure.unit, format=EngFormatter() if kind == "work" else None
        )
    marks = {}
    for setting, run in grid.items():
        x, y = ratios.index(setting[1]), dom_dists.index(setting[0])
        dark = run["exact"] and scale(values[setting]) > 0.55
        _label_cell(axes, x, y, run, measure, "white" if dark else "black")
        if setting in best:
            marks["least"] = _frame(axes, x, y, 0.94, _BEST_STYLE)
        if (graph, setting) == (PAPER_GRAPH, PAPER_CHOICE):
            marks["the paper's choice"] = _frame(axes, x, y, 0.84, _PAPER_STYLE)
    if marks:
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 2}
        axes.legend(marks.values(), marks, frameon=False, borderaxespad=0, **place)
    axes.set_xticks(range(len(ratios)), [f"{ratio:g}" for ratio in ratios])
    axes.set_yticks(range(len(dom_dists)), [str(dom_dist) for dom_dist in dom_dists])
    result = f" ({delta_text(grid[best[0]])})" if best else ""
    axes.set_title(f"{measure.title} on {graph}{result}", pad=26)

    notes = _time_notes(grid) if kind == "time" else [_WORK_NOTE]
    if len(finished) < len(grid):
        notes.append("Hatched: partial, stopped at a limit with these bounds on δ.")
    add_footnote(figure, " ".join(notes))
    return figure


def _time_notes(grid: Grid) -> list[str]:
    runs = list(grid.values())
    threads = next(filter(None, map(parallel_text, runs)), "one thread")
    notes = [
        "Under each time: the radii of the levels. Equal radii are the same run.",
        f"Times are {method_text(runs)}, on {threads} of {runs[0]['cpu']}.",
    ]
    for best in best_settings(grid, time_of)[:1]:
        slower = sum(clearly_faster([grid[best]], [run], beside=runs) for run in runs)
        notes.append(f"Of the {len(runs)} cells, {slower} are slower than the least beyond noise.")
    return notes


def _frame(axes: Axes, x: int, y: int, side: float, style: dict[str, Any]) -> Any:
    return axes.add_patch(Rectangle((x - side / 2, y - side / 2), side, side, **style))


def _label_cell(axes: Axes, x: int, y: int, run: Timed, measure: _Measure, colour: str) -> None:
    text, detail = measure.texts(run)
    if not run["exact"]:
        _frame(axes, x, y, 1, _STOPPED_STYLE)
        colour, detail = STOPPED_COLOUR, delta_text(run)
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": colour}
    axes.text(x, y + 0.12, text, fontsize=11, **style)
    axes.text(x, y - 0.22, detail, fontsize=7.5, **style)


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
    """Up to three digits and an SI prefix."""
    return EngFormatter(sep="")(float(f"{count:.3g}"))
