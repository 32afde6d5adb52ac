"""When a graph is fetched again, though its entry in the config is as it was.

The fetch rule has the number of attempts as a param, so raising it reruns the graph's jobs. Leaving
it keeps a second run from rebuilding every table for nothing.
"""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple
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
from hyperdom._runtime.atomic import write_json, write_text


class Retry(NamedTuple):
    attempts: int  # one more if `ask_again` finds the graph
    awaited: bool  # only a server may have it now


def plan_retry(name: str, origin: Config, access: Config, raw: Path) -> Retry:
    """No server is asked."""
    failures = failed_attempts(raw / name)
    if not has_note(raw / name):
        return Retry(failures, False)
    note = read_note(raw / name)
    files, urls = _better_places(name, origin, access, note)
    is_due = _any_has(files) or _is_outdated(name, origin, access, note)
    return Retry(failures + is_due, bool(urls) and not is_due)


def ask_again(origins: dict[str, Config], access: Config, output: Path) -> None:
    """The step that lists, beside their folders, which of these graphs a server has by now."""

    def is_back(name: str) -> bool:
        _, urls = _better_places(name, origins[name], access, read_note(output.parent / name))
        found = _any_has(urls)
        sys.stdout.write(f"{name}: {'a' if found else 'no'} server has it now\n")
        return found

    with ThreadPoolExecutor(16) as pool:  # so that silent servers are waited for only once
        write_json(output, {"back": list(compress(origins, pool.map(is_back, origins)))})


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


def _is_outdated(name: str, origin: Config, access: Config, note: dict[str, Any]) -> bool:
    if "unavailable" in note and access["strict"]:
        return True
    if "sources" not in origin:
        return False
    if _shows_the_mirrors_login(note, access):
        return True
    if "unavailable" in note:
        return False
    if "form" in note:
        return note["form"] not in other_forms(name, access)
    return _is_from_outdated_place(name, origin, access, note)


def _is_from_outdated_place(
    name: str, origin: Config, access: Config, note: dict[str, Any]
) -> bool:
    place = note["origin"]
    if "origin_sha256" not in note:  # from release 0.2.0, which took any file of the right name
        is_source = any(shown(place) == shown(source["url"]) for source in origin["sources"])
        return not is_source and any(is_doubtful(name, f, access) for f in source_files(origin))
    if note["origin_sha256"] and _content(Path(place)) not in (None, note["origin_sha256"]):
        return True
    return "caution" in note and _has_lapsed(name, place, access)


def _shows_the_mirrors_login(note: dict[str, Any], access: Config) -> bool:
    """As notes of release 0.2.0 do. The tables quote them."""
    login = re.match(r"https?://([^/]*@[^/]*)", revealed(access["mirror"] or ""))
    return login is not None and any(login[1] in str(fact) for fact in note.values())


def _has_lapsed(name: str, place: str, access: Config) -> bool:
    """Whether the file there may no longer be taken by its name alone."""
    file = Path(place)
    was_removed = not is_url(place) and file.parent.is_dir() and not file.exists()
    return was_removed or is_contested(
        name, unquote(file.name) if is_url(place) else file.name, access
    )


def _better_places(
    name: str, origin: Config, access: Config, note: dict[str, Any]
) -> tuple[list[Candidate], list[Candidate]]:
    """Files and URLs, for a graph that is unavailable or was taken by its name alone."""
    places = [
        place
        for place in (candidates(name, origin, access) if "sources" in origin else [])
        if "unavailable" in note or ("caution" in note and not place.by_name_alone)
    ]
    files = [place for place in places if isinstance(place.location, Path)]
    return files, [place for place in places if place not in files]


def _any_has(places: list[Candidate]) -> bool:
    if not places:
        return False
    from hyperdom._experiments.fetch import has  # slow to import

    return any(map(has, places))


def _content(file: Path) -> str | None:
    try:
        return checksum_of(file) if file.is_file() else None
    except OSError:
        return None
