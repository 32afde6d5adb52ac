"""The fetch step: a graph's file from the first place that has it."""

import hashlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote, urlsplit

from hyperdom._errors import InputError
from hyperdom._experiments.availability import note_attempt, note_failure, note_success
from hyperdom._experiments.config import Config
from hyperdom._experiments.download import Unavailable, answers, download
from hyperdom._formats.archives import Unpackable, take_member
from hyperdom._formats.source import looks_like_html
from hyperdom._graph.grids import random_grid
from hyperdom._runtime.atomic import atomic_writer, write_text

DROP_FOLDER = Path("data/manual")


@dataclass(frozen=True)
class _Candidate:
    location: Path | str  # a path or a URL
    name: str
    checksums: frozenset[str]  # any of these; none if unknown
    member: "_Candidate | None" = None
    is_guess: bool = False  # so its absence is not worth reporting


def fetch(origin: Config, access: Config, folder: Path, failed_before: int = 0) -> None:
    note_attempt(folder, failed_before)
    folder.mkdir(parents=True, exist_ok=True)
    if "grid" in origin:
        file = folder / "grid.txt"
        write_text(file, "".join(f"{u} {v}\n" for u, v in random_grid(int(origin["grid"]))))
        return note_success(folder, file, "generated")

    causes: list[str] = []
    for candidate in _candidates(origin, access):
        try:
            return note_success(folder, _obtain(candidate, folder), str(candidate.location))
        except Unavailable as cause:
            print(f"{candidate.location}: {cause}")
            if not (candidate.is_guess and str(cause) in ("no such file", "HTTP 404")):
                is_url = isinstance(candidate.location, str)
                place = urlsplit(str(candidate.location)).netloc if is_url else candidate.location
                causes.append(f"{place}: {cause}")
    reason = _explain(origin, access, causes)
    if access["strict"]:
        raise InputError(f"{folder.name} is unavailable, and strict is set. {reason}")
    note_failure(folder, reason)


def may_succeed(origin: Config, access: Config) -> bool:
    """Whether any of the graph's places has a file, be it the right one or not."""
    places = (candidate.location for candidate in _candidates(origin, access))
    return any(place.exists() if isinstance(place, Path) else answers(place) for place in places)


def _candidates(origin: Config, access: Config) -> Iterator[_Candidate]:
    if "path" in origin:
        yield _as_candidate(Path(origin["path"]), Path(origin["path"]).name, origin)
        return
    files = _files(origin)
    for place in filter(None, [access["mirror"], str(DROP_FOLDER)]):
        is_url = place.startswith(("http://", "https://"))
        for file in files:
            url, path = f"{place.rstrip('/')}/{quote(file.name)}", Path(place, file.name)
            yield replace(file, location=url if is_url else path.expanduser(), is_guess=True)
    if not access["offline"]:
        yield from _sources(origin)


def _sources(origin: Config) -> list[_Candidate]:
    return [
        _as_candidate(source["url"], unquote(urlsplit(source["url"]).path), source)
        for source in origin["sources"]
    ]


def _as_candidate(location: Path | str, path: str, source: Config) -> _Candidate:
    def plain(location: Path | str, path: str, checksum: str | None) -> _Candidate:
        name = PurePosixPath(path).name.lstrip(".") or "download"
        return _Candidate(location, name, frozenset([checksum.lower()] if checksum else []))

    file = plain(location, path, source.get("sha256"))
    if member := source.get("member"):
        return replace(file, member=plain(member, member, source.get("member_sha256")))
    return file


def _files(origin: Config) -> list[_Candidate]:
    """The sources' archives and bare files, once for each name, with all its known checksums."""
    by_name: dict[str, _Candidate] = {}
    for source in _sources(origin):
        for file in filter(None, [source, source.member]):
            known = by_name.get(file.name, file)
            by_name[file.name] = replace(known, checksums=known.checksums | file.checksums)
    return list(by_name.values())


def _obtain(candidate: _Candidate, folder: Path) -> Path:
    """The file reaches `folder` only after every check."""
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        if isinstance(candidate.location, Path):
            file = candidate.location
        else:
            file = Path(scratch, candidate.name)
            download(candidate.location, file)
        _verify(file, candidate)
        if candidate.member:
            archive, candidate = file, candidate.member
            file = Path(scratch, "member")
            try:
                file.write_bytes(take_member(archive.read_bytes(), str(candidate.location))[1])
            except Unpackable as cause:
                raise Unavailable(str(cause)) from None
            _verify(file, candidate)
        elif isinstance(candidate.location, Path) and not candidate.is_guess:
            return file  # a user's own file stays where it is, and messages name it there
        with atomic_writer(folder / candidate.name) as stream:
            stream.write(file.read_bytes())
    return folder / candidate.name


def _verify(file: Path, candidate: _Candidate) -> None:
    try:
        data = file.read_bytes()
    except FileNotFoundError:
        raise Unavailable("no such file") from None
    except OSError as error:
        raise Unavailable(error.strerror) from None
    if not data:
        raise Unavailable("the file is empty")
    if looks_like_html(data):
        raise Unavailable(f"an HTML page instead of {candidate.name}")
    checksum = hashlib.sha256(data).hexdigest()
    if candidate.checksums and checksum not in candidate.checksums:
        raise Unavailable(f"wrong checksum for {candidate.name} ({checksum[:12]}…)")


def _explain(origin: Config, access: Config, causes: list[str]) -> str:
    if "path" in origin:
        return f"{causes[0]}. Put the file there, or change its path in config.yaml."
    if mirror := access["mirror"]:
        missing = "://" not in mirror and not Path(mirror).expanduser().is_dir()
        causes = [f"the mirror {mirror} is no folder" if missing else "not in the mirror", *causes]
    if access["offline"]:
        causes = [*causes, "offline is set"]
    names = " or ".join(file.name for file in _files(origin))
    return f"{'; '.join(dict.fromkeys(causes))}. Put {names} into {DROP_FOLDER}/."
