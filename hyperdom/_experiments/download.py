"""Getting one file over HTTP."""

import gzip
import shutil
import time
import zlib
from pathlib import Path

import requests
import urllib3

from hyperdom._errors import InputError
from hyperdom._runtime.atomic import atomic_writer

TIMEOUTS = (10, 60)  # seconds to connect, and between bytes
PAUSES = (1, 4)  # seconds before each further attempt

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)


class Unavailable(Exception):
    """One source failed. Its argument is the cause."""


class _Transient(Unavailable):
    """Another attempt may succeed."""


def download(url: str, target: Path) -> None:
    for pause in PAUSES:
        try:
            return _attempt(url, target)
        except _Transient:
            time.sleep(pause)
    return _attempt(url, target)


def answers(url: str) -> bool:
    """Whether the address offers a file now. The file itself is not read."""
    try:
        with requests.get(url, stream=True, timeout=TIMEOUTS[0]) as response:
            return response.status_code == 200
    except (requests.RequestException, ValueError):
        return False


def _attempt(url: str, target: Path) -> None:
    headers = {"Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUTS) as response:
            if response.status_code != 200:
                transient = response.status_code in _TRANSIENT_STATUSES
                raise (_Transient if transient else Unavailable)(f"HTTP {response.status_code}")
            with atomic_writer(target) as stream:
                stream.writelines(response.raw.stream(2**20, decode_content=False))
    except requests.ReadTimeout:
        raise _Transient("no answer in time") from None
    except requests.ConnectionError as error:
        # A host that is unknown, refuses or stays silent is not worth a wait.
        if isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
            raise Unavailable("no connection") from None
        raise _Transient("the connection broke") from None
    # The errors' own texts quote URLs, with their secrets.
    except requests.TooManyRedirects:
        raise Unavailable("too many redirects") from None
    except InputError:  # from writing the file
        raise
    except ValueError:
        raise Unavailable("the address, or one that it leads to, is no valid HTTP URL") from None
    except requests.RequestException as error:
        raise Unavailable(f"the request failed ({type(error).__name__})") from None
    except urllib3.exceptions.HTTPError:
        raise _Transient("the download was cut off") from None
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
        _undo_transport_gzip(target)


def _undo_transport_gzip(path: Path) -> None:
    """Some servers declare a .gz file itself as gzip-encoded. That file must stay as it is."""
    try:
        with gzip.open(path) as decoded:
            if path.suffix in (".gz", ".tgz") and decoded.peek(2)[:2] != b"\x1f\x8b":
                return
            with atomic_writer(path) as stream:
                shutil.copyfileobj(decoded, stream)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise _Transient("the gzip encoding is damaged") from None
