"""Where a graph's file may be.

A file in the mirror or DROP_FOLDER stands for a graph only if more than its name says so: a
checksum, the paper's Table 1, or a folder that is named for the graph.
"""

import re
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote, urlsplit

from hyperdom._experiments.config import Config
from hyperdom._experiments.urls import is_url, revealed

DROP_FOLDER = Path("data/manual")


@dataclass(frozen=True)
class Candidate:
    location: Path | str  # a path or a URL
    name: str
    checksums: frozenset[str]  # any of these; none if unknown
    member: "Candidate | None" = None
    is_guess: bool = False  # so its absence is not worth reporting
    form: Config | None = None  # its entry in the graph's `other_forms`

    @property
    def has_checksum(self) -> bool:
        return bool(self.checksums or (self.member and self.member.checksums))


def candidates(graph: str, origin: Config, access: Config) -> list[Candidate]:
    """In the order in which they are tried."""
    if "path" in origin:
        return [_as_candidate(Path(origin["path"]), Path(origin["path"]).name, origin)]
    places = filter(None, [revealed(access["mirror"] or ""), str(DROP_FOLDER)])
    copies = [
        replace(file, location=_below(place, folder + file.name), is_guess=True)
        for file, place, folder in product(
            files_of(graph, origin, access), places, (f"{graph}/", "")
        )
        if folder or is_checked(graph, file, access)
    ]
    return copies + ([] if access["offline"] else _sources(origin))


def files_of(graph: str, origin: Config, access: Config) -> list[Candidate]:
    """The sources' archives and bare files, each with all its known checksums; and other forms."""
    by_name: dict[str, Candidate] = {}
    for source in _sources(origin):
        for file in filter(None, [source, source.member]):
            known = by_name.get(file.name, file)
            by_name[file.name] = replace(known, checksums=known.checksums | file.checksums)
    forms = [
        replace(_as_candidate(form["file"], form["file"], form), form=form)
        for form in other_forms(graph, access)
    ]
    # A file with a form's name and checksum is that form, though a source's name would let it pass.
    names = {form.name for form in forms}
    return sorted([*by_name.values(), *forms], key=lambda f: f.name in names and not f.has_checksum)


def is_checked(graph: str, file: Candidate, access: Config) -> bool:
    return file.has_checksum or graph in access.get("published", [])


def other_forms(graph: str, access: Config) -> list[Config]:
    return access.get("other_forms", {}).get(graph, [])


def _below(place: str, path: str) -> Path | str:
    if not is_url(place):
        return Path(place, path)
    folder, mark, query = place.partition("?")
    return f"{folder.rstrip('/')}/{quote(path)}{mark}{query}"


def _sources(origin: Config) -> list[Candidate]:
    urls = [(revealed(source["url"]), source) for source in origin.get("sources", [])]
    return [_as_candidate(url, _path_of(url), source) for url, source in urls]


def _path_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        _ = parts.port  # no number if a password has a slash, and its rest is then in the path
    except ValueError:
        return ""
    return unquote(parts.path)


def _as_candidate(location: Path | str, path: str, source: Config) -> Candidate:
    def plain(location: Path | str, path: str, checksum: str | None) -> Candidate:
        name = re.sub(r"[\x00-\x1f]", "_", PurePosixPath(path).name.lstrip(".")) or "download"
        return Candidate(location, name, frozenset([checksum.lower()] if checksum else []))

    file = plain(location, path, source.get("sha256"))
    if member := source.get("member"):
        return replace(file, member=plain(member, member, source.get("member_sha256")))
    return file
