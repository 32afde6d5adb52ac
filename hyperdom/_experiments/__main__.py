"""`python -m hyperdom._experiments STEP ARGUMENT...`, the private command behind the rules."""

import gc
import inspect
import json
import sys
from itertools import chain, repeat
from pathlib import Path

from hyperdom._errors import InputError, spelled_as
from hyperdom._experiments import step_named


@spelled_as("config")
def main(name: str, *texts: str) -> None:
    step = step_named(name)
    kinds = [parameter.annotation for parameter in inspect.signature(step).parameters.values()]
    step(*map(_argument, texts, chain(kinds, repeat(Path))))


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
