"""The figures that compare the solvers on Table 2's graphs, and the paper's of `domination`.

Each comes with its numbers. The captions are in workflow/report/captions.yaml.
"""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import EngFormatter

from hyperdom._errors import InputError
from hyperdom._experiments import step_named
from hyperdom._experiments.compare import upper_bound
from hyperdom._experiments.config import solver_columns
from hyperdom._experiments.paper import PAPER_GRAPH
from hyperdom._experiments.parameter_grid import COUNTS, Grid, load_grid
from hyperdom._experiments.step_files import is_drawable
from hyperdom._experiments.table_files import Plot, frame_of, write_table
from hyperdom._experiments.timings import Row, Timed, load_row, parallel_text
from hyperdom._runtime.figure_files import save_figure
from hyperdom._wording import delta_text, is_real, seconds_text

_PALETTE = ("#c77c00", "#0072b2", "#009e73", "#b05f9c", "#7a5200", "#c0392b", "#555555")
_PAPERS_CHOICE = (2, 2)  # its dom dist and ratio for that graph, in Table 2
_STOPPED = "#b2182b"
_PAPER_PREFIX = {"far-apart": "baseline_", "domination": ""}
_STOPPED_STYLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "#f0b8b8", "hatch": "///"}
_BEST_STYLE: dict[str, Any] = {"fill": False, "edgecolor": "#d6301f", "linewidth": 2.5}
_PAPER_STYLE: dict[str, Any] = {"fill": False, "edgecolor": "#e69f00", "linewidth": 2, "ls": "--"}
_LEGEND: dict[str, Any] = {"loc": "outside upper center", "frameon": False, "fontsize": 8.5}
_SERIES = {"considered": ("#2166ac", "o"), "explored": ("#c66a00", "s")}

_Runs = dict[str, dict[str, Timed]]  # by graph and solver


def draw(planned: dict[str, Any], png: Path, pdf: Path, csv: Path) -> None:
    if not is_drawable(planned):
        raise InputError("cannot be drawn without its graph; logs/fetch/ says why", png)
    figure, numbers = step_named(planned["step"])(planned["part"])
    write_table(numbers, {}, [csv])
    for path in png, pdf:
        save_figure(figure, path)


def solvers_plot(rows: list[Row]) -> Plot:
    runs, papers = _runs(rows), {row["graph"]: row["paper"] for row in rows}
    colours, bars = _colours(runs), sum(len(records) + 1 for records in runs.values())
    figure = Figure(figsize=(9, 1.3 + 0.17 * bars), layout="constrained")
    time, memory = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    y, middles, data = 0, [], []
    for graph, records in runs.items():
        middles.append(y + (len(records) - 1) / 2)
        for solver, record in records.items():
            own = {"graph": graph, "solver": solver, "stopped": record["stopped"]}
            own |= {"seconds": record["seconds"], "memory_gb": record["peak_memory_mb"] / 1000}
            own |= {"repeats": record["repeats"], "parallel": parallel_text(record)}
            rival = "domination" if solver == "auto" and "domination" not in records else solver
            if rival in _PAPER_PREFIX and (paper := papers[graph]):
                keys = ("seconds", "memory_gb", "stopped")
                own |= {f"paper_{key}": paper.get(_PAPER_PREFIX[rival] + key) for key in keys}
            _bar(time, y, own, "seconds", seconds_text(record), colours[solver])
            _bar(memory, y, own, "memory_gb", f"{own['memory_gb']:.2f}", colours[solver])
            data.append(own)
            y += 1
        y += 1
    time.set_yticks(middles, list(runs))
    time.set_ylim(y - 1, -1)
    for axes, label in ((time, "CPU time (s)"), (memory, "peak memory (GB)")):
        least, most = axes.get_xlim()
        # The shortest bar must hold its label.
        axes.set(xlabel=label, xlim=(least / (most / least) ** 0.12, most), axisbelow=True)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x", color="0.9")
    handles: list[Any] = [Patch(color=colour, label=solver) for solver, colour in colours.items()]
    if any(own["stopped"] for own in data):
        handles.append(Patch(facecolor="white", edgecolor="0.4", hatch="////", label="stopped"))
    if any("paper_seconds" in own for own in data):
        handles.append(Line2D([], [], color="0.2", marker="D", ms=4, ls="", label="in the paper"))
    figure.legend(handles=handles, ncols=7, **_LEGEND)
    return figure, frame_of(data)


