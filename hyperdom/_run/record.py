"""The run record: what `hyperdom solve --json` prints. See docs/command-line.md."""

import platform
from contextlib import suppress
from typing import Any

import numba
import numpy as np

from hyperdom._distances.eccentricities import diameter_of
from hyperdom._graph.blocks import components
from hyperdom._graph.csr import LabelledGraph
from hyperdom._run.state import RunState
from hyperdom._runtime.control import Stopped
from hyperdom._runtime.machine import cpu_name, peak_bytes
from hyperdom._solvers.by_blocks import Answer
from hyperdom._version import __version__

FORMAT_VERSION = 1

# The diameter is an extra. It gets this long, or as long as δ took.
_DIAMETER_SECONDS = 5


def how_read(labelled: LabelledGraph) -> dict[str, Any]:
    return {"read_as": labelled.how_read._asdict()} if labelled.how_read else {}


def make_record(
    labelled: LabelledGraph, answer: Answer, state: RunState, time_limit: float | None
) -> dict[str, Any]:
    graph, control, exact = labelled.graph, state.control, answer.lower == answer.upper
    seconds, phase_seconds = control.seconds, control.phase_seconds.copy()
    peak = max(peak_bytes(), state.earlier_peak_bytes)

    parts, diameter, notes = components(graph), None, list(labelled.notes)
    control.stop_at = min(control.stop_at, seconds + max(seconds, _DIAMETER_SECONDS))
    with suppress(Stopped), control.phase("diameter"):
        diameter = diameter_of(graph, parts, control, state.bounds.diameter)
    if len(parts.sizes) > 1:
        notes.append(
            f"The graph has {len(parts.sizes):,} components; δ and the diameter are the largest of "
            "theirs."
        )
    if exact and diameter is None:
        notes.append("There was no time for the diameter; `hyperdom info` computes it.")
    return {
        "format_version": FORMAT_VERSION,
        "delta": answer.lower / 2 if exact else None,
        "lower": answer.lower / 2,
        "upper": answer.upper / 2,
        "exact": exact,
        "stopped": answer.stopped,
        "witness": labelled.ids[list(answer.witness)].tolist(),
        "diameter": diameter,
        "relative_hyperbolicity": answer.lower / diameter if exact and diameter else None,
        "notes": notes,
        **how_read(labelled),
        "algorithm": state.solver.name,
        "nodes": graph.nodes,
        "edges": graph.edges,
        "components": len(parts.sizes),
        "graph_sha256": labelled.checksum(),
        **state.solver.report(),
        "threads": control.threads,
        "time_limit": None if time_limit is None else float(time_limit),
        "seconds": round(seconds, 4),
        "phase_seconds": {name: round(time, 4) for name, time in phase_seconds.items()},
        "history": [*state.history, [round(seconds, 4), answer.lower / 2, answer.upper / 2]],
        "resumed": state.resumed,
        "compile_seconds": round(control.compile_seconds, 4),
        "peak_memory_mb": round(peak / 1e6, 1),
        "cpu": cpu_name(),
        "versions": {
            "hyperdom": __version__,
            "python": platform.python_version(),
            "numba": numba.__version__,
            "numpy": np.__version__,
        },
    }
