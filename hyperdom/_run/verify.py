"""`hyperdom verify`: checking a run record against itself, its input and any certificate."""

import json
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from hyperdom._checker import Refuted
from hyperdom._errors import InputError, option
from hyperdom._formats.source import open_source
from hyperdom._metric.distances import four_point_gaps, six_pairs
from hyperdom._metric.read import as_space
from hyperdom._metric.space import Space
from hyperdom._options import FOR_NUMBERS, METRICS, AnyPath, ReadOptions, expect_number, expect_path
from hyperdom._results import Verdict
from hyperdom._run.part import expect_no_part
from hyperdom._runtime.control import Control, Stopped, one_blas_thread
from hyperdom._runtime.machine import usable_cores
from hyperdom._wording import is_real, number_text, witness_text

_ROUNDING = 1e-10  # Machines may differ by this share of a real distance.
DIAMETER_SECONDS = 5

_NUMBERS = ("lower", "upper", "delta", "diameter", "relative_hyperbolicity", "tolerance")
_SIZES = ("nodes", "edges", "components", "dimensions")


def verify(
    source: Any, reading: ReadOptions, result: Any, certificate: AnyPath | None, threads: int | None
) -> Verdict:
    """`result` is a record, or the path of one."""
    expect_number("threads", threads, 1, whole=True)
    expect_path("certificate", certificate)
    path = Path(result) if isinstance(result, str | PathLike) else None
    record = _as_record(_read_json(path) if path else result, path)
    threads = int(threads or usable_cores())
    try:
        # A key that is absent or null claims nothing, since older releases wrote fewer.
        for key in (*_NUMBERS, *_SIZES):
            if record.get(key) is not None and not _is_amount(record[key]):
                raise Refuted(f"`{key}` is {record[key]!r:.24}, not a finite number of 0 or more")
        reading = reading if reading.is_real else _as_recorded(reading, record, path)
        space, rounding = as_space(source, reading), _ROUNDING * reading.is_real
        value, longest = _check_witness(space, record, rounding)
        if fault := next(_contradictions(record), None):
            raise Refuted(f"the record contradicts itself: {fault}")
        subject = _subject_of(space, record)
        with one_blas_thread(reading.is_real):
            remarks = _check_diameter(subject, record.get("diameter"), longest, rounding, threads)
        if certificate:
            from hyperdom._run.certificate import check_certificate

            if subject is not space:
                _check_witness(subject, record, rounding)
            check_certificate(Path(certificate), subject, reading, record, threads)
    except Refuted as refuted:
        return Verdict(False, False, f"Not confirmed: {refuted}.")
    witness = f"{space.measured_by}, {witness_text(record['witness'])} have δ = {value}"
    if certificate:
        upper = number_text(record["upper"])
        scope = "the largest block has " * (subject is not space)
        bounds = f"δ = {value}" if value == upper else f"δ in [{value}, {upper}]"
        slack = f", to within {record['tolerance']:.2g}" if record.get("tolerance") else ""
        lines = [f"Proved: {scope}{bounds}{slack}. By {witness}, and the certificate holds."]
    else:
        advice = f"Solve and verify with {option('certificate')} to prove it."
        lines = [
            f"Confirmed as a lower bound only, δ ≥ {value}: by {witness}.",
            f"The upper bound is not checked. {advice}",
            *_remarks_on(subject, space, record),
        ]
    return Verdict(True, bool(certificate), "\n".join(lines + remarks))


def _check_witness(space: Space, record: dict[str, Any], rounding: float) -> tuple[str, float]:
    """Its δ as text, and its longest distance."""
    points, shown = _positions(space, record), witness_text(record["witness"])
    if missing := [label for label, v in zip(record["witness"], points, strict=True) if v < 0]:
        raise Refuted(f"{space.absent} {witness_text(missing[:1])}")
    lengths = space.between(*six_pairs(np.array([points])))
    if np.isinf(lengths).any():
        raise Refuted(f"{shown} are not in one component")
    delta = four_point_gaps(lengths)[0] / 2 if len(set(points)) == 4 else 0
    value = number_text(delta)
    for claim in (record["lower"], record.get("delta")):
        if claim is not None and abs(claim - delta) > rounding * lengths.max():
            claimed = number_text(claim) if number_text(claim) != value else repr(claim)
            raise Refuted(f"{shown} have δ = {value}, not {claimed}")
    return value, lengths.max()


def _positions(space: Space, record: dict[str, Any]) -> list[int]:
    """The witness's, or -1. By text, since the record may be of another format, or of an object."""
    labels, witness = list(map(str, space.ids.tolist())), list(map(str, record["witness"]))
    match record.get("witness_rows"):
        case [int(), int(), int(), int()] as rows:
            if all(0 <= v < len(labels) for v in rows) and [labels[v] for v in rows] == witness:
                return list(rows)
            if record.get("graph_sha256") == space.checksum:
                raise Refuted("the rows in `witness_rows` do not have the witness's labels")
    position = {label: v for v, label in enumerate(labels)}
    return [position.get(label, -1) for label in witness]


