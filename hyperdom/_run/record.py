"""The run record: what `hyperdom solve --json` prints. See docs/command-line.md."""

import platform
from typing import Any

import numba
import numpy as np

from hyperdom._metric.space import Space
from hyperdom._run.progress import rounding_note
from hyperdom._run.state import RunState, halved
from hyperdom._runtime.control import Control
from hyperdom._runtime.machine import cpu_name, peak_bytes
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer
from hyperdom._version import __version__

FORMAT_VERSION = 1
NO_DIAMETER = "There was no time for the diameter; `hyperdom info` computes it."


def make_record(space: Space, answer: Answer, state: RunState) -> dict[str, Any]:
    search, control, exact = state.solver, state.control, answer.lower == answer.upper
    lower, upper = answer.lower / 2, halved(answer.upper)
    costs = _costs(state, lower, upper)

    with pacing(control):
        facts = space.facts(is_connected=bool(search.bounds.diameter))
    is_first = not search.bounds.shard.index  # The other shards leave these two to the first.
    diameter = search.diameter_in_time(space, control) if is_first else None
    tolerance = search.tolerance(space, diameter) if is_first else None

    notes = list(dict.fromkeys(space.notes + state.bounds.notes))
    if (facts["components"] or 0) > 1:
        notes.append(
            f"The graph has {facts['components']:,} components; δ and the diameter are the largest "
            "of theirs."
        )
    if not exact and answer.stopped != "additive gap" and (note := rounding_note(state)):
        notes.append(note)
    if exact and tolerance and 0 < lower <= tolerance:
        notes.append("δ is 0 to within rounding.")
    assert exact == (not answer.stopped), "only a limit may leave the bounds apart"
    witness = space.witness_keys(answer.witness)
    return {
        **result_keys(lower, upper, answer.stopped, witness, diameter, notes, tolerance),
        "algorithm": search.problem["algorithm"],
        **facts,
        **search.report(),
        **costs,
        **machine_keys(control),
    }


def unread_record(state: RunState, stopped: str, notes: list[str]) -> dict[str, Any]:
    """Of a run that stopped before it had its input. All that it knows is δ ≥ 0."""
    return {
        **result_keys(0.0, None, stopped, {"witness": []}, None, notes),
        "algorithm": state.solver.problem["algorithm"],
        **dict.fromkeys(["nodes", "edges", "components", "graph_sha256"]),
        **state.solver.report(),
        **_costs(state, 0.0, None),
        **machine_keys(state.control),
    }


def result_keys(
    lower: float,
    upper: float | None,
    stopped: str | None,
    witness: dict[str, Any],
    diameter: float | None,
    notes: list[str],
    tolerance: float | None = None,
) -> dict[str, Any]:
    """The head of any record. It is exact unless something has `stopped` the search."""
    return {
        "format_version": FORMAT_VERSION,
        "delta": None if stopped else lower,
        "lower": lower,
        "upper": upper,
        "exact": not stopped,
        **({} if tolerance is None else {"tolerance": tolerance}),
        "stopped": stopped,
        **witness,
        "diameter": diameter,
        "relative_hyperbolicity": relative(None if stopped else lower, diameter),
        "notes": notes + [NO_DIAMETER] * (diameter is None and not stopped),
    }


def relative(delta: float | None, diameter: float | None) -> float | None:
    return 2 * delta / diameter if diameter and delta is not None else None


def _costs(state: RunState, lower: float, upper: float | None) -> dict[str, Any]:
    control, time_limit = state.control, state.time_limit
    seconds, cpu_seconds = control.seconds, control.cpu_seconds
    return {
        "threads": control.threads,
        "time_limit": None if time_limit is None else float(time_limit),
        "seconds": round(seconds, 4),
        **({} if cpu_seconds is None else {"cpu_seconds": round(cpu_seconds, 4)}),
        "phase_seconds": {name: round(time, 4) for name, time in control.phase_seconds.items()},
        "history": [*state.history, [round(seconds, 4), lower, upper]],
        "resumed": state.resumed,
        "peak_memory_mb": round(max(peak_bytes(), state.earlier_peak_bytes) / 1e6, 1),
    }


def machine_keys(control: Control) -> dict[str, Any]:
    return {
        "compile_seconds": round(control.compile_seconds, 4),
        "cpu": cpu_name(),
        "versions": {
            "hyperdom": __version__,
            "python": platform.python_version(),
            "numba": numba.__version__,
            "numpy": np.__version__,
        },
    }
