"""The heatmap's runs: their time and work, the best of them, and the paper's claims on them."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain
from statistics import geometric_mean

from hyperdom._experiments.compare import Claim, why_absent
from hyperdom._experiments.plan import Run
from hyperdom._experiments.timings import SHORTEST, Timed, clearly_faster, load_timed, times_text

Setting = tuple[int, float]  # dom dist and ratio
Grid = dict[Setting, Timed]

PAPER_GRAPH = "z-alue7065"
PAPER_CHOICE = (2, 2)  # in its Table 2
LEAST_GAIN = 1.1  # Settings are best only if the others take this many times as long.
EXPLORE_WEIGHT = 60  # exploring a quadruple costs about as much as considering this many


def load_grid(runs: list[Run]) -> Grid:
    load = cache(load_timed)  # settings with equal radii share a run
    return {
        (run["dom_dist"] or 0, run["ratio"]): load(run["record"], run.get("repeats", 1))
        for run in runs
    }


def time_of(run: Timed) -> float:
    return run["seconds"]


def counts_of(run: Timed) -> list[int]:
    """The quadruples considered and explored. On one thread, no machine changes them."""
    return [sum(level[key] for level in run["levels"]) for key in ("considered", "explored")]


def work_of(run: Timed) -> float:
    considered, explored = counts_of(run)
    return considered + EXPLORE_WEIGHT * explored


def best_settings(grid: Grid, measure: Callable[[Timed], float]) -> list[Setting]:
    """Of the finished runs. Settings with equal radii tie."""
    values = {setting: measure(run) for setting, run in grid.items() if run.get("exact")}
    least = min(values.values(), default=None)
    return [setting for setting, value in values.items() if value == least]


def optimum_note(runs: list[Run]) -> str:
    """Empty unless the paper's choice is among the finished runs."""
    grid = _papers_grid(runs)
    if not (theirs := grid.get(PAPER_CHOICE, {})).get("exact"):
        return ""
    fastest, leanest = best_settings(grid, time_of), best_settings(grid, work_of)
    sentences = [
        f"On {PAPER_GRAPH}, the paper chose {_setting_text(PAPER_CHOICE)}, which takes "
        f"{times_text(theirs)} here."
    ]
    if PAPER_CHOICE in fastest:
        sentences.append("That is our fastest too.")
    else:
        ours = grid[fastest[0]]
        gap = "beyond" if clearly_faster([ours], [theirs], beside=grid.values()) else "within"
        sentences.append(
            f"Our fastest is {_setting_text(fastest[0])}, with {times_text(ours)}: a difference "
            f"{gap} the spread of the times."
        )
    if PAPER_CHOICE in leanest:
        sentences.append("The paper's choice does the least work.")
    else:
        sentences.append(
            f"The least work is at {_setting_text(leanest[0])}: {_counts_text(grid[leanest[0]])}. "
            f"The paper's choice has {_counts_text(theirs)}."
        )
    return " ".join(sentences)


def parameter_claims(runs: list[Run]) -> Iterator[Claim]:
    grid = _papers_grid(runs)
    for axis, claim in enumerate(("a small dom dist is best", "a moderate ratio is best")):
        yield Claim(f"On {PAPER_GRAPH}, {claim}", *_judge_axis(grid, axis))


def _judge_axis(grid: Grid, axis: int) -> tuple[str, str]:
    values = sorted({setting[axis] for setting in grid})
    if (absent := why_absent(grid.values())) or len(values) < 3:
        return "not run", absent or "the heatmap is too small"
    lines = [[run for setting, run in grid.items() if setting[axis] == v] for v in values]
    if axis:
        claimed, rivals = min(lines[1:-1], key=_mean_time), [lines[0], lines[-1]]
    else:
        third = math.ceil(len(lines) / 3)
        claimed, rivals = [*chain(*lines[:third])], [[*chain(*lines[third:])]]
    finished = [all(run["exact"] for run in line) for line in lines]
    means = ", ".join(
        f"{'> ' * (not exact)}{_mean_time(line):.1f} s at {value:g}"
        for value, line, exact in zip(values, lines, finished, strict=True)
    )
    factors = " and ".join(f"{_mean_time(rival) / _mean_time(claimed):.2f}" for rival in rivals)
    comparison = (
        f"the first and the last take {factors} times as long as the best between them"
        if axis
        else f"the others take {factors} times as long as the lowest third"
    )
    evidence = f"geometric means: {means}"
    evidence = f"{evidence}; {comparison}" if all(finished) else f"partial: {evidence}"
    return _verdict(claimed, rivals, list(grid.values())), evidence


def _verdict(claimed: list[Timed], rivals: list[list[Timed]], grid: list[Timed]) -> str:
    """Each side is many cells, and all cells tell the noise, so a small difference can be clear."""
    others = [*chain(*rivals)]
    if clearly_faster(others, claimed, 1 / LEAST_GAIN, grid) or any(
        clearly_faster(rival, claimed, beside=grid) for rival in rivals
    ):
        return "differing"
    leads = all(_mean_time(claimed) < _mean_time(rival) for rival in rivals)
    is_clear = leads and clearly_faster(claimed, others, LEAST_GAIN, grid)
    return "reproduced" if is_clear else "inconclusive"


def _mean_time(runs: list[Timed]) -> float:
    return geometric_mean(max(SHORTEST, time_of(run)) for run in runs)


def _papers_grid(runs: list[Run]) -> Grid:
    return load_grid([run for run in runs if run["graph"] == PAPER_GRAPH])


def _counts_text(run: Timed) -> str:
    (considered, explored), top = counts_of(run), run["levels"][0]["considered"]
    share = f"{top / max(1, considered):.0%} of them on the top level"
    return f"{considered:,} quadruples considered, {share}, and {explored:,} explored"


def _setting_text(setting: Setting) -> str:
    return "dom dist {} and ratio {:g}".format(*setting)
