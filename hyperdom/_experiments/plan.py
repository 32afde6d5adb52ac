"""What one suite builds, derived from the checked config."""

import json
import math
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.config import (
    PAPERS_SOLVERS,
    READING_KEYS,
    Config,
    config_error,
    solver_columns,
)
from hyperdom._experiments.timings import repeat_paths, repeat_suffixes
from hyperdom._experiments.urls import stand_in
from hyperdom._solvers.domination.radii import DEFAULT_RATIO, radius_sequence
from hyperdom._wording import is_real

# Raise it when some file is read as another graph than before. The workflow then reads it again.
READERS_REVISION = 5

_ORIGIN_KEYS = ("path", "sha256", "member", "member_sha256", "sources", "grid")
_LONGEST_RUN_NAME = 60
_LONGEST_JOB_MINUTES = 24 * 60  # most clusters allow this; a longer run resumes in the next job
_SPARE_MINUTES = 10


class Run(TypedDict):
    """A run of the domination solver."""

    graph: str
    dom_dist: int | None  # None leaves the choice to the solver
    ratio: float
    record: str  # the path of its first repeat
    repeats: NotRequired[int]
    description: NotRequired[str]  # a path, for a level plot


class Table2Row(TypedDict):
    """A graph's row of Table 2."""

    graph: str
    dom_dist: int | None
    ratio: float | None  # None where `domination` cannot run
    records: dict[str, str]  # by solver, for those that the suite runs
    repeats: NotRequired[int]
    largest_block: NotRequired[bool]
    description: NotRequired[str]  # a path


