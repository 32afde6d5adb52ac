"""When a graph is fetched again, though its entry in the config is as it was.

The fetch rule has the number of attempts as a param, so raising it reruns the graph's jobs. Leaving
it keeps a second run from rebuilding every table for nothing.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._experiments.candidates import candidates, other_forms
from hyperdom._experiments.config import Config
from hyperdom._experiments.step_files import checksum_of, failure_count_file, has_note, read_note
from hyperdom._runtime.atomic import write_json, write_text


class Retry(NamedTuple):
    attempts: int  # one more if `ask_again` finds the graph
    awaited: bool  # only a server may have it now


def plan_retry(name: str, origin: Config, access: Config, raw: Path) -> Retry:
    """No server is asked."""
    count = failure_count_file(raw / name)
    failures = int(count.read_text()) if count.exists() else 0
    if not has_note(raw / name):
        return Retry(failures, False)
    note = read_note(raw / name)
    is_missing = "unavailable" in note and "sources" in origin
    is_due = _is_outdated(name, origin, access, note)
    is_due = is_due or (is_missing and _any_has(name, origin, access, Path))
    has_urls = is_missing and any(type(c.location) is str for c in candidates(name, origin, access))
    return Retry(failures + is_due, has_urls and not is_due)


def ask_again(origins: dict[str, Config], access: Config, output: Path) -> None:
    """The step that lists, beside their folders, which of these graphs a server has by now."""

    def is_back(name: str) -> bool:
        found = _any_has(name, origins[name], access, str)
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
    # No note is trusted that lacks today's keys, or that says its file is only a guess.
    if "origin_sha256" not in note or "caution" in note:
        return True
    if "form" in note:
        return note["form"] not in other_forms(name, access)
    watched = note["origin_sha256"]
    return bool(watched) and _content(Path(note["origin"])) not in (None, watched)


def _any_has(name: str, origin: Config, access: Config, kind: type) -> bool:
    """Among the places of this kind: `Path` for files, or `str` for URLs."""
    from hyperdom._experiments.fetch import has  # slow to import

    return any(has(c) for c in candidates(name, origin, access) if isinstance(c.location, kind))


def _content(file: Path) -> str | None:
    try:
        return checksum_of(file) if file.is_file() else None
    except OSError:
        return None