def _bar(axes: Axes, y: int, own: dict[str, Any], key: str, text: str, colour: str) -> None:
    exact = not own["stopped"]
    style: dict[str, Any] = {"color": colour} if exact else {"color": "white", "hatch": "////"}
    axes.barh(y, own[key], 0.8, log=True, edgecolor=colour, **style)
    # At the bar's foot, where none of the paper's marks can be.
    label: dict[str, Any] = {"size": 7.5, "weight": "bold", "color": "white" if exact else "0.1"}
    label["bbox"] = {"facecolor": style["color"], "linewidth": 0, "pad": 0.5}
    axes.text(0.01, y, text, transform=axes.get_yaxis_transform(), va="center_baseline", **label)
    if published := own.get(f"paper_{key}"):
        fill = "white" if own["paper_stopped"] else "0.2"
        axes.plot(float(published), y, "D", color="0.2", markerfacecolor=fill, markersize=4)


def bounds_plot(rows: list[Row]) -> Plot:
    runs, data = _runs(rows), []
    colours, columns = _colours(runs), min(3, len(runs))
    lines = -(-len(runs) // columns)
    figure = Figure(figsize=(max(6.4, 3.2 * columns), 0.7 + 2.5 * lines), layout="constrained")
    for index, (graph, records) in enumerate(runs.items(), 1):
        axes = figure.add_subplot(lines, columns, index, xscale="log", xlabel="wall time (s)")
        for solver, record in records.items():
            end = [record["wall_seconds"], record["lower"], record["upper"]]
            history = record.get("history") or [end]
            data += [[graph, solver, *entry] for entry in history]
            seconds, lower, upper = np.array(history, float).T  # NaN for no bound
            for bound, style in ((lower, "-"), (upper, "--")):
                axes.step(seconds, bound, style, where="post", color=colours[solver], lw=1.3)
                axes.plot(seconds[-1], bound[-1], "xo"[record["exact"]], color=colours[solver])
        tightest = min(records.values(), key=lambda record: upper_bound(record) - record["lower"])
        axes.set_title(f"{graph}: {delta_text(tightest)}", fontsize=10)
        # The first upper bound is a quarter of the vertices, which would flatten the rest.
        later = (upper for run in records.values() for *_, upper in run.get("history", [])[1:])
        room = min(5 * tightest["lower"], 1.1 * max(filter(None, later), default=0))
        top = max(1.15 * (tightest["upper"] or tightest["lower"]), room)
        axes.set(ylabel="δ", ylim=(0, top if top and is_real(tightest) else max(1, top)))
    handles = [
        *(Patch(color=colour, label=solver) for solver, colour in colours.items()),
        Line2D([], [], color="0.2", linestyle="--", label="upper bound"),
        Line2D([], [], color="0.2", label="lower bound"),
    ]
    figure.legend(handles=handles, ncols=7 if columns == 3 else 3, **_LEGEND)
    return figure, frame_of(data, ["graph", "solver", "wall_seconds", "lower", "upper"])


def _runs(rows: list[Row]) -> _Runs:
    loaded = {row["graph"]: load_row(row) for row in rows}
    return {graph: own for graph, own in loaded.items() if any("exact" in r for r in own.values())}


def _colours(runs: _Runs) -> dict[str, str]:
    solvers = solver_columns(ran := {solver for records in runs.values() for solver in records})
    more = map(to_hex, colormaps["tab20b"](np.linspace(0, 1, len(solvers))))
    return {s: colour for s, colour in zip(solvers, [*_PALETTE, *more], strict=False) if s in ran}


def heatmap(rows: list[Row]) -> Plot:
    return _heatmaps(rows, {"seconds": "CPU time (s)"})


def counts_heatmap(rows: list[Row]) -> Plot:
    return _heatmaps(rows, {key: f"quadruples {key}" for key in COUNTS})


def _heatmaps(rows: list[Row], units: dict[str, str]) -> Plot:
    graph, grid = rows[0]["graph"], load_grid(rows)
    lines, columns = (len(set(values)) for values in zip(*grid, strict=True))
    width = max(6.4, 1.8 + 1.15 * columns) * len(units) ** 0.6
    figure = Figure(figsize=(width, 1.6 + 0.6 * lines), layout="constrained")
    for index, (measure, unit) in enumerate(units.items(), 1):
        axes = figure.add_subplot(1, len(units), index, xlabel="ratio", ylabel="dom dist")
        axes.set_title(f"{graph}: {unit}", pad=26)
        _draw_cells(axes, grid, measure, graph == PAPER_GRAPH)
    data = (run | {"dom_dist": k, "ratio": ratio} for (k, ratio), run in grid.items())
    return figure, frame_of(data, ["dom_dist", "ratio", *units, "lower", "upper", "stopped"])


def _draw_cells(axes: Axes, grid: Grid, measure: str, is_papers: bool) -> None:
    dom_dists, ratios = (sorted(set(values)) for values in zip(*grid, strict=True))
    axes.set_xticks(range(len(ratios)), [f"{ratio:g}" for ratio in ratios])
    axes.set_yticks(range(len(dom_dists)), [str(dom_dist) for dom_dist in dom_dists])
    values = {setting: run[measure] for setting, run in grid.items() if run["exact"]}
    cells = [[values.get((dom_dist, ratio), np.nan) for ratio in ratios] for dom_dist in dom_dists]
    image, marks = axes.imshow(cells, cmap="YlGnBu", origin="lower", aspect="auto"), {}
    for setting, run in grid.items():
        x, y = ratios.index(setting[1]), dom_dists.index(setting[0])
        text, radii = f"{seconds_text(run)} s", run["parameters"]["radii"]
        detail = " ".join(map(str, radii if len(radii) <= 9 else [*radii[:3], "…", *radii[-2:]]))
        if measure != "seconds":
            text = "> " * (not run["exact"]) + EngFormatter()(float(f"{run[measure]:.3g}"))
        colour = "white" if run["exact"] and np.greater(image.norm(run[measure]), 0.55) else "black"
        if not run["exact"]:
            marks["partial"] = _frame(axes, x, y, 1, _STOPPED_STYLE)
            colour, detail = _STOPPED, delta_text(run)
        axes.text(x, y + 0.12, text, size=10.5, ha="center", va="center", color=colour)
        axes.text(x, y - 0.22, detail, size=7.5, ha="center", va="center", color=colour)
        if run[measure] == min(values.values(), default=None):
            marks["least"] = _frame(axes, x, y, 0.94, _BEST_STYLE)
        if is_papers and setting == _PAPERS_CHOICE:
            marks["the paper's choice"] = _frame(axes, x, y, 0.84, _PAPER_STYLE)
    place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 3}
    axes.legend(marks.values(), marks, frameon=False, borderaxespad=0, **place)


