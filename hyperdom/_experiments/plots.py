"""The figures that compare the solvers on Table 2's graphs, and the paper's of `domination`.

Its Figure 1 is the time by dom dist and ratio, beside which we draw the work. Figure 2 has the
quadruples that are considered and explored on each level.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import EngFormatter, LogLocator, StrMethodFormatter

from hyperdom._experiments.compare import PaperRow, Papers, form_note, upper_bound
from hyperdom._experiments.config import solver_columns
from hyperdom._experiments.parameter_grid import (
    EXPLORE_WEIGHT,
    PAPER_CHOICE,
    PAPER_GRAPH,
    Grid,
    best_settings,
    load_grid,
)
from hyperdom._experiments.step_files import load_json
from hyperdom._experiments.timings import (
    Row,
    Timed,
    clearly_faster,
    load_row,
    method_text,
    parallel_text,
)
from hyperdom._runtime.figure_files import STOPPED_COLOUR, add_footnote, unavailable_figure
from hyperdom._wording import delta_text, is_real, seconds_text

_PALETTE = ("#c77c00", "#0072b2", "#009e73", "#b05f9c", "#c0392b", "#555555")
_PAPER_PREFIX = {"far-apart": "baseline_", "domination": ""}
_STOPPED_STYLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "#f0b8b8", "hatch": "///"}
_BEST_STYLE: dict[str, Any] = {"fill": False, "edgecolor": "#d6301f", "linewidth": 2.5}
_PAPER_STYLE: dict[str, Any] = {"fill": False, "edgecolor": "#e69f00", "linewidth": 2, "ls": "--"}
_WORK_NOTE = (
    f"Work is the quadruples considered, plus {EXPLORE_WEIGHT} for each one explored. Under it: "
    "those two counts, over all levels. On one thread, they are the same on every machine."
)

# Colour, marker, and the side on which the counts stand.
_SERIES = {"considered": ("#2166ac", "o", 1), "explored": ("#c66a00", "s", -1)}

# A heatmap's measure of a run, its title, and its unit.
_KINDS = {
    "time": ("seconds", "Running time", "CPU time (s)"),
    "work": ("work", "Work done", "work"),
}

_Runs = dict[str, dict[str, dict[str, Any]]]  # by graph and solver


def solvers_plot(rows: list[Row], papers: Papers) -> Figure:
    if not (runs := _runs(rows)):
        return unavailable_figure("Every graph of Table 2", "The table says why.")
    colours = _colours(runs)
    bars = sum(len(records) + 1 for records in runs.values())
    figure = Figure(figsize=(9, 1.9 + 0.17 * bars), layout="constrained")
    time, memory = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    y, middles = 0, []
    for graph, records in runs.items():
        middles.append(y + (len(records) - 1) / 2)
        for solver, record in records.items():
            gigabytes, colour = record["peak_memory_mb"] / 1000, colours[solver]
            _bar(time, y, record["seconds"], seconds_text(record), colour, record["exact"])
            _bar(memory, y, gigabytes, f"{gigabytes:.2f}", colour, record["exact"])
            rival = "domination" if solver == "auto" and "domination" not in records else solver
            if rival in _PAPER_PREFIX and graph in papers:
                _mark_published(time, memory, y, papers[graph], _PAPER_PREFIX[rival])
            y += 1
        y += 1
    time.set_yticks(middles, list(runs))
    time.set_ylim(y - 1, -1)
    for axes, label in ((time, "CPU time (s)"), (memory, "peak memory (GB)")):
        least, most = axes.get_xlim()
        # The shortest bar must hold its label.
        axes.set(xlabel=label, xlim=(least / (most / least) ** 0.12, most))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.9g}"))
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.xaxis.set_major_locator(LogLocator(numticks=7))  # the labels are long
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x", color="0.9")
        axes.set_axisbelow(True)
    handles = [
        *(Patch(color=colour, label=solver) for solver, colour in colours.items()),
        Patch(facecolor="white", edgecolor="0.4", hatch="////", label="partial: stopped"),
        Line2D([], [], color="0.2", marker="D", markersize=4, linestyle="", label="in the paper"),
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=6, frameon=False)
    add_footnote(
        figure,
        f"Times are {method_text(run for row in runs.values() for run in row.values())}. "
        f"{_threads_text(runs)} The paper's figures come from other machines and other "
        "implementations. An open diamond is a run that a limit stopped there, and one beside auto "
        "is the paper's domination.",
    )
    return figure


def bounds_plot(rows: list[Row]) -> Figure:
    if not (runs := _runs(rows)):
        return unavailable_figure("Every graph of Table 2", "The table says why.")
    colours = _colours(runs)
    columns = min(3, len(runs))
    lines = -(-len(runs) // columns)
    figure = Figure(figsize=(max(6.4, 3.2 * columns), 1 + 2.5 * lines), layout="constrained")
    for index, (graph, records) in enumerate(runs.items(), 1):
        axes = figure.add_subplot(
            lines, columns, index, xscale="log", xlabel="wall time (s)", ylabel="δ"
        )
        for solver, record in records.items():
            _draw_history(axes, record, colours[solver])
        tightest = min(records.values(), key=lambda record: upper_bound(record) - record["lower"])
        axes.set_title(f"{graph}: {delta_text(tightest)}", fontsize=10)
        # The first upper bound is a quarter of the vertices, which would flatten the rest.
        later = (upper for run in records.values() for *_, upper in run.get("history", [])[1:])
        room = min(5 * tightest["lower"], 1.1 * max(filter(None, later), default=0))
        top = max(1.15 * (tightest["upper"] or tightest["lower"]), room)
        axes.set_ylim(0, top if top and is_real(tightest) else max(1, top))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.9g}"))
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    handles = [
        *(Patch(color=colour, label=solver) for solver, colour in colours.items()),
        Line2D([], [], color="0.2", linestyle="--", label="upper bound"),
        Line2D([], [], color="0.2", label="lower bound"),
    ]
    figure.legend(
        handles=handles, loc="outside upper center", ncols=6 if columns == 3 else 3, frameon=False
    )
    add_footnote(
        figure,
        "A dot marks where a solver's bounds meet, and crosses where it was stopped. Of repeated "
        f"runs, this is the middle one. {_threads_text(runs)}",
    )
    return figure


def _runs(rows: list[Row]) -> _Runs:
    loaded = {row["graph"]: load_row(row) for row in rows}
    return {
        graph: records
        for graph, records in loaded.items()
        if records and all("exact" in record for record in records.values())
    }


def _threads_text(runs: _Runs) -> str:
    exceptions = [
        f"{solver} on {graph} ({parallel})"
        for graph, records in runs.items()
        for solver, record in records.items()
        if (parallel := parallel_text(record))
    ]
    return f"Runs have one thread{', except ' * bool(exceptions)}{', '.join(exceptions)}."


def _colours(runs: _Runs) -> dict[str, str]:
    solvers = solver_columns(solver for records in runs.values() for solver in records)
    more = map(to_hex, colormaps["tab20b"](np.linspace(0, 1, len(solvers))))
    return dict(zip(solvers, [*_PALETTE, *more], strict=False))


def _bar(axes: Axes, y: int, value: float, text: str, colour: str, exact: bool) -> None:
    style: dict[str, Any] = {"color": colour} if exact else {"color": "white", "hatch": "////"}
    axes.barh(y, value, 0.8, log=True, edgecolor=colour, **style)
    # At the bar's foot, where none of the paper's marks can be.
    axes.text(
        0.01,
        y,
        text,
        transform=axes.get_yaxis_transform(),
        va="center_baseline",
        color="white" if exact else "0.1",
        size=7.5,
        weight="bold",
        bbox={"facecolor": style["color"], "linewidth": 0, "pad": 0.5},
    )


def _mark_published(time: Axes, memory: Axes, y: int, paper: PaperRow, prefix: str) -> None:
    fill = "white" if paper.get(f"{prefix}stopped") else "0.2"
    for axes, key in ((time, "seconds"), (memory, "memory_gb")):
        if value := paper.get(prefix + key):
            axes.plot(float(value), y, "D", color="0.2", markerfacecolor=fill, markersize=4)


def _draw_history(axes: Axes, record: Timed, colour: str) -> None:
    """A record without a history has only its end."""
    history = record.get("history") or [[record["seconds"], record["lower"], record["upper"]]]
    seconds, lower, upper = np.array(history, float).T  # NaN for no bound
    for bound, style in ((lower, "-"), (upper, "--")):
        axes.step(seconds, bound, style, where="post", color=colour, linewidth=1.3)
        axes.plot(seconds[-1], bound[-1], "o" if record["exact"] else "x", color=colour)


def heatmap(rows: list[Row], kind: str) -> Figure:
    graph, grid = rows[0]["graph"], load_grid(rows)
    measure, title, unit = _KINDS[kind]
    first = next(iter(grid.values()))
    if "unavailable" in first:
        return unavailable_figure(graph, first["unavailable"])
    dom_dists, ratios = (sorted(set(values)) for values in zip(*grid, strict=True))
    values = {setting: run[measure] for setting, run in grid.items() if run["exact"]}
    best = best_settings(grid, measure)

    size = (max(6.4, 1.8 + 1.15 * len(ratios)), 2.4 + 0.6 * len(dom_dists))
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.add_subplot(xlabel="ratio", ylabel="dom dist")
    scale = Normalize(min(values.values(), default=0), max(values.values(), default=1))
    cells = [[values.get((dom_dist, ratio), np.nan) for ratio in ratios] for dom_dist in dom_dists]
    image = axes.imshow(cells, cmap="YlGnBu", norm=scale, origin="lower", aspect="auto")
    if values:
        figure.colorbar(image, label=unit, format=EngFormatter() if kind == "work" else None)
    marks = {}
    for setting, run in grid.items():
        x, y = ratios.index(setting[1]), dom_dists.index(setting[0])
        dark = run["exact"] and scale(values[setting]) > 0.55
        _label_cell(axes, x, y, run, kind, "white" if dark else "black")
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
    axes.set_title(f"{title} on {graph}{result}", pad=26)

    notes = _time_notes(grid) if kind == "time" else [_WORK_NOTE]
    if len(values) < len(grid):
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
    for best in best_settings(grid, "seconds")[:1]:
        slower = sum(clearly_faster([grid[best]], [run], beside=runs) for run in runs)
        notes.append(f"Of the {len(runs)} cells, {slower} are slower than the least beyond noise.")
    return notes


def _frame(axes: Axes, x: int, y: int, side: float, style: dict[str, Any]) -> Any:
    return axes.add_patch(Rectangle((x - side / 2, y - side / 2), side, side, **style))


def _label_cell(axes: Axes, x: int, y: int, run: Timed, kind: str, colour: str) -> None:
    if kind == "time":
        text = f"{seconds_text(run)} s"
        radii = [str(radius) for radius in run["parameters"]["radii"]]
        detail = " ".join(radii if len(radii) <= 9 else [*radii[:3], "…", *radii[-2:]])
    else:
        text = "> " * (not run["exact"]) + _short(run["work"])
        detail = f"{_short(run['considered'])} / {_short(run['explored'])}"
    if not run["exact"]:
        _frame(axes, x, y, 1, _STOPPED_STYLE)
        colour, detail = STOPPED_COLOUR, delta_text(run)
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": colour}
    axes.text(x, y + 0.12, text, fontsize=11, **style)
    axes.text(x, y - 0.22, detail, fontsize=7.5, **style)


def level_plot(row: Row) -> Figure:
    record = load_row(row)["domination"]
    if "unavailable" in record:
        return unavailable_figure(row["graph"], record["unavailable"])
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

    title = f"{row['graph']}: dom dist {row['dom_dist']}, ratio {row['ratio']:g}"
    axes.annotate(title, (0.5, 1), (0, 22), "axes fraction", "offset points", ha="center", size=12)
    clock = "wall" if record["lacks_cpu_time"] else "CPU"
    spent = f"{seconds_text(record).lstrip('> ')} s of {clock} time"
    spent += f" on {parallel}" if (parallel := parallel_text(record)) else ""
    if stopped:
        text = f"PARTIAL: {delta_text(record)} at the {record['stopped']}, after {spent}"
        axes.set_title(text, fontsize=10, color=STOPPED_COLOUR, fontweight="bold")
    else:
        axes.set_title(f"{delta_text(record)} in {spent}", fontsize=10)
    form = form_note(load_json(row["description"]))
    on_form = f" The graph was {form}." if form else ""
    add_footnote(
        figure,
        "The search runs from left to right, and cannot explore below distance 0. The first "
        f"level's count includes the {_short(record['first_pass_considered'])} quadruples of the "
        f"first pass.{' These are the counts so far.' * stopped}{on_form}",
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
