"""`python -m hyperdom._experiments STEP ARGUMENT...`, the private command behind the rules."""

import gc
import importlib
import inspect
import json
import sys
from itertools import chain, repeat
from pathlib import Path

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments.compare import read_published

# The steps of each module. Importing only one keeps the small jobs quick.
_STEPS = {
    "fetch": ["fetch", "ask_again"],
    "rehearsal": ["rehearse"],
    "graphs": ["prepare", "describe"],
    "tables": ["table1", "table2"],
    "claims": ["claims"],
    "plots": ["solvers_plot", "bounds_plot", "heatmap", "level_plot"],
    "live_map": ["live_map"],
    "summary": ["summary", "check", "publish"],
}


@spelled_as("config")
def main(name: str, *texts: str) -> None:
    """Call a step. If it returns a figure, the remaining arguments say where to save that."""
    (module,) = (module for module, steps in _STEPS.items() if name in steps)
    step = getattr(importlib.import_module(f"{__package__}.{module}"), name)
    signature = inspect.signature(step)
    kinds = [parameter.annotation for parameter in signature.parameters.values()]
    arguments = list(map(_argument, texts, chain(kinds, repeat(Path))))
    if signature.return_annotation is None:
        return step(*arguments)
    from hyperdom._runtime.figure_files import save_figure  # slow to import

    save_figure(step(*arguments[: len(kinds)]), map(Path, texts[len(kinds) :]))


def _argument(text: str, kind: type) -> object:
    """A path or text where the step says so; else the paper's figures, or a part of the plan."""
    if kind in (Path, str):
        return kind(text)
    if text.endswith(".csv"):
        return read_published(Path(text))
    return json.loads(Path(text).read_text() if text.endswith(".json") else text)


if __name__ == "__main__":
    # Imports and compiling make many objects and little garbage, so collect seldom and not at exit.
    gc.set_threshold(50_000)
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(f"hyperdom: {error}")
    gc.freeze()
