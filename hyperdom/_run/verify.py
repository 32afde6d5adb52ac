"""`hyperdom verify`: rechecking a run record's witness, without any solver."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.source import open_source
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.space import Space, as_space
from hyperdom._options import METRICS, ReadOptions
from hyperdom._run.part import expect_no_part
from hyperdom._runtime.control import Control
from hyperdom._solvers.witness import twice_delta
from hyperdom._wording import number_text, witness_text

_ROUNDING = 1e-10  # of the witness's longest distance: machines and paths' sums round differently


class Verdict(NamedTuple):
    confirmed: bool
    text: str


def verify(file: Path, reading: ReadOptions, record_file: Path) -> Verdict:
    record = _read_record(record_file)
    reading = reading if reading.is_real else _as_recorded(reading, record, record_file)
    space, shown = as_space(file, reading), witness_text(record["witness"])
    is_graph = isinstance(space, GraphSpace)
    points = _positions(space, record)
    if missing := [label for label, v in zip(record["witness"], points, strict=True) if v < 0]:
        absent = "the graph has no vertex" if is_graph else "there is no point"
        return Verdict(False, f"Not confirmed: {absent} {witness_text(missing[:1])}.")
    if not (measured := _measure(space, points)):
        return Verdict(False, f"Not confirmed: {shown} are not in one component.")
    delta, rounding = measured
    value = number_text(delta)
    for claim in (record.get("lower"), record.get("delta")):
        if claim is not None and not abs(claim - delta) <= rounding:
            claimed = number_text(claim) if number_text(claim) != value else repr(claim)
            return Verdict(False, f"Not confirmed: {shown} have δ = {value}, not {claimed}.")

    method = "Dijkstra's algorithm" if reading.is_real else "breadth-first search"
    lines = [
        f"Confirmed by {method if is_graph else 'their distances'}: {shown} have δ = {value}.",
        f"This proves the lower bound only, δ ≥ {value}. That no quadruple does better rests on "
        "the solver's search; another --algorithm can repeat it.",
    ]
    if subject := _other_subject(space, reading, record):
        lines.append(f"The record is of {subject}, so its upper bound may not hold here.")
    return Verdict(True, "\n".join(lines))


def _as_recorded(reading: ReadOptions, record: dict[str, Any], path: Path) -> ReadOptions:
    """With the record's own kind of distances."""
    if record.get("metric") not in (None, *METRICS):
        cause = f"the metric was the function {record['metric']}; name one with {option('metric')}"
        raise InputError(cause, path)
    dropped = reading.drop_columns or record.get("drop_columns") or ()
    metric, weight = record.get("metric"), record.get("weight")
    return replace(reading, metric=metric, weight=weight, drop_columns=dropped)


def _positions(space: Space, record: dict[str, Any]) -> list[int]:
    """The witness's, or -1. By text, since the record may be of another format, or of an object."""
    labels, witness = list(map(str, space.ids.tolist())), list(map(str, record["witness"]))
    match record.get("witness_rows"):
        case [int(), int(), int(), int()] as rows:
            if all(0 <= v < len(labels) for v in rows) and [labels[v] for v in rows] == witness:
                return list(rows)
    position = {label: v for v, label in enumerate(labels)}
    return [position.get(label, -1) for label in witness]


def _measure(space: Space, points: Sequence[int]) -> tuple[float, float] | None:
    """δ and its rounding, or None if the points are in several components."""
    if isinstance(space, GraphSpace) and not space.weighted:
        try:
            return twice_delta(space.graph, points) / 2, 0
        except ValueError:
            return None
    distinct = np.unique(points)
    a, b = np.triu_indices(len(distinct), 1)
    distances = space.among(distinct, Control()).between(a, b)
    if np.isinf(distances).any():
        return None
    if len(distinct) < 4:
        return 0, 0
    sums = np.sort(distances[:3] + distances[:2:-1])  # each pair with the other two points
    return (sums[2] - sums[1]) / 2, _ROUNDING * distances.max()


def _other_subject(space: Space, reading: ReadOptions, record: dict[str, Any]) -> str | None:
    checksum = record.get("graph_sha256")
    if not checksum or checksum == space.checksum:
        is_same = not checksum or record.get("metric") == reading.metric_name
        return None if is_same else "another metric"
    if not isinstance(space, GraphSpace):
        return "other labels or numbers than this file's"
    if checksum == space.largest_block().checksum:
        return "this graph's largest block"
    return "other ids or edges than this file's"


def _read_record(path: Path) -> dict[str, Any]:
    source = open_source(path)
    try:
        record = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON ({error.msg})", error.lineno) from None
    expect_no_part(record, path)
    match record:
        case {"witness": [_, _, _, _], "lower": int() | float()} if isinstance(
            record.get("delta"), int | float | None
        ):
            return record
    raise source.error("expected a run record, with `lower` and a `witness` of four ids")
