"""The files that steps are handed: a fetch's note on a graph's file, and the parts of the plan."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hyperdom._run.part import expect_no_part
from hyperdom._runtime.atomic import write_json, write_text

FORMAT_VERSION = 1
RAW = Path("data/raw")
_NOTE = "fetched.json"
_FOLDER = Path(".snakemake/hyperdom-plans")


def load_json(path: Path | str) -> dict[str, Any]:
    """A fetch note, a description or a run record. Each may be just `unavailable`: a reason."""
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    expect_no_part(content, path)
    return content


def by_input(graph: str, content: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """A record or description, or else those of a collection's members, by name."""
    if "members" not in content:
        return {graph: content}
    return {f"{graph}/{name}": own for name, own in content["members"].items()}


def is_proved(row: Mapping[str, Any]) -> bool:
    """The job that writes this record fails unless its certificate passes the check."""
    return bool(row["certified"] and load_json(row["certified"]).get("exact"))


def is_drawable(figure: dict[str, Any]) -> bool:
    """Whether any of its graphs is there, or is yet to be fetched. Another form has no map."""
    faults = {"unavailable", "form"} if figure["step"] == "live_map" else {"unavailable"}
    notes = (RAW / graph / _NOTE for graph in figure["graphs"])
    return any(not note.exists() or faults.isdisjoint(load_json(note)) for note in notes)


def read_note(folder: Path) -> dict[str, Any]:
    return load_json(folder / _NOTE)


def write_note(folder: Path, **facts: object) -> None:
    write_json(folder / _NOTE, {"format_version": FORMAT_VERSION, **facts})


def failure_count_file(folder: Path) -> Path:
    # Beside the folder, because Snakemake empties that before each attempt.
    return folder.with_name(f".{folder.name}.failures")


def checksum_of(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def plan_file(part: object) -> str:
    """Named by its content, so a dry run with other settings leaves a running job's file alone."""
    text = json.dumps(part)
    path = _FOLDER / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    if not path.exists():
        write_text(path, text)
    return str(path)
