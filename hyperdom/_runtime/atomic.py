"""Writing a file so that it is either whole or untouched."""

import glob
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import psutil

from hyperdom._errors import InputError


@contextmanager
def atomic_writer(path: Path) -> Iterator[BinaryIO]:
    with _partial_file(path) as partial:
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)


def expect_writable(path: Path) -> None:
    """Also clears away what killed processes left half written."""
    with _partial_file(path) as partial:
        if path.exists() and not path.is_file():
            raise InputError("cannot be written: it is not a regular file", path)
        partial.touch()
        for stale in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
            writer = stale.suffixes[-2][1:]
            if writer.isdecimal() and not psutil.pid_exists(int(writer)):
                stale.unlink(missing_ok=True)


@contextmanager
def _partial_file(path: Path) -> Iterator[Path]:
    partial = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
    except OSError as error:
        if error.errno is None:  # not from the system, but from whatever is being copied
            raise
        raise InputError(f"cannot be written: {error.strerror}", path) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_writer(path) as stream:
        stream.write(text.encode())


def write_json(path: Path, value: object) -> None:
    """A caller's vertex that JSON has no form for is saved as text."""
    write_text(path, json.dumps(value, indent=2, ensure_ascii=False, default=str) + "\n")
