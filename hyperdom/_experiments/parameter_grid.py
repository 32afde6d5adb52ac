"""The heatmap's runs, and whether the paper's parameters are the best of them."""

import math
from collections.abc import Callable
from functools import cache
from itertools import chain
from operator import itemgetter
from statistics import geometric_mean

import numpy as np

from hyperdom._experiments.timings import SHORTEST, Row, Timed, clearly_faster, load_timed

Setting = tuple[int, float]  # dom dist and ratio
Grid = dict[Setting, Timed]

COUNTS = ("considered", "explored")  # On one thread, no machine changes them.
_LEAST_GAIN = 1.1  # Settings are best only if the others take this many times as long.


def load_grid(rows: list[Row]) -> Grid:
    load = cache(load_timed)  # settings with equal radii share a run
    grid = {}
    for row in rows:
        run = load(row["records"]["domination"], row["repeats"])
        run |= {key: sum(level[key] for level in run.get("levels", [])) for key in COUNTS}
        grid[row["dom_dist"] or 0, row["ratio"] or 0] = run
    return grid


def judge_axis(grid: Grid, axis: int) -> tuple[bool, bool, str, str]:
    """Whether the claim on dom dist or on ratio holds or fails, our best value, and the evidence.

    Each side is many cells, and all cells tell the noise, so a small difference can be clear.
    """
    values, runs = sorted({setting[axis] for setting in grid}), list(grid.values())
    lines = {v: [run for setting, run in grid.items() if setting[axis] == v] for v in values}
    first, *inner, last = ordered = list(lines.values())
    if axis:
        claimed, rivals = min(inner, key=_mean), [first, last]
    else:
        third = math.ceil(len(ordered) / 3)
        claimed, rivals = [*chain(*ordered[:third])], [[*chain(*ordered[third:])]]
    others, leads = [*chain(*rivals)], all(_mean(claimed) < _mean(rival) for rival in rivals)
    holds = leads and clearly_faster(claimed, others, _LEAST_GAIN, runs)
    fails = clearly_faster(others, claimed, 1 / _LEAST_GAIN, runs) or any(
        clearly_faster(rival, claimed, beside=runs) for rival in rivals
    )
    name = ("dom dist", "ratio")[axis]
    means = ", ".join(
        f"{'> ' * any(not run['exact'] for run in line)}{_mean(line):.1f} s at {value:g}"
        for value, line in lines.items()
    )
    evidence = f"Geometric means by {name}: {means}"
    if not all(run["exact"] for run in runs):
        return holds, fails, "partial", f"partial: {evidence}"
    factors = " and ".join(f"{_mean(rival) / _mean(claimed):.2f}" for rival in rivals)
    if axis:
        evidence += f". The first and the last take {factors} times as long as the best between."
    else:
        evidence += f". The others take {factors} times as long as the lowest third. "
        evidence += _by_counts(grid, claimed, others)
    best = min(lines, key=lambda value: _mean(lines[value]))
    return holds, fails, f"{name} {best:g}", evidence


def _by_counts(grid: Grid, claimed: list[Timed], others: list[Timed]) -> str:
    """Another code has other costs for the two kinds of work, and so other best parameters."""

    def ratio_at(weight: float) -> float:
        def work(run: Timed) -> float:
            return run["considered"] + weight * run["explored"]

        return _mean(others, work) / _mean(claimed, work)

    weights = [float(f"{weight:.2g}") for weight in np.geomspace(1, 10**5, 500)]
    even, ahead = (
        next((f"at w = {w:,.0f}" for w in weights if ratio_at(w) >= gain), "at no w")
        for gain in (1, _LEAST_GAIN)
    )
    runs = {run["path"]: run for run in grid.values()}.values()
    counts = [[run["considered"], run["explored"], 1] for run in runs]
    considering, exploring, _ = np.linalg.lstsq(counts, [run["seconds"] for run in runs], None)[0]
    fewest = {key: min(grid, key=lambda setting: grid[setting][key]) for key in COUNTS}
    places = (f"{key} at dom dist {k} and ratio {ratio:g}" for key, (k, ratio) in fewest.items())
    text = f"The fewest quadruples are {', and '.join(places)}. If exploring one costs as much as "
    text += f"considering w, the lowest third breaks even {even}, and the claim holds {ahead}"
    is_fit = min(considering, exploring) > 0
    return f"{text}; our times fit w = {exploring / considering:,.0f}." if is_fit else f"{text}."


def _mean(runs: list[Timed], measure: Callable[[Timed], float] = itemgetter("seconds")) -> float:
    return geometric_mean(max(SHORTEST, measure(run)) for run in runs)
