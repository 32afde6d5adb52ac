"""The run record: what `hyperdom solve --json` prints. See docs/command-line.md."""

import platform
from importlib.metadata import version
from typing import Any

from hyperdom import __version__
from hyperdom._control import Control
from hyperdom._graph.csr import LabelledGraph
from hyperdom._machine import cpu_name, peak_bytes
from hyperdom._solvers.by_blocks import Answer, Solver
from hyperdom._wording import delta_text

FORMAT_VERSION = 1


def make_record(
    labelled: LabelledGraph, solver: Solver, answer: Answer, control: Control
) -> dict[str, Any]:
    exact = answer.lower == answer.upper
    return {
        "format_version": FORMAT_VERSION,
        "delta": answer.lower / 2 if exact else None,
        "lower": answer.lower / 2,
        "upper": answer.upper / 2,
        "exact": exact,
        "stopped": answer.stopped,
        "witness": labelled.ids[list(answer.witness)].tolist(),
        "algorithm": solver.name,
        "nodes": labelled.graph.nodes,
        "edges": labelled.graph.edges,
        "graph_sha256": labelled.checksum(),
        **solver.report(),
        "threads": control.threads,
        "time_limit": control.time_limit,
        "seconds": round(control.seconds, 4),
        "phase_seconds": {name: round(time, 4) for name, time in control.phase_seconds.items()},
        "compile_seconds": round(control.compile_seconds, 4),
        "peak_memory_mb": round(peak_bytes() / 1e6, 1),
        "cpu": cpu_name(),
        "versions": {
            "hyperdom": __version__,
            "python": platform.python_version(),
            **{package: version(package) for package in ("numba", "numpy")},
        },
    }


def summary(record: dict[str, Any]) -> str:
    headline = delta_text(record) + ("" if record["exact"] else f" (stopped: {record['stopped']})")
    radii = record["parameters"].get("radii")
    method = record["algorithm"] + (f", radii {' '.join(map(str, radii))}" if radii else "")
    return "\n".join(
        [
            headline,
            f"witness  {' '.join(map(str, record['witness']))}",
            f"graph    {record['nodes']:,} vertices, {record['edges']:,} edges",
            f"run      {method}; {record['seconds']:.2f} s, {record['peak_memory_mb']:,.0f} MB",
        ]
    )
