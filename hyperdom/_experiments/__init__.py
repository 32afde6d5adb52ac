"""The steps of the Snakemake workflow."""

from importlib import import_module
from typing import Any

# The steps of each module. Importing only one keeps the small jobs quick.
_STEPS = {
    "fetch": ["fetch", "ask_again"],
    "rehearsal": ["rehearse"],
    "graphs": ["prepare", "describe"],
    "collection": ["solve_members", "describe_members"],
    "tables": ["table1", "table2"],
    "overview": ["hyperbolicity", "hyperbolicity_plot"],
    "claims": ["claims"],
    "plots": ["draw", "solvers_plot", "bounds_plot", "heatmap", "counts_heatmap", "level_plot"],
    "live_map": ["live_map"],
    "summary": ["summary", "check"],
    "page": ["setup", "publish"],
}


def step_named(name: str) -> Any:
    (module,) = (module for module, steps in _STEPS.items() if name in steps)
    return getattr(import_module(f"{__name__}.{module}"), name)
