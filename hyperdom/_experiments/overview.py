"""The table of each input's δ, with the columns of `hyperdom table`, and its figure."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hyperdom._experiments.compare import judge_run, upper_bound
from hyperdom._experiments.step_files import by_input, is_proved, load_json
from hyperdom._experiments.table_files import Plot, frame_of, write_table
from hyperdom._experiments.timings import Row, load_row
from hyperdom._run.record import relative
from hyperdom._statistics.table import WITH_MEAN
from hyperdom._wording import number_text, value_or_bounds, with_error, witness_text

_MOST_NAMED = 100  # With more inputs, the members of a collection share a line of the figure.
_DRAWN = ["lower", "upper", "relative_hyperbolicity", "relative_mean_delta"]


def _inputs(rows: list[Row]) -> Iterator[dict[str, Any]]:
    """Each with the tightest of its runs."""
    for row in rows:
        means = by_input(row["graph"], load_json(row["description"]))
        runs: dict[str, dict[str, Any]] = {}
        for record in load_row(row).values():
            for name, run in by_input(row["graph"], record).items():
                runs[name] = min(run, runs.get(name, run), key=_gap)
        for name, run in runs.items():
            status, note = judge_run(run, row["paper"])
            own = run | {key: means.get(name, {}).get(key) for key in WITH_MEAN[-3:]}
            notes = [note, "its largest block" * (row["largest_block"] and "exact" in run)]
            notes += ["a certificate proves δ" * is_proved(row), *run.get("notes", [])]
            yield own | {
                "graph": row["graph"],
                "name": name,
                "upper": upper_bound(run) if "exact" in run else None,
                "witness": witness_text(run.get("witness") or []),
                "relative_mean_delta": relative(own["mean_delta"], run.get("diameter")),
                "status": status,
                "note": "; ".join(filter(None, notes)),
            }


def _gap(run: dict[str, Any]) -> float:
    return upper_bound(run) - run["lower"] if "exact" in run else math.inf


def hyperbolicity(rows: list[Row], *outputs: Path) -> None:
    inputs = list(_inputs(rows))
    caption = (
        "Each input's δ, with four points that attain it. The mean δ is over the quadruples of "
        "the largest component; where they were sampled, it has its standard error."
    )
    data = frame_of(inputs, [*WITH_MEAN, "status", "note"])
    write_table(data, {caption: frame_of(map(_line, inputs))}, outputs)


def _line(own: dict[str, Any]) -> dict[str, str]:
    def text(key: str, form: Any) -> str:
        return "" if own.get(key) is None else form(own[key])

    return {
        "graph": own["name"],
        "status": own["status"],
        "nodes": text("nodes", "{:,}".format),
        "edges": text("edges", "{:,}".format),
        "δ": text("exact", lambda _: value_or_bounds(own)),
        "diameter": text("diameter", number_text),
        "2δ / diameter": text("relative_hyperbolicity", "{:.3f}".format),
        "mean δ": text("mean_delta", lambda mean: with_error(mean, own["mean_delta_error"])),
        "witness": own["witness"],
        "note": own["note"],
    }


def hyperbolicity_plot(rows: list[Row]) -> Plot:
    inputs = [own for own in _inputs(rows) if "exact" in own]
    data = frame_of(inputs, ["graph", "name", "exact", *_DRAWN])
    y, names = data["name" if len(data) <= _MOST_NAMED else "graph"].factorize()
    y = y + np.random.default_rng(0).uniform(-0.3, 0.3, len(y)) * (np.bincount(y)[y] > 1)
    lower, upper, largest, mean = data[_DRAWN].where(data != "").astype(float).T.to_numpy()
    exact, height = data["exact"].astype(bool), 0.2 if len(names) == len(data) else 0.8
    figure = Figure(figsize=(9, 1.4 + height * len(names)), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    left.plot(lower[exact], y[exact], "o", color="#0072b2", markersize=4, clip_on=False)
    if not exact.all():
        left.plot(lower[~exact], y[~exact], ">", color="#b2182b", label="a lower bound on δ")
        left.plot(upper[~exact], y[~exact], "<", color="#b2182b", label="an upper bound")
    for values, style, label in (largest, "oC0", "δ"), (mean, "sC1", "mean δ"):
        right.plot(values, y, style, markersize=4, clip_on=False, label=label)
    left.set_xscale("symlog" if lower.max() > 30 else "linear")
    left.set(xlabel="δ", xlim=(0, 1.2 * left.get_xlim()[1]), ylim=(len(names) - 0.5, -0.5))
    left.xaxis.set_major_formatter("{x:,.9g}")
    labels = ["…" * (len(name) > 50) + name[-50:] for name in names]
    left.set_yticks(range(len(names)), labels, parse_math=False, size=8)
    right.set(xlabel="twice the value, over the diameter", xlim=(0, max(1, right.dataLim.x1)))
    for axes in left, right:
        axes.grid(color="0.92")
    figure.legend(loc="outside upper right", ncols=4, frameon=False)
    return figure, data
