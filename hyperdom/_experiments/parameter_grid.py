"""The heatmap's runs: their time and work, and the best of them."""

from functools import cache

from hyperdom._experiments.timings import Row, Timed, clearly_faster, load_timed, times_text

Setting = tuple[int, float]  # dom dist and ratio
Grid = dict[Setting, Timed]

PAPER_GRAPH = "z-alue7065"
PAPER_CHOICE = (2, 2)  # in its Table 2
EXPLORE_WEIGHT = 60  # exploring a quadruple costs about as much as considering this many


def load_grid(rows: list[Row]) -> Grid:
    load = cache(load_timed)  # settings with equal radii share a run
    grid = {}
    for row in rows:
        run = load(row["records"]["domination"], row["repeats"])
        # On one thread, no machine changes these counts of quadruples.
        for key in ("considered", "explored"):
            run[key] = sum(level[key] for level in run.get("levels", []))
        run["work"] = run["considered"] + EXPLORE_WEIGHT * run["explored"]
        grid[row["dom_dist"] or 0, row["ratio"] or 0] = run
    return grid


def papers_grid(rows: list[Row]) -> Grid:
    return load_grid([row for row in rows if row["graph"] == PAPER_GRAPH])


def best_settings(grid: Grid, measure: str) -> list[Setting]:
    """Of the finished runs, by `seconds` or `work`. Settings with equal radii tie."""
    values = {setting: run[measure] for setting, run in grid.items() if run.get("exact")}
    least = min(values.values(), default=None)
    return [setting for setting, value in values.items() if value == least]


def optimum_note(rows: list[Row]) -> str:
    """Empty unless the paper's choice is among the finished runs."""
    grid = papers_grid(rows)
    if not (theirs := grid.get(PAPER_CHOICE, {})).get("exact"):
        return ""
    fastest, leanest = best_settings(grid, "seconds"), best_settings(grid, "work")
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


def _counts_text(run: Timed) -> str:
    top = run["levels"][0]["considered"]
    share = f"{top / max(1, run['considered']):.0%} of them on the top level"
    return f"{run['considered']:,} quadruples considered, {share}, and {run['explored']:,} explored"


def _setting_text(setting: Setting) -> str:
    return "dom dist {} and ratio {:g}".format(*setting)
