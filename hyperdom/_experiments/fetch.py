"""The fetch step: a graph's file from the first place that has it, on disk or over HTTP.

A file in the mirror or _DROP_FOLDER stands for a graph only if more than its name says so: a
checksum, the paper's Table 1, or a folder that is named for the graph.
"""

import gzip
import re
import shutil
import ssl
import sys
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress, product
from pathlib import Path, PurePosixPath
from typing import cast
from urllib.parse import quote, unquote, urlsplit

import requests
import urllib3

from hyperdom._errors import InputError
from hyperdom._experiments.config import Config
from hyperdom._experiments.step_files import checksum_of, failure_count_file, write_note
from hyperdom._experiments.urls import is_url, revealed, shown
from hyperdom._formats.foreign import looks_like_html
from hyperdom._graph.grids import random_grid
from hyperdom._runtime.atomic import atomic_writer, write_json, write_text

_DROP_FOLDER = Path("data/manual")
_HEAD_BYTES = 2**16

TIMEOUTS = (10, 60)  # seconds to connect, and between bytes
# A host that is unknown, refuses or stays silent is not worth a wait, nor is a bad certificate.
RETRY = urllib3.Retry(
    total=2,
    connect=0,
    other=0,
    status_forcelist=(408, 429, 500, 502, 503, 504),
    backoff_factor=2,
    retry_after_max=120,
    raise_on_status=False,
)
# In our own words, since the errors' texts quote URLs, with their secrets. The first match counts.
_CAUSES: dict[type | tuple[type, ...], str] = {
    requests.ConnectionError: "no connection",
    requests.TooManyRedirects: "too many redirects",
    requests.exceptions.InvalidHeader: "its answer has a faulty header",
    ValueError: "the address, or one that it leads to, is no valid HTTP URL",
    requests.RequestException: "the request failed",
    urllib3.exceptions.HTTPError: "the download was cut off",
    (EOFError, gzip.BadGzipFile, zlib.error): "the gzip encoding is damaged",
    OSError: "REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE names no file",  # It has no class of its own.
}
# By OpenSSL's code for why a certificate was refused.
_CERTIFICATE_ADVICE = {
    **dict.fromkeys((9, 10), "check this machine's clock, or tell the site"),
    **dict.fromkeys((62, 64), "check the address, or tell the site"),
}
_ISSUER_ADVICE = "set REQUESTS_CA_BUNDLE to a file with its issuer's certificate, if you trust that"


class Unavailable(Exception):
    """One place failed to give the file. Its argument is the cause."""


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


def fetch(origin: Config, access: Config, folder: Path, failed_before: int = 0) -> None:
    write_text(failure_count_file(folder), f"{failed_before}\n")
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
            print(f"{place}: {cause}")
            if not (candidate.is_guess and str(cause) in ("no such file", "HTTP 404")):
                causes.append(f"{place.split('/')[2] if is_url(place) else place}: {cause}")
            continue
        # Later runs look whether a local file has changed, unless the config says what it holds.
        is_watched = isinstance(candidate.location, Path) and not candidate.has_checksum
        facts: Config = {"origin_sha256": checksum if is_watched else None}
        facts |= {"form": candidate.form} if candidate.form else {}
        return write_note(folder, file=str(file), origin=place, **facts)
    reason = _explain(graph, origin, access, causes)
    if access["strict"]:
        raise InputError(f"{graph} is unavailable, and strict is set. {reason}")
    write_note(folder, unavailable=reason, origin_sha256=None)


def ask_again(origins: dict[str, Config], access: Config, output: Path) -> None:
    """The step that lists, beside their folders, which of these graphs a server has by now."""

    def is_back(name: str) -> bool:
        places = candidates(name, origins[name], access)
        found = any(has(place) for place in places if isinstance(place.location, str))
        sys.stdout.write(f"{name}: {'a' if found else 'no'} server has it now\n")
        return found

    with ThreadPoolExecutor(16) as pool:  # so that silent servers are waited for only once
        write_json(output, {"back": list(compress(origins, pool.map(is_back, origins)))})


def has(candidate: Candidate) -> bool:
    """Whether fetching from there would succeed now. Only the whole file can tell."""
    with tempfile.TemporaryDirectory() as folder, suppress(Unavailable):
        _obtain(candidate, Path(folder), patient=False)
        return True
    return False


def candidates(graph: str, origin: Config, access: Config) -> list[Candidate]:
    """In the order in which they are tried."""
    if "path" in origin:
        return [_as_candidate(Path(origin["path"]), Path(origin["path"]).name, origin)]
    places = filter(None, [revealed(access["mirror"] or ""), str(_DROP_FOLDER)])
    files = _files_of(graph, origin, access)
    copies = [
        replace(file, location=_below(place, folder + file.name), is_guess=True)
        for file, place, folder in product(files, places, (f"{graph}/", ""))
        if folder or _is_checked(graph, file, access)
    ]
    return copies + ([] if access["offline"] else _sources(origin))


