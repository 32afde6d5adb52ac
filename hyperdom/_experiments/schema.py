"""Checking the keys and types of config.yaml against its JSON schema."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import jsonschema
import yaml

from hyperdom._errors import InputError
from hyperdom._experiments.urls import shown
from hyperdom._solvers.registry import SOLVERS

_JSON_TYPES = {str: "string", bool: "boolean", int: "integer", float: "number"}


def first_fault(
    config: object, file: Path, reading_keys: dict[str, Any]
) -> tuple[Iterable[object], str] | None:
    """Its place and cause. `reading_keys` has the type of each option of reading."""
    validator = jsonschema.Draft202012Validator(_full_schema(file, reading_keys))
    error = jsonschema.exceptions.best_match(validator.iter_errors(config))
    return (error.absolute_path, _explain(error)) if error else None


def expect_distinct_keys(file: Path) -> None:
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
                cause = (
                    f"{shown(name)!r} is also on line {lines[name]}; join the two, or rename one"
                )
                raise InputError(cause, os.path.relpath(file), f"line {key.start_mark.line + 1}")
            lines[name] = key.start_mark.line + 1
        nodes += [part[1] if isinstance(part, tuple) else part for part in node.value]


def _full_schema(file: Path, reading_keys: dict[str, Any]) -> dict[str, Any]:
    """The file's schema, with a key for each solver and for each option of reading."""
    schema = yaml.safe_load(file.read_text(encoding="utf-8"))
    keys = schema["$defs"]["graph"]["properties"]
    keys["solve_in"]["properties"] = {name: {"$ref": "#/$defs/names"} for name in SOLVERS}
    keys |= {key: _schema_of(hint) for key, hint in reading_keys.items()}
    form = schema["$defs"]["form"]["properties"]
    form |= {key: keys[key] for key in reading_keys if key != "metric"}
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