def _frame(axes: Axes, x: int, y: int, side: float, style: dict[str, Any]) -> Any:
    return axes.add_patch(Rectangle((x - side / 2, y - side / 2), side, side, **style))


def level_plot(rows: list[Row]) -> Plot:
    """Of the first run. The others, with other ratios, are pale behind it, on the same scales."""
    figure, data = Figure(figsize=(6.4, 4), layout="constrained"), []
    axes = figure.add_subplot(xlabel="domination distance of the level", ylabel="quadruples")
    for row in reversed(rows):
        record, is_own = load_row(row)["domination"], row is rows[0]
        levels, stopped = record["levels"], record["stopped"]
        data += [level | {"ratio": row["ratio"], "stopped": stopped} for level in levels]
        for series, (colour, marker) in _SERIES.items():
            axes.plot(
                [level["radius"] for level in levels],
                [level[series] or np.nan for level in levels],  # A log axis has no place for 0.
                marker + ("--" if stopped else "-"),
                color=colour,
                alpha=1 if is_own else 0.3,
                markerfacecolor="white" if stopped else colour,
                label=series + f", ratio {row['ratio']:g}" * (len(rows) > 1),
            )
    counts = [level[series] for level in data for series in _SERIES if level[series]] or [1]
    axes.set(ylim=(min(counts) / 3, max(counts) * 3), yscale="log", axisbelow=True)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.invert_xaxis()
    axes.grid(color="0.9")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    title = "{graph}: dom dist {dom_dist}, ratio {ratio:g}\n".format(**rows[0])
    outcome = f"{delta_text(record)} in {seconds_text(record).lstrip('> ')} s"
    title += f"PARTIAL: {outcome}, at the {stopped}" if stopped else outcome
    axes.set_title(title, fontsize=10, color=_STOPPED if stopped else "black")
    return figure, frame_of(data, ["ratio", "radius", "cells", *_SERIES, "stopped"])
