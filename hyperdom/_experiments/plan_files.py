"""Handing a part of the plan to a step as a file, since it may be too long for a command line."""

import hashlib
import json
from pathlib import Path

from hyperdom._runtime.atomic import write_text

_FOLDER = Path(".snakemake/hyperdom-plans")


def plan_file(part: object) -> str:
    """Named by its content, so a dry run with other settings leaves a running job's file alone."""
    text = json.dumps(part)
    path = _FOLDER / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    if not path.exists():
        write_text(path, text)
    return str(path)


def read_part(argument: str) -> object:
    """From a plan file, or from JSON itself."""
    return json.loads(Path(argument).read_text() if argument.endswith(".json") else argument)
