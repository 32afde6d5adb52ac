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
    """A run of the domination solver."""

    graph: str
    dom_dist: int | None  # None leaves the choice to the solver
    ratio: float
    record: str  # a path


class Row(TypedDict):
    """A graph's row of Table 2."""

    graph: str
    dom_dist: int | None
    ratio: float
    records: dict[str, str]  # by solver, for those that the suite runs


class Plan:
    def __init__(self, config: Config) -> None:
        self.suite: str = config["suite"]
        self.graphs: dict[str, Config] = config["graphs"]
        self.access = {key: config[key] for key in ("mirror", "offline", "strict")}
        self.solve_options: dict[tuple[str, str], list[str]] = {}  # by graph and run name
        self.records: dict[str, str] = {}  # each record's path, and its graph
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
        self.live_map: str | None = self._settings.get("live_map")

    @property
    def used_graphs(self) -> list[str]:
        names = [*self.descriptions, *self.records.values(), self.live_map]
        return [name for name in dict.fromkeys(names) if name]

    @property
    def scope(self) -> dict[str, Any]:
        return {"suite": self.suite, "descriptions": self.descriptions, "records": self.records}

    def origin(self, name: str) -> Config:
        return {key: value for key, value in self.graphs[name].items() if key in _ORIGIN_KEYS}

    def local_files(self, name: str) -> list[str]:
        """The graph's own file, if it has one; a missing file makes it unavailable."""
        path = self.graphs[name].get("path")
        return [path] if path and Path(path).is_file() else []

    def diagonals(self, name: str) -> str:
        return self.graphs[name].get("diagonals", "no-cut")

    def _table2_row(self, name: str) -> Row:
        graph = self.graphs[name]
        dom_dist, ratio = graph.get("dom_dist"), graph.get("ratio", DEFAULT_RATIO)
        records = {}
        if self.suite in graph["solve_in"]["domination"]:
            records["domination"] = self._run(name, dom_dist, ratio)["record"]
        if self.suite in graph["solve_in"]["cells"]:
            records["cells"] = self._record(name, "cells", ["--algorithm", "cells"])
        return Row(graph=name, dom_dist=dom_dist, ratio=ratio, records=records)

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
        record = self._record(graph, name, ["--algorithm", "domination", *options])
        return Run(graph=graph, dom_dist=dom_dist, ratio=ratio, record=record)

    def _record(self, graph: str, name: str, options: list[str]) -> str:
        for key in ("time_limit", "memory_limit"):
            if (limit := self.graphs[graph].get(key, self._settings.get(key))) is not None:
                options = [*options, f"--{key.replace('_', '-')}", str(limit)]
        self.solve_options[graph, name] = options
        path = f"results/{self.suite}/runs/{graph}/{name}.json"
        self.records[path] = graph
        return path
