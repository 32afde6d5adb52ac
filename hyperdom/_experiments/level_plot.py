"""Quadruples considered and explored on each level: the paper's Figure 2."""

from pathlib import Path

from matplotlib.figure import Figure

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.figure_files import (
    STOPPED_COLOUR,
    add_footnote,
    save_figure,
    unavailable_figure,
)
from hyperdom._experiments.plan import Run
from hyperdom._wording import delta_text, seconds_text

_SERIES = {"considered": "#2166ac", "explored": "#f4a259"}
_BAR_WIDTH = 0.4


def level_plot(run: Run, *outputs: Path) -> None:
    save_figure(draw_levels(run), outputs)


def draw_levels(run: Run) -> Figure:
    record = load_json(run["record"])
    if "unavailable" in record:
        return unavailable_figure(run["graph"], record["unavailable"])
    levels = record["levels"]
    figure = Figure(figsize=(max(6.4, 1 + 0.75 * min(len(levels), 30)), 4.4), layout="constrained")
    axes = figure.add_subplot()
    # Linear below 1, so that a count of 0 has a place on the axis.
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    stopped = not record["exact"]
    for side, (series, colour) in zip((-1, 1), _SERIES.items(), strict=True):
        counts = [level[series] for level in levels]
        positions = [index + side * _BAR_WIDTH / 2 for index in range(len(levels))]
        bars = axes.bar(positions, counts, _BAR_WIDTH, color=colour, label=series)
        for bar in bars if stopped else ():
            bar.set(hatch="///", edgecolor="white")
        axes.bar_label(bars, [_short(count) for count in counts], fontsize=7.5, padding=1)
    axes.set_ylim(0, 60 * max(1, *(level["considered"] for level in levels)))
    axes.set_xticks(range(len(levels)), [f"{lv['radius']}\n({lv['cells']:,})" for lv in levels])
    axes.tick_params(axis="x", labelsize=8.5)
    axes.set(xlabel="domination distance of the level (number of dominators)", ylabel="quadruples")
    axes.grid(axis="y", color="0.9")
    axes.set_axisbelow(True)
    axes.legend(ncols=2, loc="upper right", frameon=False)

    figure.suptitle(f"{run['graph']}: dom dist {run['dom_dist']}, ratio {run['ratio']:g}")
    if stopped:
        text = f"STOPPED ({record['stopped']}) with {delta_text(record)}: the counts are partial"
        axes.set_title(text, fontsize=10, color=STOPPED_COLOUR, fontweight="bold")
    else:
        axes.set_title(f"{delta_text(record)} in {seconds_text(record)} s", fontsize=10)
    add_footnote(
        figure,
        "The search runs from left to right, and cannot explore below distance 0. The first "
        f"level's count includes the {_short(record['first_pass_considered'])} quadruples of the "
        "first pass.",
    )
    return figure


def _short(count: float) -> str:
    """Two or three digits and an SI prefix."""
    for prefix in ("", "k", "M", "G", "T"):
        if count < 999.5:
            return f"{count:.{1 if prefix and count < 9.95 else 0}f}{prefix}"
        count /= 1000
    return f"{count:.0f}P"
