"""The figures that compare the solvers on Table 2's graphs."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, StrMethodFormatter

from hyperdom._experiments.compare import PaperRow, read_published, upper_bound
from hyperdom._experiments.config import solver_columns
from hyperdom._experiments.plan import Table2Row
from hyperdom._experiments.timings import load_row, method_text, parallel_text
from hyperdom._runtime.figure_files import add_footnote, save_figure, unavailable_figure
from hyperdom._wording import delta_text, is_real, seconds_text

_PALETTE = ("#c77c00", "#0072b2", "#009e73", "#b05f9c", "#c0392b", "#555555")
_PAPER_PREFIX = {"far-apart": "baseline_", "domination": ""}

_Runs = dict[str, dict[str, dict[str, Any]]]  # by graph and solver


def solvers_plot(rows: list[Table2Row], published: Path, *outputs: Path) -> None:
    save_figure(draw_solvers(rows, read_published(published)), outputs)


def bounds_plot(rows: list[Table2Row], *outputs: Path) -> None:
    save_figure(draw_bounds(rows), outputs)


def draw_solvers(rows: list[Table2Row], papers: dict[str, PaperRow]) -> Figure:
    if not (runs := _runs(rows)):
        return _nothing_to_draw()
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


def draw_bounds(rows: list[Table2Row]) -> Figure:
    if not (runs := _runs(rows)):
        return _nothing_to_draw()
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
        room = min(5 * tightest["lower"], _plateau(records))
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


def _runs(rows: list[Table2Row]) -> _Runs:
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


def _nothing_to_draw() -> Figure:
    return unavailable_figure("Every graph of Table 2", "The table says why.")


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


def _history(record: dict[str, Any]) -> list[list[float]]:
    """A record without a history has only its end."""
    return record.get("history") or [[record["seconds"], record["lower"], record["upper"]]]


def _draw_history(axes: Axes, record: dict[str, Any], colour: str) -> None:
    seconds, lower, upper = np.array(_history(record), float).T  # NaN for no bound
    for bound, style in ((lower, "-"), (upper, "--")):
        axes.step(seconds, bound, style, where="post", color=colour, linewidth=1.3)
        axes.plot(seconds[-1], bound[-1], "o" if record["exact"] else "x", color=colour)


def _plateau(records: dict[str, dict[str, Any]]) -> float:
    """A little above the highest upper bound that came from a search."""
    later = (upper for record in records.values() for *_, upper in _history(record)[1:])
    return 1.1 * max(filter(None, later), default=0)
