"""`hyperdom merge`: the run record of an input, from the parts that its shards have saved."""

import math
import os
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._run.checkpoint import OVERFLOWING_BITS
from hyperdom._run.part import Part, read_part
from hyperdom._run.record import result_keys
from hyperdom._run.solve import Outcome, saved
from hyperdom._wording import is_real

_ALIKE = {
    "graph_sha256": "is of another graph, or of one read with other options,",
    "metric": "is of another metric",
    "curvature": "is of another curvature",
    "shards": "is from another number of shards",
    "algorithm": "is from another algorithm",
    "revisions": "is from another revision of the solver",
}
_OF_PARTS = ("shard", "witness_vertices", "share", "diameter_at_most", "split")
_REVISIONS = ("revisions", "bounds_revision")
_OF_EACH = ("shard", "stopped", "seconds", "threads", "peak_memory_mb", "resumed", "cpu")


def merge(paths: Sequence[Path], output: Path | None) -> Outcome:
    if not paths:
        raise InputError("there are no parts to merge")
    if output and os.path.realpath(output) in map(os.path.realpath, paths):
        cause = f"{option('output')} needs a file of its own, but this is among the parts"
        raise InputError(cause, output)
    return saved(_record_of(_matching_parts(paths)), output, [])


def _matching_parts(paths: Sequence[Path]) -> list[Part]:
    """One for each shard that has any, in their order."""
    first: dict[str, tuple[Any, Path]] = {}  # for each fault, the value to agree with, and its file
    parts = {}
    for path in paths:
        part = read_part(path)
        alike = {fault: part.get(key) for key, fault in _ALIKE.items()}
        alike |= {f"is from another split ({key})": value for key, value in part["split"].items()}
        alike[f"is from another run of shard {part['shard']}"] = part
        for fault, value in alike.items():
            before, source = first.setdefault(fault, (value, path))
            if value != before:
                raise InputError(f"this part {fault} than {source}", path)
        parts[part["shard"]] = part
    return [parts[number] for number in sorted(parts)]


def _record_of(parts: list[Part]) -> dict[str, Any]:
    count = parts[0]["shards"]
    best = max(parts, key=lambda part: part["lower"])
    longest = max(parts, key=lambda part: part["seconds"])
    unfinished = [part for part in parts if part["stopped"]]
    diameter = next((part["diameter"] for part in parts if part["diameter"] is not None), None)
    notes = list(dict.fromkeys(note for part in parts for note in part["notes"]))

    lower = upper = best["lower"]
    ceiling = min(_bound(part["diameter_at_most"]) for part in parts) / 2
    stopped = None
    if unfinished:
        widest = max(unfinished, key=lambda part: _bound(part["share"]["at_most"]))
        upper, stopped = min(ceiling, _bound(widest["share"]["at_most"])), widest["stopped"]
        numbers = ", ".join(str(part["shard"]) for part in unfinished)
        notes.append(f"Of the {count} shards, these stopped early: {numbers}.")
    if len(parts) < count:
        upper, stopped = ceiling, "missing shards"
        present = [part["shard"] for part in parts]
        gaps = zip([0, *present], [*present, count + 1], strict=True)
        spans = [(a + 1, b - 1) for a, b in gaps if b - a > 1]
        numbers = ", ".join(str(a) if a == b else f"{a} to {b}" for a, b in spans)
        notes.append(f"Of the {count} shards, these are missing: {numbers}.")
    if doubtful := [part["shard"] for part in parts if _may_have_overflowed(part, diameter)]:
        upper, stopped = ceiling, "missing shards"
        numbers = ", ".join(map(str, doubtful))
        notes.append(f"Run these shards again, as their release could miss a quadruple: {numbers}.")
    if stopped:  # only a complete search gives an exact value, so the bounds stay a step apart
        upper = max(upper, math.nextafter(lower, math.inf) if is_real(best) else lower + 0.5)

    tolerance = next((part["tolerance"] for part in parts if "tolerance" in part), None)
    witness: dict[str, Any] = {key: best[key] for key in ("witness", "witness_rows") if key in best}
    result = result_keys(lower, _as_json(upper), stopped, witness, diameter, notes, tolerance)
    left_out = (*result, *_OF_PARTS, *_REVISIONS)
    run = {key: value for key, value in longest.items() if key not in left_out}
    together = {
        "history": [*_history(parts, ceiling, upper), [longest["seconds"], lower, _as_json(upper)]],
        "peak_memory_mb": max(part["peak_memory_mb"] for part in parts),
        "shards": {"count": count, "parts": [{key: p[key] for key in _OF_EACH} for p in parts]},
    }
    together["cpu_seconds"] = round(sum(part["cpu_seconds"] for part in parts), 4)
    return result | run | together


def _may_have_overflowed(part: dict[str, Any], diameter: float | None) -> bool:
    """Without the graph, the digits of its diameter must tell how fine the steps were."""
    by_cells = "weight" in part and "shortcuts" in part["phase_seconds"]
    if "bounds_revision" in part or not by_cells:
        return False
    bits = float(diameter or 2**OVERFLOWING_BITS).as_integer_ratio()[0].bit_length()
    is_fine = bool((diameter or 0) % 1) and bits > OVERFLOWING_BITS + 2
    return bits >= OVERFLOWING_BITS - 2 and not is_fine


def _history(parts: list[Part], ceiling: float, final_upper: float) -> list[list[Any]]:
    """As if all shards had started at once."""
    rows = [(*row, part["shard"]) for part in parts for row in part["share"]["history"]]
    history: list[list[Any]] = []
    lower, uppers = 0.0, {}
    for seconds, changes in groupby(sorted(rows, key=lambda row: row[0]), lambda row: row[0]):
        for _, own_lower, own_upper, shard in changes:
            lower, uppers[shard] = max(lower, own_lower), _bound(own_upper)
        upper = max(uppers.values()) if len(uppers) == parts[0]["shards"] else ceiling
        bounds = [lower, _as_json(max(min(upper, ceiling), final_upper))]
        if not history or history[-1][1:] != bounds:
            history.append([seconds, *bounds])
    return history


def _bound(upper: float | None) -> float:
    return math.inf if upper is None else upper


def _as_json(upper: float) -> float | None:
    return None if upper == math.inf else upper
