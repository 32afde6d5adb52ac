"""When a graph is fetched again, though its entry in the config is as it was.

The fetch rule has the number of attempts as a param, so raising it reruns the graph's jobs. Leaving
it keeps a second run from rebuilding every table for nothing.
"""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from hyperdom._experiments.availability import checksum_of, failed_attempts, has_note, read_note
from hyperdom._experiments.candidates import (
    Candidate,
    candidates,
    is_contested,
    is_doubtful,
    other_forms,
    source_files,
)
from hyperdom._experiments.config import Config
from hyperdom._experiments.urls import is_url, revealed, shown
from hyperdom._runtime.atomic import write_text


def plan_attempts(
    origins: dict[str, Config], access: Config, raw: Path, online: bool
) -> dict[str, int]:
    """Unless `online`, no server is asked, and what it might have now is left for a later run."""

    def attempts(name: str) -> int:
        folder, origin = raw / name, origins[name]
        is_due = has_note(folder) and _is_due(name, read_note(folder), origin, access, online)
        return failed_attempts(folder) + is_due

    with ThreadPoolExecutor(16) as pool:
        return dict(zip(origins, pool.map(attempts, origins), strict=True))


def content_stamps(name: str, origin: Config, raw: Path) -> list[str]:
    """The fetch rule's input: for a local graph, a file that is rewritten when its content changes.

    The graph's file will not do. Snakemake goes by its date, and takes {b} or <b> for a variable.
    """
    if "path" not in origin:
        return []
    stamp, content = raw / f".{name}.sha256", f"{_content(Path(origin['path']))}\n"
    if not stamp.exists() or stamp.read_text() != content:
        write_text(stamp, content)
    return [str(stamp)]


def _is_due(name: str, note: dict[str, Any], origin: Config, access: Config, online: bool) -> bool:
    if "sources" not in origin:
        return "unavailable" in note and access["strict"]
    if _shows_the_mirrors_login(note, access):
        return True
    if "unavailable" in note:
        return access["strict"] or _any_has(name, candidates(name, origin, access), online)
    if "form" in note:
        return note["form"] not in other_forms(name, access)

    place = note["origin"]
    if "origin_sha256" not in note:  # from release 0.2.0, which took any file of the right name
        is_source = any(shown(place) == shown(source["url"]) for source in origin["sources"])
        return not is_source and any(is_doubtful(name, f, access) for f in source_files(origin))
    if note["origin_sha256"] and _content(Path(place)) not in (None, note["origin_sha256"]):
        return True
    return "caution" in note and _is_superseded(name, note, origin, access, online)


def _shows_the_mirrors_login(note: dict[str, Any], access: Config) -> bool:
    """As notes of release 0.2.0 do. The tables quote them."""
    login = re.match(r"https?://([^/]*@[^/]*)", revealed(access["mirror"] or ""))
    return login is not None and any(login[1] in str(fact) for fact in note.values())


def _is_superseded(
    name: str, note: dict[str, Any], origin: Config, access: Config, online: bool
) -> bool:
    """A file that was taken by its name alone stands only while there is nothing better."""
    place, file = note["origin"], Path(note["origin"])
    was_removed = not is_url(place) and file.parent.is_dir() and not file.exists()
    if was_removed or is_contested(
        name, unquote(file.name) if is_url(place) else file.name, access
    ):
        return True
    better = [other for other in candidates(name, origin, access) if not other.by_name_alone]
    return _any_has(name, better, online)


def _any_has(name: str, places: list[Candidate], online: bool) -> bool:
    from hyperdom._experiments.fetch import has  # slow to import

    local = [place for place in places if isinstance(place.location, Path)]
    remote = [place for place in places if place not in local]
    if any(map(has, local)):
        return True
    if online and remote:
        sys.stderr.write(f"Asking the servers of {name} again.\n")
    return online and any(map(has, remote))


def _content(file: Path) -> str | None:
    try:
        return checksum_of(file) if file.is_file() else None
    except OSError:
        return None
