"""Checking config.yaml, and filling in what it leaves out."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import yaml

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.paper import LEAN
from hyperdom._experiments.urls import all_shown, is_url, shown
from hyperdom._options import ReadOptions
from hyperdom._solvers.registry import SOLVERS, real_algorithms
from hyperdom._wording import is_real

Config = dict[str, Any]

_ORIGINS = ("path", "url", "sources", "grid")
_SOURCE_KEYS = ("url", "sha256", "member", "member_sha256")
_JSON_TYPES = {str: "string", bool: "boolean", int: "integer", float: "number"}
_FOR_UNWEIGHTED = ("dom_dist", "ratio", "grid", "baseline_memory_limit")
_DEFAULT_SUITES = ["quick", "full"]
_BY_SUITE = ("time_limit", "baseline_time_limit", "repeats", "threads", "shards")
_FOR_ONE_INPUT = ("sha256", "member", "shards", "certificate", "baseline_memory_limit")
# Table 2's columns. Unless `solve_in` names it, a solver runs wherever one of those beside it may.
_UNASKED = {
    "far-apart": ["domination"],
    "domination": ["domination"],
    "cells": [],
    "auto": ["domination", "cells"],
}

# A member is taken out when the file is fetched.
READING_KEYS = {
    key: hint for key, hint in get_type_hints(ReadOptions).items() if key not in _SOURCE_KEYS
}


def solver_columns(run: Iterable[str]) -> list[str]:
    """The solvers that tables and figures show, given those that were run."""
    return [*_UNASKED, *sorted(set(run) - _UNASKED.keys(), key=[LEAN, *SOLVERS].index)]


def config_error(place: Iterable[object], cause: str) -> InputError:
    return InputError(cause, "config.yaml", ": ".join(map(str, place)) or None)


@spelled_as("config")
def checked_config(config: Config, schema_file: Path, files: Iterable[Path] = ()) -> Config:
    """The config of those files, with each graph as a mapping of `path`, `sources` or `grid`."""
    import jsonschema  # slow to import, and no step needs it

    for file in files:
        _expect_distinct_keys(file)
    validator = jsonschema.Draft202012Validator(_full_schema(schema_file))
    # A fault's cause quotes values.
    if fault := jsonschema.exceptions.best_match(validator.iter_errors(all_shown(config))):
        raise config_error(fault.absolute_path, _explain(fault))
    graphs = {name: _expand_graph(name, entry) for name, entry in config["graphs"].items()}

    _expect_keys(["suite"], [config["suite"]], config["suites"])
    for name, graph in graphs.items():
        _settle_graph(name, graph, config)
    chosen = config["suites"][config["suite"]]
    heatmaps = chosen.get("heatmap") or []
    heatmaps = heatmaps if isinstance(heatmaps, list) else [heatmaps]
    for figure in [*heatmaps, *chosen.get("level_plots", [])]:
        _expect_plain(["suites", config["suite"]], figure["graph"], graphs)
    if chosen.get("live_map"):
        _expect_plain(["suites", config["suite"], "live_map"], chosen["live_map"], graphs)
    switches = {key: config.get(key) in (True, "true") for key in ("offline", "strict")}
    if (mirror := config.get("mirror")) and not is_url(mirror):
        mirror = _local_path(mirror)
    if isinstance(only := config.get("only") or [], str):
        only = [name.strip() for name in only.split(",")]
    settled = {"mirror": mirror, "only": only, "graphs": graphs, "heatmaps": heatmaps}
    return config | switches | settled


def _expect_distinct_keys(file: Path) -> None:
    """Of two equal keys, YAML and JSON silently drop the first, with all that is under it."""
    # JSON may be indented by tabs, which YAML refuses.
    nodes, seen = [yaml.compose(file.read_text(encoding="utf-8").expandtabs())], set()
    while nodes:
        if not isinstance(node := nodes.pop(), yaml.CollectionNode) or node in seen:
            continue
        seen.add(node)
        lines: dict[str, int] = {}
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if (name := str(key.value)) in lines:
                cause = f"{shown(name)!r} is also on line {lines[name]}; join them, or rename one"
                raise InputError(cause, os.path.relpath(file), f"line {key.start_mark.line + 1}")
            lines[name] = key.start_mark.line + 1
        nodes += [part[1] if isinstance(part, tuple) else part for part in node.value]


def _full_schema(file: Path) -> dict[str, Any]:
    """The file's schema, with a key for each solver and for each option of reading."""
    schema = yaml.safe_load(file.read_text(encoding="utf-8"))
    keys = schema["$defs"]["graph"]["properties"]
    keys["solve_in"]["properties"] = {name: {"$ref": "#/$defs/names"} for name in SOLVERS}
    keys |= {key: _schema_of(hint) for key, hint in READING_KEYS.items()}
    form = schema["$defs"]["form"]["properties"]
    form |= {key: keys[key] for key in READING_KEYS if key != "metric"}
    return schema


