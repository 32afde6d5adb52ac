"""Checking config.yaml, and filling in what it leaves out."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_type_hints

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.urls import all_shown, is_url, shown
from hyperdom._options import ReadOptions
from hyperdom._solvers.registry import SOLVERS, real_algorithms
from hyperdom._wording import is_real

Config = dict[str, Any]

PAPERS_SOLVERS = ("far-apart", "domination")

_ORIGINS = ("path", "url", "sources", "grid")
_SOURCE_KEYS = ("url", "sha256", "member", "member_sha256")
_DEFAULT_SUITES = ["quick", "full"]
_BY_SUITE = ("time_limit", "baseline_time_limit", "repeats", "threads", "shards")
# The solvers that run unless `solve_in` says otherwise, in the order of Table 2's columns. Each
# runs wherever one of those beside it does.
_UNASKED = {
    "far-apart": ["domination"],
    "domination": ["domination"],
    "cells": ["cells"],
    "auto": ["domination", "cells"],
}

# A member is taken out when the file is fetched.
READING_KEYS = {
    key: hint for key, hint in get_type_hints(ReadOptions).items() if key not in _SOURCE_KEYS
}


def solver_columns(run: Iterable[str]) -> list[str]:
    """The solvers that tables and figures show, given those that were run."""
    return [*_UNASKED, *sorted(set(run) - _UNASKED.keys(), key=list(SOLVERS).index)]


def config_error(place: Iterable[object], cause: str) -> InputError:
    return InputError(cause, "config.yaml", ": ".join(map(str, place)) or None)


@spelled_as("config")
def checked_config(config: Config, schema_file: Path, files: Iterable[Path] = ()) -> Config:
    """The config of those files, with each graph as a mapping of `path`, `sources` or `grid`."""
    from hyperdom._experiments import schema  # slow to import, and no step needs it

    for file in files:
        schema.expect_distinct_keys(file)
    # A fault's cause quotes values.
    if fault := schema.first_fault(all_shown(config), schema_file, READING_KEYS):
        raise config_error(*fault)
    graphs = {name: _expand_graph(name, entry) for name, entry in config["graphs"].items()}

    _expect_key(["suite"], config["suite"], config["suites"])
    for name, graph in graphs.items():
        _settle_graph(name, graph, config)
    chosen = config["suites"][config["suite"]]
    for figure in filter(None, [chosen.get("heatmap"), *chosen.get("level_plots", [])]):
        _expect_plain(["suites", config["suite"]], figure["graph"], graphs)
    if chosen.get("live_map"):
        _expect_plain(["suites", config["suite"], "live_map"], chosen["live_map"], graphs)
    switches = {key: config.get(key) in (True, "true") for key in ("offline", "strict")}
    if (mirror := config.get("mirror")) and not is_url(mirror):
        mirror = _local_path(mirror)
    if isinstance(only := config.get("only") or [], str):
        only = [name.strip() for name in only.split(",")]
    return {**config, **switches, "mirror": mirror, "only": only, "graphs": graphs}


def _settle_graph(name: str, graph: Config, config: Config) -> None:
    """Check its entry, and fill in its suites and solvers."""
    for suite in graph.get("suites", []):
        _expect_key(["graphs", name, "suites"], suite, config["suites"])
    graph.setdefault("suites", _DEFAULT_SUITES)
    for solver, suites in graph.get("solve_in", {}).items():
        for suite in suites:
            _expect_key(["graphs", name, "solve_in", solver], suite, graph["suites"])
    _settle_by_suite(name, graph, config)
    if is_real(graph):
        _expect_real_solvers(name, graph)
        graph["solve_in"] = {"auto": graph["suites"]} | graph.get("solve_in", {})
    else:
        graph["solve_in"] = _with_unasked(graph.get("solve_in", {}), graph["suites"])
    _expect_readable(["graphs", name], graph)
    _expect_forms(name, graph)


def _settle_by_suite(name: str, graph: Config, config: Config) -> None:
    """Of a value for each suite, keep the chosen suite's."""
    for key in (key for key in _BY_SUITE if isinstance(graph.get(key), dict)):
        values = graph.pop(key)
        for suite in values:
            _expect_key(["graphs", name, key], suite, config["suites"])
        if config["suite"] in values:
            graph[key] = values[config["suite"]]


def _with_unasked(given: dict[str, list[str]], suites: list[str]) -> dict[str, list[str]]:
    return {
        solver: [suite for other in others for suite in given.get(other, suites)]
        for solver, others in _UNASKED.items()
    } | given


def _expand_graph(name: str, entry: str | Config) -> Config:
    if isinstance(entry, str):
        entry = {"url" if is_url(entry) else "path": entry}
    if sum(key in entry for key in _ORIGINS) != 1:
        raise config_error(["graphs", name], f"give exactly one of {', '.join(_ORIGINS)}")
    graph = dict(entry)
    if "path" in graph:
        graph["path"] = _local_path(graph["path"])
    elif source := {key: graph.pop(key) for key in _SOURCE_KEYS if key in graph}:
        if "url" not in source:
            raise config_error(["graphs", name], f"{next(iter(source))} goes with a path or a url")
        graph["sources"] = [source]
    return graph


def _local_path(text: str) -> str:
    """It may be a URL that we cannot fetch, or start with a ~ that names no user."""
    return str(Path(os.path.expanduser(shown(text))))  # noqa: PTH111


def _expect_readable(place: list[object], entry: Config) -> None:
    try:
        ReadOptions(**{key: entry[key] for key in READING_KEYS if key in entry})
    except InputError as error:
        raise config_error(place, str(error)) from None


def _expect_forms(name: str, graph: Config) -> None:
    for index, form in enumerate(graph.get("other_forms", [])):
        place = ["graphs", name, "other_forms", index]
        if "sources" not in graph:
            raise config_error(place[:-1], "these go with a url or sources")
        if "weight" in form and "weight" not in graph:
            raise config_error(place, "weight goes with a graph that has one itself")
        _expect_readable(place, form)


def _expect_real_solvers(name: str, graph: Config) -> None:
    given = "metric" if "metric" in graph else "weight"
    if given == "metric" and graph.get("largest_block"):
        raise config_error(["graphs", name], "largest_block goes with graphs, not with metric")
    asked = [solver for solver, suites in graph.get("solve_in", {}).items() if suites]
    for key in [*asked, *(key for key in ("dom_dist", "ratio", "grid") if key in graph)]:
        if key not in (fitting := real_algorithms(given == "weight")):
            kind = "graphs" if key in real_algorithms(True) else "unweighted graphs"
            solvers = f"with {given}, the solvers are {', '.join(fitting)}"
            raise config_error(["graphs", name], f"{key} goes with {kind}; {solvers}")


def _expect_plain(place: list[str], name: str, graphs: Config) -> None:
    _expect_key(place, name, graphs)
    if is_real(graphs[name]):
        raise config_error(place, f"this figure takes an unweighted graph, which {name!r} is not")


def _expect_key(place: list[str], key: str, known: Iterable[str]) -> None:
    if key not in known:
        raise config_error(place, f"{key!r} is not one of {', '.join(known)}")
