"""What one suite builds, derived from the checked config."""

import json
import math
import re
import zlib
from itertools import product
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.config import READING_KEYS, Config, config_error, solver_columns
from hyperdom._experiments.figure_plan import figures_of, live_figure
from hyperdom._experiments.paper import LEAN, PAPER_GRAPH, PAPERS_SOLVERS, Papers
from hyperdom._experiments.timings import Row, repeat_paths
from hyperdom._experiments.urls import stand_in
from hyperdom._solvers.domination.radii import DEFAULT_RATIO, radius_sequence
from hyperdom._wording import is_real

# Raise it when some file is read as another graph than before. The workflow then reads it again.
READERS_REVISION = 5

_ORIGIN_KEYS = ("path", "sha256", "member", "member_sha256", "sources", "grid")
_LONGEST_RUN_NAME = 60
_LONGEST_JOB_MINUTES = 24 * 60  # most clusters allow this; a longer run resumes in the next job
_SPARE_MINUTES = 10


class Plan:
    @spelled_as("config")
    def __init__(self, config: Config, papers: Papers) -> None:
        self.suite: str = config["suite"]
        self._papers, self._only, self._time_cap = papers, config["only"], config.get("time_limit")
        # Runs are shared, but a part of the suite has tables and figures of its own.
        self.folder = self.suite + "/only" * bool(self._only)
        for name in papers:
            if is_real(graph := config["graphs"].get(name, {})) or graph.get("is_collection"):
                cause = "the paper's figures are of one unweighted graph; give this another name"
                raise config_error(["graphs", name], cause)
        self.secret_urls: dict[str, str] = {}  # by environment variable; all else has stand-ins
        self.graphs = {name: self._concealed(name, g) for name, g in config["graphs"].items()}
        self.collections = [name for name, g in self.graphs.items() if g.get("is_collection")]
        self.access = {
            "mirror": config["mirror"] and stand_in(config["mirror"], "", self.secret_urls),
            "offline": config["offline"],
            "strict": config["strict"],
            "published": list(papers),
            "other_forms": {name: g.get("other_forms", []) for name, g in self.graphs.items()},
        }
        self.solve_options: dict[tuple[str, str], Config] = {}  # by graph and run name
        self.parts: dict[tuple[str, str], list[str]] = {}  # the paths of a sharded run's parts
        self.records: dict[str, str] = {}  # each record's path, and its graph
        self._settings = config["suites"][self.suite]
        self.keeps_checkpoints: bool = self._settings.get("keep_checkpoints", False)
        chosen = self._only or self.graphs

        listed = [n for n, g in self.graphs.items() if self.suite in g["suites"] and n in chosen]
        self.table2 = [self._table_row(name) for name in listed]
        self.heatmaps = {
            "heatmap" + f"-{number}" * (number > 1): [
                self._row(grid["graph"], ["domination"], {"dom_dist": dom_dist, "ratio": ratio})
                for dom_dist, ratio in product(grid["dom_dist"], grid["ratio"])
            ]
            for number, grid in enumerate(config["heatmaps"], 1)
            if grid["graph"] in chosen
        }
        self.level_plots = [
            self._row(plot["graph"], ["domination"], plot, repeats=1)
            for plot in self._settings.get("level_plots", [])
            if plot["graph"] in chosen
        ]
        self.figures = dict(figures_of(self.table2, self.heatmaps, self.level_plots))
        if (name := self._settings.get("live_map")) in chosen:
            self.figures[f"live-{name}"] = live_figure(name, self.graphs[name].get("grid"))
        drawn = (name for figure in self.figures.values() for name in figure["graphs"])
        self.used_graphs = list(dict.fromkeys([*listed, *drawn]))
        self.has_papers_graphs = not papers.keys().isdisjoint(self.used_graphs)
        for name in (name for name in self._only if name not in self.used_graphs):
            raise config_error(["only"], f"suite {self.suite} has no graph {name!r}")

    @property
    def scope(self) -> dict[str, Any]:
        """What the claims, the summary and the page are made from."""
        given = {"suite": self.suite, "only": ",".join(self._only), "time_limit": self._time_cap}
        graphs = {f"{name}: ": self.graphs[name] for name in self.used_graphs}
        limits = {
            owner: ", ".join(f"{k} {json.dumps(v)}" for k, v in own.items() if k.endswith("_limit"))
            for owner, own in ({"": self._settings} | graphs).items()
        }
        papers_maps = (rows for rows in self.heatmaps.values() if rows[0]["graph"] == PAPER_GRAPH)
        return {
            "suite": self.suite,
            "folder": self.folder,
            "settings": " ".join(f"{k}={v}" for k, v in given.items() if v not in ("", None)),
            "limits": "; ".join(owner + text for owner, text in limits.items() if text),
            "papers": self._papers if self.has_papers_graphs else {},
            "records": self.records,
            "table2": self.table2,
            "heatmap": next(papers_maps, []),
            "level_plots": self.level_plots,
            "figures": self.figures,
        }

    def reading(self, name: str) -> Config:
        return {key: value for key, value in self.graphs[name].items() if key in READING_KEYS}

    def readers_revision(self, name: str) -> int:
        """0 where no misreading could have passed, so that those long runs are kept."""
        return 0 if name in self._papers or "grid" in self.graphs[name] else READERS_REVISION

    def largest_block(self, name: str) -> bool:
        """The paper's figures are those of its graphs' largest blocks."""
        return self.graphs[name].get("largest_block", name in self._papers)

    def job_threads(self, graph: str, run: str) -> int:
        """The paper timed its solvers on one thread."""
        return 1 if _solver_of(run) in PAPERS_SOLVERS else int(self._setting(graph, "threads", 1))

    def job_minutes(self, graph: str, run: str) -> int:
        seconds = self._time_limit(graph, run)
        if seconds is None or graph in self.collections:
            return _LONGEST_JOB_MINUTES
        return min(_LONGEST_JOB_MINUTES, math.ceil(seconds / 60) + _SPARE_MINUTES)

    def job_megabytes(self, graph: str, run: str = "") -> int:
        """A generous guess from the prepared graph's size, which is about 10 bytes an edge."""
        prepared = Path(f"data/prepared/{graph}.npz")
        size = prepared.stat().st_size if prepared.exists() else 0
        # Real distances take copies of the input, and a matrix only where there is room for it.
        most = 12_000 + 8 * size // 10**6 if is_real(self.graphs[graph]) else math.inf
        guess = 2000 + int(min(size // 1000, most))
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

    def _table_row(self, name: str) -> Row:
        graph = self.graphs[name]
        wanted = [solver for solver, suites in graph["solve_in"].items() if self.suite in suites]
        wanted += [LEAN] * ("far-apart" in wanted and "baseline_memory_limit" in graph)
        row = self._row(name, [s for s in solver_columns(wanted) if s in wanted], graph)
        if self.suite in graph.get("certificate", []):
            row["certified"] = path = f"results/{self.suite}/certificates/{name}.json"
            self.records[path] = name
        return row

    def _row(
        self, graph: str, solvers: list[str], given: Config, repeats: int | None = None
    ) -> Row:
        """`given` may have the parameters of `domination`. The config has the usual `repeats`."""
        repeats = repeats or int(self._setting(graph, "repeats", 1))
        return Row(
            graph=graph,
            dom_dist=given.get("dom_dist"),
            ratio=None if is_real(self.graphs[graph]) else given.get("ratio", DEFAULT_RATIO),
            records={s: self._record(graph, *_command(graph, s, given), repeats) for s in solvers},
            repeats=repeats,
            largest_block=self.largest_block(graph),
            description=f"results/graphs/{graph}.json",
            certified=None,
            paper=self._papers.get(graph, {}),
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

    def _record(self, graph: str, name: str, options: Config, repeats: int) -> str:
        limits = {
            "total_time_limit": self._time_limit(graph, name),
            "memory_limit": self._settings.get("memory_limit"),
        }
        folder, options = f"results/{self.suite}/runs/{graph}", limits | options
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
                self.solve_options[graph, part] = options | {"shard": f"{number}/{shards}"}
                self.parts[graph, run].append(f"{folder}/{part}.json")
        return f"{folder}/{name}.json"

    def distances(self, graph: str) -> Config:
        """How to read the prepared file, which has only the lengths that were chosen."""
        own = self.graphs[graph]
        weight = "weight" if "weight" in own else None
        return {"metric": own.get("metric"), "curvature": own.get("curvature"), "weight": weight}

    def flags(self, graph: str, run: str = "") -> list[str]:
        options = self.distances(graph) | (self.solve_options[graph, run] if run else {})
        flags = []
        for key, value in (pair for pair in options.items() if pair[1] is not None):
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            flags += [f"--{key.replace('_', '-')}", text]
        return flags

    def member_options(self, graph: str, run: str = "") -> Config:
        """For a collection. The limits hold for each of its members."""
        options = self.reading(graph) | {"largest_block": self.largest_block(graph)}
        options |= self.solve_options[graph, run] if run else {}
        return {key.removeprefix("total_"): value for key, value in options.items()}


def _command(graph: str, solver: str, given: Config) -> tuple[str, Config]:
    """A run's name and options. The name has any radii, so parameters with equal radii share it."""
    if solver == LEAN:
        limit = given["baseline_memory_limit"]
        return "far-apart-lean", {"algorithm": "far-apart", "memory_limit": limit}
    options, ratio = {"algorithm": solver}, given.get("ratio", DEFAULT_RATIO)
    if solver != "domination":
        return solver, options
    if "dom_dist" not in given:
        return solver, options | {"ratio": ratio}
    try:
        radii = list(radius_sequence(int(given["dom_dist"]), ratio))
    except InputError as error:
        raise config_error([graph], str(error)) from None
    name = "-".join([solver, *map(str, radii)])
    if len(name) > _LONGEST_RUN_NAME:
        name = f"{solver}-{radii[0]}-to-0-{zlib.crc32(name.encode()):08x}"
    return name, {**options, "radii": radii}


def _solver_of(run: str) -> str:
    """A run's name is its solver's, followed by any radii or `lean`, repeat and shard."""
    return re.split(r"-\d|-lean|[./]", run)[0]