def _subject_of(space: Space, record: dict[str, Any]) -> Space:
    """The input or its largest block, whichever has the record's sizes."""
    fitting, faults = [], []
    for subject in space.subjects():
        facts = subject.facts()
        false = [
            f"`{key}` is {facts[key]:,}, not {record[key]:,}"
            for key in _SIZES
            if None not in (record.get(key), facts.get(key)) and record[key] != facts[key]
        ]
        if record.get("graph_sha256") == subject.checksum:
            fitting, faults = [] if false else [subject], false
            break
        fitting, faults = fitting + [subject] * (not false), faults or false
    if not fitting:
        raise Refuted(f"the record's sizes are not the input's: {'; '.join(faults)}")
    return fitting[0]


def _remarks_on(subject: Space, space: Space, record: dict[str, Any]) -> Iterator[str]:
    """The same graph in another format or order has another checksum, so that is no fault."""
    checksum, keys = record.get("graph_sha256"), ("metric", "curvature")
    if subject is not space:
        other = "this graph's largest block"
    elif checksum not in (None, space.checksum):
        other = f"other {space.content} than this file's"
    elif checksum and any(record.get(key) != space.facts().get(key) for key in keys):
        other = "another metric"
    else:
        return
    yield f"The record is of {other}, so its upper bound may not hold here."


def _check_diameter(
    space: Space, claim: float | None, at_least: float, rounding: float, threads: int
) -> list[str]:
    if claim is None:
        return []
    if claim < at_least * (1 - rounding):
        raise Refuted(f"the witness has a distance of {number_text(at_least)}, above `diameter`")
    try:
        diameter = space.diameter(Control(threads, DIAMETER_SECONDS))
    except Stopped:
        return ["There was no time to check the diameter; `hyperdom info` computes it."]
    if not math.isclose(claim, diameter, rel_tol=rounding):
        raise Refuted(f"the diameter is {number_text(diameter)}, not {number_text(claim)}")
    return []


def _as_recorded(reading: ReadOptions, record: dict[str, Any], path: Path | None) -> ReadOptions:
    """With the record's own kind of distances."""
    if record.get("metric") not in (None, *METRICS):
        cause = f"the metric was the function {record['metric']}; name one with {option('metric')}"
        raise InputError(cause, path)
    recorded = {key: record[key] for key in FOR_NUMBERS if record.get(key)}
    metric, weight = record.get("metric"), record.get("weight")
    return replace(reading, metric=metric, weight=weight, **recorded | reading.for_numbers())


def _read_json(path: Path) -> Any:
    source = open_source(path)
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON ({error.msg})", error.lineno) from None
    except (ValueError, RecursionError):
        raise source.error("this JSON has a number too long, or lists too deep, to read") from None


def _as_record(record: Any, path: Path | None) -> dict[str, Any]:
    expect_no_part(record, path)
    match record:
        case {"witness": [_, _, _, _], "lower": int() | float()}:
            if isinstance(record.get("delta"), int | float | None):
                return record
    raise InputError("expected a run record, with `lower` and a `witness` of four ids", path)


def _is_amount(value: object) -> TypeGuard[float]:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return is_number and 0 <= value <= sys.float_info.max  # type: ignore[operator]


def _contradictions(record: dict[str, Any]) -> Iterator[str]:
    """Each as a clause. The record's numbers must be amounts."""
    lower, upper, delta = (record.get(key) for key in ("lower", "upper", "delta"))
    if upper is not None and upper < lower:
        yield f"`upper` is {number_text(upper)}, below `lower`, {number_text(record['lower'])}"
    meet = upper == lower if "upper" in record else delta is not None
    state = "its bounds meet" if meet else "its bounds are apart"
    if record.get("exact", meet) is not meet:
        yield f"`exact` is not {str(meet).lower()}, though {state}"
    if "delta" in record and (delta is not None) != meet:
        yield f"`delta` is {'null' if meet else 'given'}, though {state}"
    if meet and record.get("stopped") is not None:
        yield f"`stopped` is given, though {state}"
    if upper is not None and not is_real(record) and upper % 0.5:
        yield f"`upper` is {upper!r}, but without weights δ is a multiple of 0.5"
    if (relative := record.get("relative_hyperbolicity")) is not None:
        if delta is None or not (diameter := record.get("diameter")):
            yield "`relative_hyperbolicity` is given without `delta` and `diameter`"
        # Halving the tiniest floats rounds them.
        elif not math.isclose(relative * diameter / 2, delta, abs_tol=2 * math.ulp(0)):
            yield "`relative_hyperbolicity` is not 2δ / diameter"
    yield from _of_steps(record)


def _of_steps(record: dict[str, Any]) -> Iterator[str]:
    """The bounds on the way, and the batches' values, must leave room for the final ones."""
    lower, upper = record["lower"], record.get("upper")
    slack, history = record.get("tolerance") or 1e-9 * lower, record.get("history")
    for row in history if isinstance(history, list) else ():
        match row:
            case [_, low, high] if _is_amount(low) and (high is None or _is_amount(high)):
                is_above = upper is not None and low > upper
                if is_above or (high is not None and high + slack < lower):
                    yield f"`history` has the bounds {low!r} and {high!r}, which exclude its result"
            case _:
                yield "`history` has a row that is not a time and two bounds"
    match record.get("batches"):
        case {"deltas": [*deltas]} if not all(_is_amount(d) and d <= lower for d in deltas):
            yield "a batch's δ is above `lower`"
