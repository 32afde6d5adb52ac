"""What a fetch leaves behind: the graph's file and where it came from, or why there is none."""

import json
from pathlib import Path
from typing import Any

from hyperdom._run.part import expect_no_part
from hyperdom._runtime.atomic import write_json

FORMAT_VERSION = 1
_NOTE = "fetched.json"


class Unavailable(Exception):
    """One place failed to give the file. Its argument is the cause."""


def load_json(path: Path | str) -> dict[str, Any]:
    """A fetch note, a description or a run record. Each may be just `unavailable`: a reason."""
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    expect_no_part(content, path)
    return content


def read_note(folder: Path) -> dict[str, Any]:
    return load_json(folder / _NOTE)


def write_note(folder: Path, **facts: object) -> None:
    write_json(folder / _NOTE, {"format_version": FORMAT_VERSION, **facts})


def has_note(folder: Path) -> bool:
    return (folder / _NOTE).exists()
