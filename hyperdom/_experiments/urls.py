"""Keeping the secrets in a URL, its login and its query, out of everything that is written.

Snakemake logs and stores the params and the command of each job. So they hold a stand-in for such a
URL, and the URL itself reaches the job through the environment.
"""

import hashlib
import logging
import os
import re
from collections.abc import Iterator
from typing import Any

_AUTHORITY = re.compile(r"://([^/?#]*)")
_STAND_IN = re.compile(r"#(HYPERDOM_URL_[0-9a-f]+)$")


def is_url(text: str) -> bool:
    return text.startswith(("http://", "https://"))


def shown(text: str) -> str:
    """The text without the login and the query of a URL in it. In doubt, more is left out."""
    if not (authority := _AUTHORITY.search(text)):
        return text
    head, rest = text[: authority.start(1)], text[authority.start(1) :]
    # A password may hold any character, and then only the last @ is sure to end it.
    before = rest.rpartition("@")[0]
    login = before if ":" in before else authority[1].rpartition("@")[0]
    public = re.split(r"[?#]", rest, maxsplit=1)[0]
    kept = public[len(login) + bool(login) :]
    return head + "…" * (len(login) > len(authority[1]) or not kept) + kept


def all_shown(value: Any) -> Any:
    """A config, or a part of one, with each text as `shown`."""
    if isinstance(value, dict):
        return {all_shown(key): all_shown(part) for key, part in value.items()}
    if isinstance(value, list):
        return [all_shown(part) for part in value]
    return shown(value) if isinstance(value, str) else value


def without_secrets(text: str, config: Any) -> str:
    """The text with the config's URLs as `shown`, and nothing else changed."""
    for url in sorted(_texts(config), key=len, reverse=True):
        text = text.replace(url, shown(url))
    return text


def clean_reason(record: logging.LogRecord) -> bool:
    """A filter for Snakemake's log. It quotes a job's stored params, which may have secrets."""
    if isinstance(reason := vars(record).get("reason"), str):
        record.reason = re.sub(r'https?://(?:[^"\\]|\\+.)*', lambda url: shown(url[0]), reason)
    return True


def stand_in(url: str, owner: str, environment: dict[str, str], pinned: bool = False) -> str:
    """It changes with all that may choose the file, unless a checksum has `pinned` that.

    The URL is added to `environment`.
    """
    if shown(url) == url:
        return url
    choice = shown(url) if pinned else re.sub(r"(?<=://)([^/?#:]*):[^/?#]*@", r"\1@", url, count=1)
    name = f"HYPERDOM_URL_{hashlib.sha256(f'{owner} {choice}'.encode()).hexdigest()[:16]}"
    environment[name] = url
    return f"{shown(url)}#{name}"


def revealed(text: str) -> str:
    found = _STAND_IN.search(text)
    return os.environ[found[1]] if found else text


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)
    elif isinstance(value, str):
        yield value
