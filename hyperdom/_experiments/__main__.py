"""`python -m hyperdom._experiments STEP ARGUMENT...`, the private command behind the rules."""

import gc
import importlib
import inspect
import json
import sys
from itertools import chain, repeat
from pathlib import Path

from hyperdom._errors import InputError, spelled_as

# The steps of each module. Importing only one keeps the small jobs quick.
_STEPS = {
    "fetch": ["fetch", "ask_again"],
    "rehearsal": ["rehearse"],
    "graphs": ["prepare", "describe"],
    "collection": ["solve_members", "describe_members"],
    "tables": ["table1", "table2"],
    "overview": ["hyperbolicity", "hyperbolicity_plot"],
    "claims": ["claims"],
    "plots": ["solvers_plot", "bounds_plot", "heatmap", "counts_heatmap", "level_plot"],
    "live_map": ["live_map"],
    "summary": ["summary", "check"],
    "page": ["setup", "publish"],
}


@spelled_as("config")
def main(name: str, *texts: str) -> None:
    """Call a step. If it returns a figure and its numbers, further arguments say where they go."""
    (module,) = (module for module, steps in _STEPS.items() if name in steps)
    step = getattr(importlib.import_module(f"{__package__}.{module}"), name)
    signature = inspect.signature(step)
    kinds = [parameter.annotation for parameter in signature.parameters.values()]
    arguments = list(map(_argument, texts, chain(kinds, repeat(Path))))
    if signature.return_annotation is None:
        return step(*arguments)
    from hyperdom._experiments.table_files import write_table  # slow to import
    from hyperdom._runtime.figure_files import save_figure

    figure, numbers = step(*arguments[: len(kinds)])
    *pictures, table = map(Path, texts[len(kinds) :])
    write_table(numbers, {}, [table])
    for picture in pictures:
        save_figure(figure, picture)


def _argument(text: str, kind: type) -> object:
    """A path or text where the step says so; else JSON, such as a part of the plan."""
    if kind in (Path, str):
        return kind(text)
    return json.loads(Path(text).read_text() if text.endswith(".json") else text)


if __name__ == "__main__":
    # Imports and compiling make many objects and little garbage, so collect seldom and not at exit.
    gc.set_threshold(50_000)
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(f"hyperdom: {error}")
    gc.freeze()
