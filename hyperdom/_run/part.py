"""The file that a shard saves, and that `merge` reads. See docs/command-line.md."""

import hashlib
import json
from pathlib import Path
from typing import Any, TypeAlias

from hyperdom._errors import InputError

Part: TypeAlias = dict[str, Any]

FORMAT_VERSION = 1
_VERSION_KEY, _SEAL_KEY = "part_format_version", "part_sha256"


def sealed(content: dict[str, Any]) -> Part:
    """With its version, and a checksum: a changed digit would otherwise give a wrong δ."""
    part = json.loads(json.dumps({_VERSION_KEY: FORMAT_VERSION, **content}, default=str))
    return part | {_SEAL_KEY: _checksum(part)}


def read_part(path: Path) -> Part:
    """The content that was sealed."""
    try:
        part = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("this is no part, or a damaged one: it is not JSON", path) from None
    if not _is_part(part):
        is_record = isinstance(part, dict) and "delta" in part
        kind = "a whole run's record, not a" if is_record else "no"
        raise InputError(f"this is {kind} part that a shard has saved", path)
    if (version := part[_VERSION_KEY]) != FORMAT_VERSION:
        raise InputError(f"format version {version} needs a newer hyperdom", path)
    if part.pop(_SEAL_KEY, None) != _checksum(part):
        raise InputError("this part is damaged or was edited; run its shard again", path)
    del part[_VERSION_KEY]
    return part


def expect_no_part(record: object, path: object) -> None:
    if _is_part(record):
        cause = "this is the part of one shard, not a result; `hyperdom merge` makes one from all"
        raise InputError(cause, path)


def _is_part(value: object) -> bool:
    return isinstance(value, dict) and _VERSION_KEY in value


def _checksum(part: Part) -> str:
    """It survives a tool that indents anew, sorts the keys or writes 2.0 as 2."""
    plain = json.loads(json.dumps(part), parse_int=float)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()
