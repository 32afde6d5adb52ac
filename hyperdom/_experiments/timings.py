"""A run's time over its repeats, and when two times differ. See docs/workflow.md."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median, variance
from typing import Any, TypedDict

from hyperdom._experiments.step_files import load_json
from hyperdom._wording import seconds_text

# A few repeats can agree by chance. So up to this many degrees of freedom, no run counts as
# steadier than this, in log seconds. Beyond them the floor falls with their square root.
_FEW_DEGREES, _LEAST_SPREAD = 4, 0.2
_STANDARD_ERRORS = 2
SHORTEST = 1e-4  # records round to this

Timed = dict[str, Any]


class Row(TypedDict):
    """Runs on one graph: a row of Table 2, or `domination` alone for a heatmap or level plot."""

    graph: str
    dom_dist: int | None  # None leaves the choice to the solver
    ratio: float | None  # None where `domination` cannot run
    records: dict[str, str]  # by solver, the path of its first repeat
    repeats: int
    largest_block: bool
    description: str  # a path
    certified: str | None  # the path of a record whose certificate is checked
    paper: dict[str, str]  # its published figures, if any


def repeat_paths(path: str, repeats: int) -> list[str]:
    """The first has no number, so that more repeats only add runs."""
    return [path, *(f"{path.removesuffix('.json')}.{n}.json" for n in range(2, repeats + 1))]


def record_paths(rows: list[Row]) -> list[str]:
    firsts = {path: row["repeats"] for row in rows for path in row["records"].values()}
    return [path for first, repeats in firsts.items() for path in repeat_paths(first, repeats)]


def load_timed(path: str, repeats: int = 1) -> Timed:
    """The middle repeat's record, with the median CPU time as its `seconds`.

    It is a stopped one if a limit may have lowered the median. The record gains its own
    `wall_seconds`, its `path`, the count of `repeats`, their `records`, and the `times` of
    those that finished.
    """
    if "unavailable" in (first := load_json(path)):
        return first
    repeats = repeats if first["exact"] else 1  # The others are then its copies.
    records = [first, *map(load_json, repeat_paths(path, repeats)[1:])]
    records.sort(key=_cpu_seconds)
    faster_half = records[: repeats // 2 + 1]
    shown = next((r for r in reversed(faster_half) if not r["exact"]), faster_half[-1])
    return shown | {
        "seconds": median(map(_cpu_seconds, records)),
        "wall_seconds": shown["seconds"],
        "path": path,
        "repeats": repeats,
        "times": [_cpu_seconds(record) for record in records if record["exact"]],
        "records": records,
    }


def load_row(row: Row) -> dict[str, Timed]:
    return {solver: load_timed(path, row["repeats"]) for solver, path in row["records"].items()}


def clearly_faster(
    these: Sequence[Timed], those: Sequence[Timed], factor: float = 1, beside: Iterable[Timed] = ()
) -> bool:
    """Whether `factor` times the first runs' geometric mean time is the smaller, beyond noise.

    The runs `beside` only help to measure that noise.
    """
    if not all(run["exact"] for run in these):  # their time is only a lower bound
        return False
    runs = {run["path"]: run for run in (*these, *those, *beside)}
    # A run that stands on both sides cancels out, and so does its noise.
    ours, theirs = (Counter(run["path"] for run in side) for side in (these, those))
    weights = {path: theirs[path] / len(those) - ours[path] / len(these) for path in runs}
    lead = sum(weights[path] * _log(run["seconds"]) for path, run in runs.items())
    noise = sum(weights[path] ** 2 * _median_variance(run["repeats"]) for path, run in runs.items())
    return lead - math.log(factor) > _STANDARD_ERRORS * _spread(runs.values()) * math.sqrt(noise)


def times_text(run: Timed) -> str:
    """The median, and the range of the repeats."""
    if len(run["times"]) < 2 or not run["exact"]:
        return f"{seconds_text(run)} s"
    least, most = (seconds_text(run | {"seconds": pick(run["times"])}) for pick in (min, max))
    return f"{seconds_text(run)} s ({least} to {most})"


def method_text(runs: Iterable[Timed]) -> str:
    """How these times were taken, to follow "Times are"."""
    timed = list(runs)
    least, most = (pick((run["repeats"] for run in timed), default=1) for pick in (min, max))
    count = f"{'up to ' * (least < most)}{most}"
    text = f"CPU seconds, {f'medians of {count} runs' if most > 1 else 'from one run each'}"
    lacks = any("cpu_seconds" not in record for run in timed for record in run["records"])
    return text + ", with wall time where a record has no other" * lacks


def parallel_text(record: dict[str, Any]) -> str:
    """Empty for a run on one thread."""
    if shards := record.get("shards"):
        threads = max(part["threads"] for part in shards["parts"])
        return f"{shards['count']} shards" + f" × {threads} threads" * (threads > 1)
    return f"{record['threads']} threads" * (record["threads"] > 1)


def parallel_note(run: Timed) -> str:
    """What the time and memory of such a run mean."""
    if "exact" not in run or not (parallel := parallel_text(run)):
        return ""
    wall = seconds_text(run | {"seconds": run["wall_seconds"]})
    text = f"{run['algorithm']} ran on {parallel}, and its time is their sum;"
    if "shards" in run:
        return f"{text} the longest shard took {wall} s of wall time, and GB is the largest's"
    return f"{text} it took {wall} s of wall time"


def _cpu_seconds(record: dict[str, Any]) -> float:
    return record.get("cpu_seconds", record["seconds"])


def _log(seconds: float) -> float:
    return math.log(max(SHORTEST, seconds))


def _median_variance(repeats: int) -> float:
    """As a share of one run's. For normal noise it is at most π / 2 times that of the mean."""
    return (1 if repeats < 3 else math.pi / 2) / repeats


def _spread(runs: Iterable[Timed]) -> float:
    """The pooled standard deviation of the repeats' log times."""
    logs = [list(map(_log, run["times"])) for run in runs if len(run["times"]) > 1]
    squares = sum((len(each) - 1) * variance(each) for each in logs)
    degrees = max(1, sum(len(each) - 1 for each in logs))
    return math.sqrt(max(_LEAST_SPREAD**2 * min(1, _FEW_DEGREES / degrees), squares / degrees))