def _schema_of(hint: Any) -> dict[str, Any]:
    """Only the type. ReadOptions checks the value."""
    kind, parts = get_origin(hint), get_args(hint)
    if kind in (Union, UnionType):
        choices = [schema for part in parts if (schema := _schema_of(part))]
        return choices[0] if len(choices) == 1 else {"anyOf": choices}
    if kind is Sequence:
        return {"type": "array", "items": _schema_of(parts[0])}
    plain = type(parts[0]) if kind is Literal else hint
    return {"type": _JSON_TYPES[plain]} if plain in _JSON_TYPES else {}


def _explain(error: Any) -> str:
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        unknown = next(key for key in error.instance if key not in known)
        return f"unknown key {unknown!r}; the keys here are {', '.join(known)}"
    if "propertyNames" in error.absolute_schema_path and not isinstance(error.instance, str):
        return f"YAML reads a name as the value {error.instance!r}; put the name in quotes"
    if error.validator == "pattern" and error.absolute_path and error.absolute_path[-1] == "url":
        return f"this is not {error.schema['description']}"  # so we cannot tell its secrets
    if error.validator == "pattern":
        return f"{error.instance!r} is not {error.schema['description']}"
    return error.message


def _settle_graph(name: str, graph: Config, config: Config) -> None:
    """Check its entry, and fill in its suites and solvers."""
    _expect_keys(["graphs", name, "suites"], graph.get("suites", []), config["suites"])
    suites, given = graph.setdefault("suites", _DEFAULT_SUITES), graph.get("solve_in", {})
    _expect_keys(["graphs", name, "certificate"], graph.get("certificate", []), suites)
    for solver in given:
        _expect_keys(["graphs", name, "solve_in", solver], given[solver], suites)
    # Of a value for each suite, keep the chosen suite's.
    for key in (key for key in _BY_SUITE if isinstance(graph.get(key), dict)):
        values = graph.pop(key)
        _expect_keys(["graphs", name, key], values, config["suites"])
        if config["suite"] in values:
            graph[key] = values[config["suite"]]
    if is_real(graph):
        _expect_real_solvers(name, graph)
    reading = _checked_reading(["graphs", name], graph)
    if "path" in graph and not ("member" in graph and Path(graph["path"]).is_file()):
        from hyperdom._experiments.collection import is_collection  # slow to import

        graph["is_collection"] = is_collection(graph["path"], reading)
    for key in (key for key in _FOR_ONE_INPUT if key in graph and graph.get("is_collection")):
        raise config_error(["graphs", name], f"{key} goes with one input, and its path has many")
    if is_real(graph) or graph.get("is_collection"):
        graph["solve_in"] = {"auto": suites} | given
    else:
        graph["solve_in"] = {
            solver: [suite for other in others for suite in given.get(other, suites)]
            for solver, others in _UNASKED.items()
        } | given
    _expect_forms(name, graph)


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


def _checked_reading(place: list[object], entry: Config) -> ReadOptions:
    try:
        return ReadOptions(**{key: entry[key] for key in READING_KEYS if key in entry})
    except InputError as error:
        raise config_error(place, str(error)) from None


def _expect_forms(name: str, graph: Config) -> None:
    for index, form in enumerate(graph.get("other_forms", [])):
        place = ["graphs", name, "other_forms", index]
        if "sources" not in graph:
            raise config_error(place[:-1], "these go with a url or sources")
        if "weight" in form and "weight" not in graph:
            raise config_error(place, "weight goes with a graph that has one itself")
        _checked_reading(place, form)


def _expect_real_solvers(name: str, graph: Config) -> None:
    given = "metric" if "metric" in graph else "weight"
    if given == "metric" and graph.get("largest_block"):
        raise config_error(["graphs", name], "largest_block goes with graphs, not with metric")
    asked = [solver for solver, suites in graph.get("solve_in", {}).items() if suites]
    for key in [*asked, *(key for key in _FOR_UNWEIGHTED if key in graph)]:
        if key not in (fitting := real_algorithms(given == "weight")):
            kind = "graphs" if key in real_algorithms(True) else "unweighted graphs"
            solvers = f"with {given}, the solvers are {', '.join(fitting)}"
            raise config_error(["graphs", name], f"{key} goes with {kind}; {solvers}")


def _expect_plain(place: list[str], name: str, graphs: Config) -> None:
    _expect_keys(place, [name], graphs)
    if is_real(graphs[name]) or graphs[name].get("is_collection"):
        raise config_error(place, f"this figure takes one unweighted graph, which {name!r} is not")


def _expect_keys(place: list[str], keys: Iterable[str], known: Iterable[str]) -> None:
    for key in keys:
        if key not in known:
            raise config_error(place, f"{key!r} is not one of {', '.join(known)}")
