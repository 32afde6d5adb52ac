"""When a graph is fetched again, though its entry in the config is as it was.

The fetch rule has the number of attempts as a param, so raising it reruns the graph's jobs. Leaving
it keeps a second run from rebuilding every table for nothing.
"""

from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._experiments.config import Config
from hyperdom._experiments.step_files import checksum_of, failure_count_file, read_note
from hyperdom._runtime.atomic import write_text


class Retry(NamedTuple):
    attempts: int  # one more if `ask_again` finds the graph
    awaited: bool  # only a server may have it now


def plan_retry(name: str, origin: Config, access: Config, raw: Path) -> Retry:
    """No server is asked."""
    count = failure_count_file(raw / name)
    failures = int(count.read_text()) if count.exists() else 0
    try:
        note = read_note(raw / name)
    except (FileNotFoundError, NotADirectoryError):
        return Retry(failures, False)
    is_due = _is_outdated(name, origin, access, note)
    if is_due or "unavailable" not in note or "sources" not in origin:
        return Retry(failures + is_due, False)
    from hyperdom._experiments.fetch import candidates, has  # slow to import

    places = candidates(name, origin, access)
    if any(has(place) for place in places if isinstance(place.location, Path)):
        return Retry(failures + 1, False)
    return Retry(failures, any(isinstance(place.location, str) for place in places))


def content_stamps(name: str, origin: Config, raw: Path) -> list[str]:
    """For a local graph or collection, a file that is rewritten when any of its content changes.

    The graph's file will not do. Snakemake goes by its date, and takes {b} or <b> for a variable.
    """
    if "path" not in origin:
        return []
    from hyperdom._experiments.collection import files_at  # slow to import

    files = files_at(origin["path"])
    stamp, content = raw / f".{name}.sha256", "".join(f"{_content(f)} {str(f)!a}\n" for f in files)
    if not stamp.exists() or stamp.read_text() != content:
        write_text(stamp, content)
    return [str(stamp)]


def _is_outdated(name: str, origin: Config, access: Config, note: dict[str, Any]) -> bool:
    if "unavailable" in note and access["strict"]:
        return True
    if "sources" not in origin:
        return False
    # No note is trusted that lacks today's keys, or that says its file is only a guess.
    if "origin_sha256" not in note or "caution" in note:
        return True
    if "form" in note:
        return note["form"] not in access["other_forms"][name]
    watched = note["origin_sha256"]
    return bool(watched) and _content(Path(note["origin"])) not in (None, watched)


def _content(file: Path) -> str | None:
    try:
        return checksum_of(file) if file.is_file() else None
    except OSError:
        return None
