"""What one suite builds, derived from the checked config."""

import zlib
from pathlib import Path
from typing import Any, TypedDict

from hyperdom._errors import InputError
from hyperdom._experiments.config import Config, config_error
from hyperdom._solvers.domination.radii import DEFAULT_RATIO, radius_sequence

_ORIGIN_KEYS = ("path", "sha256", "member", "member_sha256", "sources", "grid")
_LONGEST_RUN_NAME = 60


class Run(TypedDict):
    graph: str
    dom_dist: int | None  # None leaves the choice to the solver
    ratio: float
    record: str  # a path; empty for a row of Table 2 that the suite does not solve


class Plan:
    def __init__(self, config: Config) -> None:
        self.suite: str = config["suite"]
        self.graphs: dict[str, Config] = config["graphs"]
        self.access = {key: config[key] for key in ("mirror", "offline", "strict")}
        self.solve_options: dict[tuple[str, str], list[str]] = {}  # by graph and run name
        self.runs: list[Run] = []  # one for each record
        self._settings = config["suites"][self.suite]

        listed = [name for name, graph in self.graphs.items() if self.suite in graph["suites"]]
        self.descriptions = {name: f"results/graphs/{name}.json" for name in listed}
        self.table2 = [self._table2_row(name) for name in listed]
        grid = self._settings.get("heatmap") or {"dom_dist": []}
        self.heatmap = [
            self._run(grid["graph"], dom_dist, ratio)
            for dom_dist in grid["dom_dist"]
            for ratio in grid["ratio"]
        ]
        self.level_plots = {
            "{graph}-k{dom_dist}-r{ratio}".format(**plot): self._run(**plot)
            for plot in self._settings.get("level_plots", [])
        }

    @property
    def used_graphs(self) -> list[str]:
        return list(dict.fromkeys([*self.descriptions, *(run["graph"] for run in self.runs)]))

    @property
    def scope(self) -> dict[str, Any]:
        return {"suite": self.suite, "descriptions": self.descriptions, "runs": self.runs}

    def origin(self, name: str) -> Config:
        return {key: value for key, value in self.graphs[name].items() if key in _ORIGIN_KEYS}

    def local_files(self, name: str) -> list[str]:
        """The graph's own file, if it has one; a missing file makes it unavailable."""
        path = self.graphs[name].get("path")
        return [path] if path and Path(path).is_file() else []

    def _table2_row(self, name: str) -> Run:
        graph = self.graphs[name]
        dom_dist, ratio = graph.get("dom_dist"), graph.get("ratio", DEFAULT_RATIO)
        if self.suite in graph["solve_in"]:
            return self._run(name, dom_dist, ratio)
        return Run(graph=name, dom_dist=dom_dist, ratio=ratio, record="")

    def _run(self, graph: str, dom_dist: int | None, ratio: float) -> Run:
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
        record = f"results/{self.suite}/runs/{graph}/{name}.json"
        run = Run(graph=graph, dom_dist=dom_dist, ratio=ratio, record=record)
        if (graph, name) not in self.solve_options:
            self.solve_options[graph, name] = ["--algorithm", "domination", *options]
            for key in ("time_limit", "memory_limit"):
                if (limit := self.graphs[graph].get(key, self._settings.get(key))) is not None:
                    self.solve_options[graph, name] += [f"--{key.replace('_', '-')}", str(limit)]
            self.runs.append(run)
        return run
