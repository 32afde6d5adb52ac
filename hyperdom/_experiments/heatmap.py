"""Running time by dom dist and ratio: the paper's Figure 1."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.plan import Run
from hyperdom._runtime.figure_files import (
    STOPPED_COLOUR,
    add_footnote,
    save_figure,
    unavailable_figure,
)
from hyperdom._wording import delta_text, seconds_text

_STOPPED_STYLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "#f0b8b8", "hatch": "///"}


def heatmap(runs: list[Run], *outputs: Path) -> None:
    save_figure(draw_heatmap(runs), outputs)


def draw_heatmap(runs: list[Run]) -> Figure:
    graph = runs[0]["graph"]
    records = {(run["dom_dist"] or 0, run["ratio"]): load_json(run["record"]) for run in runs}
    first = next(iter(records.values()))
    if "unavailable" in first:
        return unavailable_figure(graph, first["unavailable"])
    dom_dists, ratios = (sorted(set(values)) for values in zip(*records, strict=True))
    cells = [[records[dom_dist, ratio] for ratio in ratios] for dom_dist in dom_dists]
    seconds = np.array([[c["seconds"] if c["exact"] else np.nan for c in row] for row in cells])
    finished = [record for record in records.values() if record["exact"]]

    size = (max(6.4, 1.8 + 1.15 * len(ratios)), 2 + 0.6 * len(dom_dists))
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.add_subplot()
    # From 0, so that a small spread of times does not look like a large one.
    scale = Normalize(0, max((record["seconds"] for record in finished), default=1))
    image = axes.imshow(seconds, cmap="YlGnBu", norm=scale, origin="lower", aspect="auto")
    if finished:
        figure.colorbar(image, label="running time (s)")
    for (row, column), value in np.ndenumerate(seconds):
        _label_cell(axes, column, row, cells[row][column], dark=bool(scale(value) > 0.55))
    axes.set_xticks(range(len(ratios)), [f"{ratio:g}" for ratio in ratios])
    axes.set_yticks(range(len(dom_dists)), [str(dom_dist) for dom_dist in dom_dists])
    axes.set(xlabel="ratio", ylabel="dom dist")
    result = f" ({delta_text(finished[0])})" if finished else ""
    axes.set_title(f"Running time on {graph}{result}")
    hatching = "Hatched: stopped at a limit, with bounds on δ. " * (len(finished) < len(records))
    add_footnote(
        figure,
        f"{hatching}Under each time: the radii of the levels. Equal radii are the same run. "
        f"One run each, on one thread of {first['cpu']}.",
    )
    return figure


def _label_cell(axes: Axes, x: int, y: int, record: dict[str, Any], dark: bool) -> None:
    colour = "white" if dark else "black"
    radii = [str(radius) for radius in record["parameters"]["radii"]]
    detail = " ".join(radii if len(radii) <= 9 else [*radii[:3], "…", *radii[-2:]])
    if not record["exact"]:
        axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, **_STOPPED_STYLE))
        colour, detail = STOPPED_COLOUR, delta_text(record)
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": colour}
    axes.text(x, y + 0.12, f"{seconds_text(record)} s", fontsize=11, **style)
    axes.text(x, y - 0.22, detail, fontsize=7.5, **style)
