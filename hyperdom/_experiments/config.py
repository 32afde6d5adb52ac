"""Checking config.yaml, and filling in what it leaves out."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from hyperdom._errors import InputError, spelled_as
from hyperdom._options import ReadOptions

Config = dict[str, Any]

SOLVERS = ("far-apart", "domination", "cells", "auto")
READING_KEYS = ("format", "encoding", "delimiter", "header", "columns", "comments")

_ORIGINS = ("path", "url", "sources", "grid")
_SOURCE_KEYS = ("url", "sha256", "member", "member_sha256")
_DEFAULT_SUITES = ["quick", "full"]


def config_error(place: Iterable[object], cause: str) -> InputError:
    return InputError(cause, "config.yaml", ": ".join(map(str, place)) or None)


def checked_config(config: Config, schema_file: Path) -> Config:
    """The config with every graph as a mapping that has `path`, `sources` or `grid`."""
    validator = jsonschema.Draft202012Validator(yaml.safe_load(schema_file.read_text()))
    if error := jsonschema.exceptions.best_match(validator.iter_errors(config)):
        raise config_error(error.absolute_path, _explain(error))
    graphs = {name: _expand_graph(name, entry) for name, entry in config["graphs"].items()}

    _expect_key(["suite"], config["suite"], config["suites"])
    for name, graph in graphs.items():
        for suite in graph.get("suites", []):
            _expect_key(["graphs", name, "suites"], suite, config["suites"])
        graph.setdefault("suites", _DEFAULT_SUITES)
        for solver, suites in graph.get("solve_in", {}).items():
            for suite in suites:
                _expect_key(["graphs", name, "solve_in", solver], suite, graph["suites"])
        graph["solve_in"] = _for_all_solvers(graph.get("solve_in", {}), graph["suites"])
        try:
            with spelled_as("config"):
                ReadOptions(**{key: graph[key] for key in READING_KEYS if key in graph})
        except InputError as error:
            raise config_error(["graphs", name], str(error)) from None
    chosen = config["suites"][config["suite"]]
    for figure in filter(None, [chosen.get("heatmap"), *chosen.get("level_plots", [])]):
        _expect_key(["suites", config["suite"]], figure["graph"], graphs)
    if chosen.get("live_map"):
        _expect_key(["suites", config["suite"], "live_map"], chosen["live_map"], graphs)
    switches = {key: config.get(key) in (True, "true") for key in ("offline", "strict")}
    return {"mirror": None, **config, **switches, "graphs": graphs}


def _for_all_solvers(given: dict[str, list[str]], suites: list[str]) -> dict[str, list[str]]:
    """The baseline runs beside `domination`, and `auto` wherever that or `cells` does."""
    domination, cells = (given.get(solver, suites) for solver in ("domination", "cells"))
    return (
        dict(zip(SOLVERS, (domination, domination, cells, domination + cells), strict=True)) | given
    )


def _explain(error: Any) -> str:
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        unknown = next(key for key in error.instance if key not in known)
        return f"unknown key {unknown!r}; the keys here are {', '.join(known)}"
    if "propertyNames" in error.absolute_schema_path and not isinstance(error.instance, str):
        return f"YAML reads a name as the value {error.instance!r}; put the name in quotes"
    if error.validator == "pattern":
        return f"{error.instance!r} is not {error.schema['description']}"
    return error.message


def _expand_graph(name: str, entry: str | Config) -> Config:
    if isinstance(entry, str):
        entry = {"url" if entry.startswith(("http://", "https://")) else "path": entry}
    if sum(key in entry for key in _ORIGINS) != 1:
        raise config_error(["graphs", name], f"give exactly one of {', '.join(_ORIGINS)}")
    graph = dict(entry)
    if "path" in graph:
        graph["path"] = str(Path(graph["path"]).expanduser())
    elif source := {key: graph.pop(key) for key in _SOURCE_KEYS if key in graph}:
        if "url" not in source:
            raise config_error(["graphs", name], f"{next(iter(source))} goes with a path or a url")
        graph["sources"] = [source]
    return graph


def _expect_key(place: list[str], key: str, known: Iterable[str]) -> None:
    if key not in known:
        raise config_error(place, f"{key!r} is not one of {', '.join(known)}")
