"""What one suite builds, derived from the checked config."""

import json
import math
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.config import (
    PAPERS_SOLVERS,
    READING_KEYS,
    Config,
    config_error,
    solver_columns,
)
from hyperdom._experiments.timings import Row, repeat_paths
from hyperdom._experiments.urls import stand_in
from hyperdom._solvers.domination.radii import DEFAULT_RATIO, radius_sequence
from hyperdom._wording import is_real

# Raise it when some file is read as another graph than before. The workflow then reads it again.
READERS_REVISION = 5

_ORIGIN_KEYS = ("path", "sha256", "member", "member_sha256", "sources", "grid")
_PLOT_NAME = "{graph}-k{dom_dist}-r{ratio}"
_LONGEST_RUN_NAME = 60
_LONGEST_JOB_MINUTES = 24 * 60  # most clusters allow this; a longer run resumes in the next job
_SPARE_MINUTES = 10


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
        self.table2 = [self._row(name, self._solvers(name), self.graphs[name]) for name in listed]
        self.descriptions = {row["graph"]: row["description"] for row in self.table2}
        self.heatmap: list[Row] = []
        if (grid := self._settings.get("heatmap")) and grid["graph"] in chosen:
            self.heatmap = [
                self._row(grid["graph"], ["domination"], {"dom_dist": dom_dist, "ratio": ratio})
                for dom_dist in grid["dom_dist"]
                for ratio in grid["ratio"]
            ]
        self.level_plots = {
            _PLOT_NAME.format(**plot): self._row(plot["graph"], ["domination"], plot, repeats=1)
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
    def scope(self) -> dict[str, Any]:
        """What the claims and the summary judge."""
        return {
            "suite": self.suite,
            "descriptions": self.descriptions,
            "records": self.records,
            "table2": self.table2,
            "heatmap": self.heatmap,
            "level_plots": list(self.level_plots.values()),
        }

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
                f"figures/{self.suite}/levels-{plot}.png": row["records"]["domination"]
                for plot, row in self.level_plots.items()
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
        size = prepared.stat().st_size if prepared.exists() else 0
        has_matrix = size and is_real(self.graphs[graph])
        guess = 2000 + (_matrix_megabytes(prepared, size) if has_matrix else size // 1000)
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

    def _solvers(self, graph: str) -> list[str]:
        wanted = [s for s, suites in self.graphs[graph]["solve_in"].items() if self.suite in suites]
        return [solver for solver in solver_columns(wanted) if solver in wanted]

    def _row(
        self, graph: str, solvers: list[str], given: Config, repeats: int | None = None
    ) -> Row:
        """`given` may have the parameters of `domination`. The config has the usual `repeats`."""
        dom_dist, ratio = given.get("dom_dist"), given.get("ratio", DEFAULT_RATIO)
        repeats = repeats or int(self._setting(graph, "repeats", 1))
        return Row(
            graph=graph,
            dom_dist=dom_dist,
            ratio=None if is_real(self.graphs[graph]) else ratio,
            records={
                solver: self._record(graph, *_command(graph, solver, dom_dist, ratio), repeats)
                for solver in solvers
            },
            repeats=repeats,
            largest_block=self.largest_block(graph),
            description=f"results/graphs/{graph}.json",
        )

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
        for path in repeat_paths(f"{folder}/{name}.json", repeats):
            self.records[path] = graph
            run = Path(path).stem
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


def _command(graph: str, solver: str, dom_dist: int | None, ratio: float) -> tuple[str, list[str]]:
    """A run's name and options. The name has any radii, so parameters with equal radii share it."""
    options = ["--algorithm", solver]
    if solver != "domination":
        return solver, options
    if dom_dist is None:
        return solver, [*options, "--ratio", str(ratio)]
    try:
        radii = [str(radius) for radius in radius_sequence(int(dom_dist), ratio)]
    except InputError as error:
        raise config_error([graph], str(error)) from None
    name = "-".join([solver, *radii])
    if len(name) > _LONGEST_RUN_NAME:
        name = f"{solver}-{radii[0]}-to-0-{zlib.crc32(name.encode()):08x}"
    return name, [*options, "--radii", ",".join(radii)]


def _solver_of(run: str) -> str:
    """A run's name is its solver's, followed by any radii, repeat and shard."""
    return re.split(r"-\d|[./]", run)[0]


def _matrix_megabytes(prepared: Path, size: int) -> int:
    """Four bytes for each distance while the search would keep them, and copies of the input."""
    import numpy as np  # only now, since every job of a cluster loads this file

    with np.load(prepared) as stored:
        ids = stored["ids"]
    points = len(json.loads(ids.tobytes())) if ids.dtype == np.uint8 else len(ids)
    return (min(4 * points**2, 12 * 10**9) + 8 * size) // 10**6
