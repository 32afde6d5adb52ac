"""`hyperdom verify`: rechecking a run record's witness, without any solver."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._formats.source import open_source
from hyperdom._graph.blocks import largest_block
from hyperdom._graph.csr import LabelledGraph
from hyperdom._solvers.witness import twice_delta
from hyperdom._wording import half_integer, witness_text


class Verdict(NamedTuple):
    confirmed: bool
    text: str


def verify(labelled: LabelledGraph, record_file: Path) -> Verdict:
    record = _read_record(record_file)
    witness, shown = record["witness"], witness_text(record["witness"])
    # As text, since the record may be of the same graph in another format, or in memory.
    vertex = {str(label): v for v, label in enumerate(labelled.ids.tolist())}
    if missing := [label for label in witness if str(label) not in vertex]:
        return Verdict(
            False, f"Not confirmed: the graph has no vertex {witness_text(missing[:1])}."
        )
    try:
        value = half_integer(twice_delta(labelled.graph, [vertex[str(v)] for v in witness]) / 2)
    except ValueError:
        return Verdict(False, f"Not confirmed: {shown} are not in one component.")
    for claim in (record.get("lower"), record.get("delta")):
        if claim is not None and claim != float(value):
            return Verdict(False, f"Not confirmed: {shown} have δ = {value}, not {claim:g}.")

    lines = [
        f"Confirmed by breadth-first search: {shown} have δ = {value}.",
        f"This proves the lower bound only, δ ≥ {value}. That no quadruple does better rests on "
        "the solver's search; another --algorithm can repeat it.",
    ]
    checksum = record.get("graph_sha256")
    if checksum and checksum != labelled.checksum():
        of_block = checksum == largest_block(labelled).checksum()
        subject = (
            "this graph's largest block" if of_block else "other ids or edges than this file's"
        )
        lines.append(f"The record is of {subject}, so its upper bound may not hold here.")
    return Verdict(True, "\n".join(lines))


def _read_record(path: Path) -> dict[str, Any]:
    source = open_source(path)
    try:
        record = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON ({error.msg})", error.lineno) from None
    match record:
        case {"witness": [_, _, _, _], "lower": int() | float()} if isinstance(
            record.get("delta"), int | float | None
        ):
            return record
    raise source.error("expected a run record, with `lower` and a `witness` of four ids")
