"""Where a graph's file may be, and how sure we can be that a file there is that graph."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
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
    by_name_alone: bool = False  # nothing else says that it is this graph
    form: Config | None = None  # its entry in the graph's `other_forms`

    @property
    def has_checksum(self) -> bool:
        return bool(self.checksums or (self.member and self.member.checksums))


def candidates(graph: str, origin: Config, access: Config) -> list[Candidate]:
    """In the order in which they are tried."""
    if "path" in origin:
        return [_as_candidate(Path(origin["path"]), Path(origin["path"]).name, origin)]
    sources = [] if access["offline"] else _sources(origin)
    return sorted([*_copies(graph, origin, access), *sources], key=lambda c: c.by_name_alone)


def source_files(origin: Config) -> list[Candidate]:
    """The sources' archives and bare files, once for each name, with all its known checksums."""
    by_name: dict[str, Candidate] = {}
    for source in _sources(origin):
        for file in filter(None, [source, source.member]):
            known = by_name.get(file.name, file)
            by_name[file.name] = replace(known, checksums=known.checksums | file.checksums)
    return list(by_name.values())


def other_forms(graph: str, access: Config) -> list[Config]:
    return access.get("other_forms", {}).get(graph, [])


def contested_paths(graphs: dict[str, Config], mirror: str | None) -> dict[str, list[str]]:
    """For each graph, the paths below the mirror and DROP_FOLDER that may be another graph's."""
    own = {os.path.realpath(graph["path"]) for graph in graphs.values() if "path" in graph}
    folders = [DROP_FOLDER, *([Path(mirror)] if mirror and not is_url(mirror) else [])]
    # By file name and graph: each URL, or member at a URL, that goes by that name.
    meanings = defaultdict[str, dict[str, set[str]]](lambda: defaultdict(set))
    for graph, origin in graphs.items():
        for source in _sources(origin):
            meanings[source.name][graph].add(str(source.location))
            if member := source.member:
                meanings[member.name][graph].add(f"{source.location} {member.location}")

    contested = defaultdict(list)
    for name, by_graph in meanings.items():
        for graph, ours in by_graph.items():
            if any(ours.isdisjoint(theirs) for theirs in by_graph.values()):
                contested[graph].append(name)
            for path in (name, f"{graph}/{name}"):
                if any(os.path.realpath(folder / path) in own for folder in folders):
                    contested[graph].append(path)
    return dict(contested)


def is_contested(graph: str, path: str, access: Config) -> bool:
    return path in access.get("contested", {}).get(graph, [])


def is_doubtful(graph: str, file: Candidate, access: Config) -> bool:
    """Whether a wrong file would pass. One of the paper's graphs would fail against Table 1."""
    return not file.has_checksum and graph not in access.get("published", [])


def _copies(graph: str, origin: Config, access: Config) -> Iterator[Candidate]:
    forms = [
        replace(_as_candidate(form["file"], form["file"], form), form=form)
        for form in other_forms(graph, access)
    ]
    # A file with a form's name and checksum is that form, though a source's name would let it pass.
    names, originals = {form.name for form in forms}, source_files(origin)
    later = [file for file in originals if file.name in names and not file.has_checksum]
    groups = ([file for file in originals if file not in later], forms, later)
    places = filter(None, [revealed(access["mirror"] or ""), str(DROP_FOLDER)])
    for files, place, folder in product(groups, places, (f"{graph}/", "")):
        for file in files:
            path = folder + file.name
            if file.has_checksum or not is_contested(graph, path, access):
                alone = not folder and is_doubtful(graph, file, access)
                location = _below(place, path)
                yield replace(file, location=location, is_guess=True, by_name_alone=alone)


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
