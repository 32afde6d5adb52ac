"""The fetch step: a graph's file from the first place that has it."""

import shutil
import tempfile
from pathlib import Path

from hyperdom._errors import InputError
from hyperdom._experiments.availability import checksum_of, note_attempt, write_note
from hyperdom._experiments.candidates import (
    DROP_FOLDER,
    Candidate,
    candidates,
    is_contested,
    other_forms,
    source_files,
)
from hyperdom._experiments.config import Config
from hyperdom._experiments.download import Unavailable, download
from hyperdom._experiments.urls import is_url, shown
from hyperdom._formats.foreign import looks_like_html
from hyperdom._graph.grids import random_grid
from hyperdom._runtime.atomic import atomic_writer, write_text

_HEAD_BYTES = 2**16


def fetch(origin: Config, access: Config, folder: Path, failed_before: int = 0) -> None:
    note_attempt(folder, failed_before)
    folder.mkdir(parents=True, exist_ok=True)
    if "grid" in origin:
        file = folder / "grid.txt"
        write_text(file, "".join(f"{u} {v}\n" for u, v in random_grid(int(origin["grid"]))))
        return write_note(folder, file=str(file), origin="generated")

    graph, causes = folder.name, []
    for candidate in candidates(graph, origin, access):
        place = shown(str(candidate.location))
        try:
            file, checksum = _obtain(candidate, folder)
        except Unavailable as cause:
            absent = candidate.is_guess and str(cause) in ("no such file", "HTTP 404")
            print(f"{place}: {cause}")
            if not absent:
                causes.append(f"{place.split('/')[2] if is_url(place) else place}: {cause}")
            continue
        note: Config = {"file": str(file), "origin": place}
        # Later runs look whether a local file has changed, unless the config says what it holds.
        is_watched = isinstance(candidate.location, Path) and not candidate.has_checksum
        note["origin_sha256"] = checksum if is_watched else None
        if candidate.form:
            note["form"] = candidate.form
        if candidate.by_name_alone:
            note["caution"] = (
                f"No source could be had, so this is {place}, taken by its name alone. If it is "
                f"the right file, give its checksum, or put it into {DROP_FOLDER / graph}/."
            )
            print(f"{graph}: {note['caution']}")
        return write_note(folder, **note)
    reason = _explain(graph, origin, access, causes)
    if access["strict"]:
        raise InputError(f"{graph} is unavailable, and strict is set. {reason}")
    write_note(folder, unavailable=reason)


def has(candidate: Candidate) -> bool:
    """Whether fetching from there would succeed now. Only the whole file can tell."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            _obtain(candidate, Path(folder), patient=False)
        except Unavailable:
            return False
    return True


def _obtain(candidate: Candidate, folder: Path, patient: bool = True) -> tuple[Path, str]:
    """The file, and the checksum of what was at the place. Only a good file reaches `folder`."""
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        if isinstance(candidate.location, Path):
            file = candidate.location
        else:
            file = Path(scratch, candidate.name)
            download(candidate.location, file, patient)
        checksum = _verified(file, candidate)
        if candidate.member:
            from hyperdom._formats.source import Source  # slow to import

            archive, candidate = file, candidate.member
            file = Path(scratch, "member")
            try:
                file.write_bytes(Source(content=archive).member(str(candidate.location))[1])
            except InputError as cause:
                raise Unavailable(str(cause)) from None
            _verified(file, candidate)
        elif isinstance(candidate.location, Path) and not candidate.is_guess:
            return file, checksum  # a user's own file stays, and messages name it where it is
        with file.open("rb") as content, atomic_writer(folder / candidate.name) as stream:
            shutil.copyfileobj(content, stream)
    return folder / candidate.name, checksum


def _verified(file: Path, candidate: Candidate) -> str:
    """The file's checksum."""
    try:
        with file.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
        checksum = checksum_of(file)
    except (FileNotFoundError, NotADirectoryError):
        raise Unavailable("no such file") from None
    except OSError as error:
        # A graph may have its file's name, and then so has its folder.
        absent = candidate.is_guess and isinstance(error, IsADirectoryError)
        raise Unavailable("no such file" if absent else error.strerror) from None
    if not head:
        raise Unavailable("the file is empty")
    if looks_like_html(head):
        raise Unavailable(f"an HTML page instead of {candidate.name}")
    if candidate.checksums and checksum not in candidate.checksums:
        raise Unavailable(f"wrong checksum for {candidate.name} ({checksum[:12]}…)")
    return checksum


def _explain(graph: str, origin: Config, access: Config, causes: list[str]) -> str:
    if "path" in origin:
        return f"{causes[0]}. Put the file there, or change its path in config.yaml."
    if mirror := shown(access["mirror"] or ""):
        missing = not is_url(mirror) and not Path(mirror).is_dir()
        causes = [f"the mirror {mirror} is no folder" if missing else "not in the mirror", *causes]
    if access["offline"]:
        causes = [*causes, "offline is set"]
    names, folder = [file.name for file in source_files(origin)], DROP_FOLDER
    if contested := [name for name in names if is_contested(graph, name, access)]:
        causes, folder = [*causes, f"another graph also has a {contested[0]}"], folder / graph
    files = dict.fromkeys(names + [form["file"] for form in other_forms(graph, access)])
    return f"{'; '.join(dict.fromkeys(causes))}. Put {' or '.join(files)} into {folder}/."
