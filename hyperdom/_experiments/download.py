"""Getting one file over HTTP."""

import gzip
import shutil
import ssl
import zlib
from contextlib import suppress
from pathlib import Path

import requests
import urllib3

from hyperdom._errors import InputError
from hyperdom._experiments.availability import Unavailable
from hyperdom._runtime.atomic import atomic_writer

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


def download(url: str, target: Path, patient: bool = True) -> None:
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
