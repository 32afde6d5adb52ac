"""Running time by dom dist and ratio, the paper's Figure 1, and the work done."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import EngFormatter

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
from hyperdom._experiments.timings import Timed, clearly_faster, method_text, parallel_text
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
    work, *counts = (EngFormatter()(float(f"{n:.3g}")) for n in (work_of(run), *counts_of(run)))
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