class Plan:
    @spelled_as("config")
    def __init__(self, config: Config, published: Iterable[str] = ()) -> None:
        """`published` names the graphs whose figures are checked against the paper's."""
        self.suite: str = config["suite"]
        self._published = list(published)
        for name in self._published:
            if is_real(config["graphs"].get(name, {})):
                cause = "the paper's figures for it are unweighted; give this one another name"
                raise config_error(["graphs", name], cause)
        self.secret_urls: dict[str, str] = {}  # by environment variable; all else has stand-ins
        self.graphs = {name: self._concealed(name, g) for name, g in config["graphs"].items()}
        self.access = {
            "mirror": config["mirror"] and stand_in(config["mirror"], "", self.secret_urls),
            "offline": config["offline"],
            "strict": config["strict"],
            "published": self._published,
            "other_forms": {name: g.get("other_forms", []) for name, g in self.graphs.items()},
        }
        self.solve_options: dict[tuple[str, str], list[str]] = {}  # by graph and run name
        self.parts: dict[tuple[str, str], list[str]] = {}  # the paths of a sharded run's parts
        self.records: dict[str, str] = {}  # each record's path, and its graph
        self._settings = config["suites"][self.suite]
        self.keeps_checkpoints: bool = self._settings.get("keep_checkpoints", False)
        self._only, self._time_cap = config["only"], config.get("time_limit")
        chosen = self._only or self.graphs

        listed = [n for n, g in self.graphs.items() if self.suite in g["suites"] and n in chosen]
        self.descriptions = {name: _description(name) for name in listed}
        self.table2 = [self._table2_row(name) for name in listed]
        self.heatmap: list[Run] = []
        if (grid := self._settings.get("heatmap")) and grid["graph"] in chosen:
            repeats = int(self._setting(grid["graph"], "repeats", 1))
            self.heatmap = [
                self._run(grid["graph"], dom_dist, ratio, repeats)
                for dom_dist in grid["dom_dist"]
                for ratio in grid["ratio"]
            ]
        self.level_plots = {
            "{graph}-k{dom_dist}-r{ratio}".format(**plot): self._level_run(plot)
            for plot in self._settings.get("level_plots", [])
            if plot["graph"] in chosen
        }
        live_map = self._settings.get("live_map")
        self.live_map: str | None = live_map if live_map in chosen else None
        for name in self._only:
            if name not in self.used_graphs:
                raise config_error(["only"], f"suite {self.suite} has no graph {name!r}")

    @property
    def used_graphs(self) -> list[str]:
        names = [*self.descriptions, *self.records.values(), self.live_map]
        return [name for name in dict.fromkeys(names) if name]

    @property
    def table2_records(self) -> list[str]:
        firsts = ((path, row["repeats"]) for row in self.table2 for path in row["records"].values())
        return [path for first in firsts for path in repeat_paths(*first)]

    @property
    def heatmap_records(self) -> list[str]:
        firsts = {(run["record"], run["repeats"]) for run in self.heatmap}
        return sorted(path for first in firsts for path in repeat_paths(*first))

    @property
    def scope(self) -> dict[str, Any]:
        runs = {"records": self.records, "heatmap": self.heatmap}
        return {"suite": self.suite, "descriptions": self.descriptions} | runs

    @property
    def claims_scope(self) -> dict[str, Any]:
        runs = {"heatmap": self.heatmap, "level_plots": list(self.level_plots.values())}
        return {
            "suite": self.suite,
            "descriptions": self.descriptions,
            "table2": self.table2,
        } | runs

    @property
    def pages(self) -> dict[str, Any]:
        """The tables and figures that `publish` copies, with their headings."""
        tables = {"table2": "Table 2", "table1": "Table 1", "claims": "The paper's claims"}
        figures = {"solvers": "Time and memory", "bounds": "Bounds over time"}
        figures |= {"heatmap": "Parameters", "heatmap-work": "Work done"} if self.heatmap else {}
        figures |= {f"levels-{plot}": f"Levels of {plot}" for plot in self.level_plots}
        figures |= {f"live-{self.live_map}": "Live vertices"} if self.live_map else {}
        given = {"suite": self.suite, "only": ",".join(self._only), "time_limit": self._time_cap}
        return {
            "suite": self.suite,
            "settings": " ".join(f"{k}={v}" for k, v in given.items() if v not in ("", None)),
            "records": {
                f"figures/{self.suite}/levels-{plot}.png": run["record"]
                for plot, run in self.level_plots.items()
            },
            "tables": {f"results/{self.suite}/{name}.md": text for name, text in tables.items()},
            "figures": {f"figures/{self.suite}/{name}.png": text for name, text in figures.items()},
        }

    def reading(self, name: str) -> Config:
        return {key: value for key, value in self.graphs[name].items() if key in READING_KEYS}

    def readers_revision(self, name: str) -> int:
        """0 where no misreading could have passed, so that those long runs are kept."""
        return 0 if name in self._published or "grid" in self.graphs[name] else READERS_REVISION

    def largest_block(self, name: str) -> bool:
        """The paper's figures are those of its graphs' largest blocks."""
        return self.graphs[name].get("largest_block", name in self._published)

    def job_threads(self, graph: str, run: str) -> int:
        """The paper timed its solvers on one thread."""
        return 1 if _solver_of(run) in PAPERS_SOLVERS else int(self._setting(graph, "threads", 1))

    def job_minutes(self, graph: str, run: str) -> int:
        seconds = self._time_limit(graph, run)
        if seconds is None:
            return _LONGEST_JOB_MINUTES
        return min(_LONGEST_JOB_MINUTES, math.ceil(seconds / 60) + _SPARE_MINUTES)

    def job_megabytes(self, graph: str, run: str = "") -> int:
        """A generous guess from the prepared graph's size, which is about 10 bytes an edge."""
        prepared = Path(f"data/prepared/{graph}.npz")
        guess = 2000 + (prepared.stat().st_size // 1000 if prepared.exists() else 0)
        if is_real(self.graphs[graph]):
            guess = 2000 + _matrix_megabytes(prepared)
        if (limit := self._settings.get("memory_limit")) is None:
            return guess
        # The baseline turns all memory into cached rows, and the paper gave it all.
        is_baseline = _solver_of(run) == "far-apart"
        return math.ceil(1000 * limit if is_baseline else min(guess, 1000 * limit))

    def origin(self, name: str) -> Config:
        return {key: value for key, value in self.graphs[name].items() if key in _ORIGIN_KEYS}

    def _concealed(self, name: str, graph: Config) -> Config:
        sources = []
        for index, source in enumerate(graph.get("sources", [])):
            pinned = "sha256" in source or "member_sha256" in source
            url = stand_in(source["url"], f"{name} {index}", self.secret_urls, pinned)
            sources.append(source | {"url": url})
        return graph | {"sources": sources} if sources else graph

    def _table2_row(self, name: str) -> Table2Row:
        graph = self.graphs[name]
        dom_dist, ratio = graph.get("dom_dist"), graph.get("ratio", DEFAULT_RATIO)
        records, repeats = {}, int(self._setting(name, "repeats", 1))
        wanted = [solver for solver, suites in graph["solve_in"].items() if self.suite in suites]
        for solver in (solver for solver in solver_columns(wanted) if solver in wanted):
            if solver == "domination":
                records[solver] = self._run(name, dom_dist, ratio, repeats)["record"]
            else:
                records[solver] = self._record(name, solver, ["--algorithm", solver], repeats)
        return Table2Row(
            graph=name,
            dom_dist=dom_dist,
            ratio=None if is_real(graph) else ratio,
            records=records,
            repeats=repeats,
            largest_block=self.largest_block(name),
            description=self.descriptions[name],
        )

    def _run(self, graph: str, dom_dist: int | None, ratio: float, repeats: int = 1) -> Run:
        """Runs are named by their radii, so parameters with equal radii share one."""
        if dom_dist is None:
            name, options = "domination", ["--ratio", str(ratio)]
        else:
            try:
                radii = [str(radius) for radius in radius_sequence(int(dom_dist), ratio)]
            except InputError as error:
                raise config_error([graph], str(error)) from None
            name, options = "-".join(["domination", *radii]), ["--radii", ",".join(radii)]
            if len(name) > _LONGEST_RUN_NAME:
                name = f"domination-{radii[0]}-to-0-{zlib.crc32(name.encode()):08x}"
        record = self._record(graph, name, ["--algorithm", "domination", *options], repeats)
        return Run(graph=graph, dom_dist=dom_dist, ratio=ratio, record=record, repeats=repeats)

    def _level_run(self, plot: Config) -> Run:
        run = self._run(**plot)
        run["description"] = _description(plot["graph"])
        return run

    def _setting(self, graph: str, key: str, default: Any = None) -> Any:
        """The graph's own value, or else the suite's."""
        return self.graphs[graph].get(key, self._settings.get(key, default))

    def _time_limit(self, graph: str, run: str) -> float | None:
        limits = [self._setting(graph, "time_limit"), self._time_cap]
        if _solver_of(run) == "far-apart":  # the paper lifted its limit for its own algorithm only
            usual = self._settings.get("time_limit")
            limits.append(self._setting(graph, "baseline_time_limit", usual))
        return min((limit for limit in limits if limit is not None), default=None)

    def _record(self, graph: str, name: str, options: list[str], repeats: int) -> str:
        flags = {
            "--metric": self.graphs[graph].get("metric"),
            "--curvature": self.graphs[graph].get("curvature"),
            # The prepared graph has only the lengths that were chosen.
            "--weight": "weight" if "weight" in self.graphs[graph] else None,
            "--total-time-limit": self._time_limit(graph, name),
            "--memory-limit": self._settings.get("memory_limit"),
        }
        for flag, value in flags.items():
            options = options if value is None else [*options, flag, str(value)]
        folder = f"results/{self.suite}/runs/{graph}"
        shards = int(self._setting(graph, "shards", 1)) if name == "auto" else 1
        for run in (name + suffix for suffix in repeat_suffixes(repeats)):
            self.records[f"{folder}/{run}.json"] = graph
            if shards == 1:
                self.solve_options[graph, run] = options
                continue
            # A folder for each repeat, since the shards in one help each other.
            self.parts[graph, run] = []
            for number in range(1, shards + 1):
                part = f"{run}/{number}-of-{shards}"
                self.solve_options[graph, part] = [*options, "--shard", f"{number}/{shards}"]
                self.parts[graph, run].append(f"{folder}/{part}.json")
        return f"{folder}/{name}.json"


def _description(graph: str) -> str:
    return f"results/graphs/{graph}.json"


def _solver_of(run: str) -> str:
    """A run's name is its solver's, followed by any radii, repeat and shard."""
    return re.split(r"-\d|[./]", run)[0]


def _matrix_megabytes(prepared: Path) -> int:
    """Four bytes for each distance while the search would keep them, and copies of the input."""
    if not (prepared.exists() and (size := prepared.stat().st_size)):
        return 0
    import numpy as np  # only now, since every job of a cluster loads this file

    with np.load(prepared) as stored:
        ids = stored["ids"]
    points = len(json.loads(ids.tobytes())) if ids.dtype == np.uint8 else len(ids)
    return (min(4 * points**2, 12 * 10**9) + 8 * size) // 10**6
