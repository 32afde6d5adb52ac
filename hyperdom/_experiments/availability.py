"""What a fetch leaves behind: the graph's file and where it came from, or why there is none."""

import hashlib
import json
from pathlib import Path
from typing import Any

from hyperdom._run.part import expect_no_part
from hyperdom._runtime.atomic import write_json, write_text

FORMAT_VERSION = 1
_NOTE = "fetched.json"


def load_json(path: Path | str) -> dict[str, Any]:
    """A fetch note, a description or a run record. Each may be just `unavailable`: a reason."""
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    expect_no_part(content, path)
    return content


def read_note(folder: Path) -> dict[str, Any]:
    return load_json(folder / _NOTE)


def write_note(folder: Path, **facts: object) -> None:
    write_json(folder / _NOTE, {"format_version": FORMAT_VERSION, **facts})


def checksum_of(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def has_note(folder: Path) -> bool:
    return (folder / _NOTE).exists()


def note_attempt(folder: Path, failed_before: int) -> None:
    if failed_before:
        write_text(_failure_count_file(folder), f"{failed_before}\n")


def failed_attempts(folder: Path) -> int:
    path = _failure_count_file(folder)
    return int(path.read_text()) if path.exists() else 0


def _failure_count_file(folder: Path) -> Path:
    # Beside the folder, because Snakemake empties that before each attempt.
    return folder.with_name(f".{folder.name}.failures")
