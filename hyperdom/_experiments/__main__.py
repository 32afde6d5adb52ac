"""`python -m hyperdom._experiments STEP ARGUMENT...`, the private command behind the rules."""

import gc
import importlib
import inspect
import sys
from pathlib import Path

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.step_files import read_part

# Step, and its module. Importing only that one keeps the small jobs quick.
_STEPS = {
    "fetch": "fetch",
    "ask_again": "retries",
    "rehearse": "rehearsal",
    "prepare": "graphs",
    "describe": "graphs",
    "table1": "tables",
    "table2": "tables",
    "claims": "claims",
    "solvers_plot": "solver_plots",
    "bounds_plot": "solver_plots",
    "publish": "summary",
    "heatmap": "domination_plots",
    "level_plot": "domination_plots",
    "live_map": "live_map",
    "summary": "summary",
    "check": "summary",
}


@spelled_as("config")
def main(name: str, *texts: str) -> None:
    """Call a step. An argument is a path or text where it says so, else a part of the plan."""
    try:
        step = getattr(importlib.import_module(f"{__package__}.{_STEPS[name]}"), name)
        kinds = [parameter.annotation for parameter in inspect.signature(step).parameters.values()]
        kinds += kinds[-1:] * (len(texts) - len(kinds))  # for *outputs
        parsers = [kind if kind in (Path, str) else read_part for kind in kinds]
        step(*(parse(text) for parse, text in zip(parsers, texts, strict=True)))
    except InputError as error:
        sys.exit(f"hyperdom: {error}")


if __name__ == "__main__":
    # Imports and compiling make many objects and little garbage, so collect seldom and not at exit.
    gc.set_threshold(50_000)
    main(*sys.argv[1:])
    gc.freeze()
