"""Getting one file over HTTP."""

import gzip
import shutil
import ssl
import sys
import time
import zlib
from collections.abc import Mapping
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

import requests
import urllib3

from hyperdom._errors import InputError
from hyperdom._experiments.urls import shown
from hyperdom._runtime.atomic import atomic_writer

TIMEOUTS = (10, 60)  # seconds to connect, and between bytes
PAUSES = (1, 4)  # seconds before each further attempt
LONGEST_WAIT = 120  # seconds that a server may ask for with Retry-After

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
# By OpenSSL's code for why a certificate was refused.
_CERTIFICATE_ADVICE = {
    **dict.fromkeys((9, 10), "check this machine's clock, or tell the site"),
    **dict.fromkeys((62, 64), "check the address, or tell the site"),
}
_ISSUER_ADVICE = "set REQUESTS_CA_BUNDLE to a file with its issuer's certificate, if you trust that"


class Unavailable(Exception):
    """One source failed. Its argument is the cause."""


class _Transient(Unavailable):
    """Another attempt may succeed."""


class _Deferred(_Transient):
    """The server says when."""

    def __init__(self, cause: str, seconds: float) -> None:
        super().__init__(cause)
        self.seconds = seconds


def download(url: str, target: Path, patient: bool = True) -> None:
    """Unless `patient`, it gives up sooner, and tries again only if the server asks for that."""
    timeouts = TIMEOUTS if patient else (TIMEOUTS[0], TIMEOUTS[0])
    for pause in PAUSES:
        try:
            return _attempt(url, target, timeouts)
        except _Deferred as answer:
            sys.stderr.write(f"{shown(url)}: {answer}; waiting {answer.seconds:.0f} s as asked\n")
            time.sleep(max(pause, answer.seconds))
        except _Transient:
            if not patient:
                raise
            time.sleep(pause)
    return _attempt(url, target, timeouts)


def _attempt(url: str, target: Path, timeouts: tuple[float, float]) -> None:
    headers = {"Accept-Encoding": "identity"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=timeouts) as response:
            if response.status_code != 200:
                raise _refusal(response)
            with atomic_writer(target) as stream:
                stream.writelines(response.raw.stream(2**20, decode_content=False))
    except InputError:  # from writing the file
        raise
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        raise _failure(error) from None
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
        _undo_transport_gzip(target)


def _failure(error: Exception) -> Unavailable:
    """In our own words, since the errors' texts quote URLs, with their secrets."""
    if isinstance(error, requests.ConnectionError):
        if cause := _tls_failure(error):
            return Unavailable(cause)
        # A host that is unknown, refuses or stays silent is not worth a wait.
        is_absent = isinstance(error.args[0], urllib3.exceptions.MaxRetryError)
        return Unavailable("no connection") if is_absent else _Transient("the connection broke")
    failures: dict[type[Exception], Unavailable] = {
        requests.ReadTimeout: _Transient("no answer in time"),
        requests.TooManyRedirects: Unavailable("too many redirects"),
        ValueError: Unavailable("the address, or one that it leads to, is no valid HTTP URL"),
        requests.RequestException: Unavailable(f"the request failed ({type(error).__name__})"),
        urllib3.exceptions.HTTPError: _Transient("the download was cut off"),
        # requests raises nothing more specific for this.
        OSError: Unavailable("REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE names no file"),
    }
    return next(failure for kind, failure in failures.items() if isinstance(error, kind))


def _refusal(response: requests.Response) -> Unavailable:
    status, seconds = f"HTTP {response.status_code}", _asked_wait(response.headers)
    if seconds is None:
        return (_Transient if response.status_code in _TRANSIENT_STATUSES else Unavailable)(status)
    if seconds > LONGEST_WAIT:
        limit = f"over our limit of {LONGEST_WAIT} s, so run again later"
        return Unavailable(f"{status} with a Retry-After of {seconds:,.0f} s, {limit}")
    return _Deferred(status, seconds)


def _asked_wait(headers: Mapping[str, str]) -> float | None:
    """A date counts from the server's clock, since ours may differ."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    if (moment := _timestamp(asked)) is None:
        return None
    return max(0, moment - (_timestamp(headers.get("Date", "")) or time.time()))


def _timestamp(date: str) -> float | None:
    try:
        return mktime_tz(parts) if (parts := parsedate_tz(date)) else None
    except (ValueError, OverflowError):
        return None


def _tls_failure(error: BaseException | None) -> str | None:
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    if isinstance(error, ssl.SSLCertVerificationError):
        advice = _CERTIFICATE_ADVICE.get(error.verify_code, _ISSUER_ADVICE)
        return f"its certificate was refused ({error.verify_message.rstrip('.')}), so {advice}"
    if isinstance(error, ssl.SSLError) and not isinstance(error, ssl.SSLEOFError):
        return f"no secure connection could be agreed ({error.reason})"
    return None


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