def _files_of(graph: str, origin: Config, access: Config) -> list[Candidate]:
    """The sources' archives and bare files, each with all its known checksums; and other forms."""
    by_name: dict[str, Candidate] = {}
    for source in _sources(origin):
        for file in filter(None, [source, source.member]):
            known = by_name.get(file.name, file)
            by_name[file.name] = replace(known, checksums=known.checksums | file.checksums)
    forms = [
        replace(_as_candidate(form["file"], form["file"], form), form=form)
        for form in access["other_forms"][graph]
    ]
    # A file with a form's name and checksum is that form, though a source's name would let it pass.
    names = {form.name for form in forms}
    return sorted([*by_name.values(), *forms], key=lambda f: f.name in names and not f.has_checksum)


def _is_checked(graph: str, file: Candidate, access: Config) -> bool:
    return file.has_checksum or graph in access["published"]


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
    name = re.sub(r"[\x00-\x1f]", "_", PurePosixPath(path).name.lstrip(".")) or "download"
    checksums = frozenset([source["sha256"].lower()] if source.get("sha256") else [])
    if member := source.get("member"):
        member = _as_candidate(member, member, {"sha256": source.get("member_sha256")})
    return Candidate(location, name, checksums, member)


def _obtain(candidate: Candidate, folder: Path, patient: bool = True) -> tuple[Path, str]:
    """The file, and the checksum of what was at the place. Only a good file reaches `folder`."""
    with tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        if isinstance(candidate.location, Path):
            file = candidate.location
        else:
            file = Path(scratch, candidate.name)
            _download(candidate.location, file, patient)
        checksum = _verified(file, candidate)
        if candidate.member:
            from hyperdom._formats.source import Source  # slow to import

            try:
                member = Source(content=file).member(str(candidate.member.location))
            except InputError as cause:
                raise Unavailable(str(cause)) from None
            file, candidate = Path(scratch, "member"), candidate.member
            file.write_bytes(cast("bytes", member.content))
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
    files = _files_of(graph, origin, access)
    all_checked = all(_is_checked(graph, file, access) for file in files)
    folder = _DROP_FOLDER if all_checked else _DROP_FOLDER / graph
    names = dict.fromkeys(file.name for file in files)
    return f"{'; '.join(dict.fromkeys(causes))}. Put {' or '.join(names)} into {folder}/."


def _download(url: str, target: Path, patient: bool) -> None:
    """Unless `patient`, it tries once, and gives up sooner."""
    retries, timeouts = (RETRY, TIMEOUTS) if patient else (RETRY.new(total=0), TIMEOUTS[0])
    try:
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=retries))
            session.headers["Accept-Encoding"] = "identity"
            for _ in range(retries.total or 0):  # `Retry` does not watch a body that is streamed.
                with suppress(urllib3.exceptions.ProtocolError, urllib3.exceptions.TimeoutError):
                    return _save(session.get(url, stream=True, timeout=timeouts), target)
            _save(session.get(url, stream=True, timeout=timeouts), target)
    except InputError:  # from writing the file
        raise
    except (OSError, ValueError, EOFError, zlib.error, urllib3.exceptions.HTTPError) as error:
        cause = next(text for kind, text in _CAUSES.items() if isinstance(error, kind))
        raise Unavailable(_tls_failure(error) or cause) from None


def _save(response: requests.Response, target: Path) -> None:
    if response.status_code != 200:
        raise Unavailable(f"HTTP {response.status_code}")
    with response, atomic_writer(target) as stream:
        stream.writelines(response.raw.stream(2**20, decode_content=False))
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
        with gzip.open(target) as decoded:
            # Some servers declare a .gz file itself as gzip-encoded. That must stay as it is.
            if target.suffix not in (".gz", ".tgz") or decoded.peek(2)[:2] == b"\x1f\x8b":
                with atomic_writer(target) as stream:
                    shutil.copyfileobj(decoded, stream)


def _tls_failure(error: BaseException | None) -> str | None:
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    if isinstance(error, ssl.SSLCertVerificationError):
        advice = _CERTIFICATE_ADVICE.get(error.verify_code, _ISSUER_ADVICE)
        return f"its certificate was refused ({error.verify_message.rstrip('.')}), so {advice}"
    if isinstance(error, ssl.SSLError) and not isinstance(error, ssl.SSLEOFError):
        return f"no secure connection could be agreed ({error.reason})"
    return None
