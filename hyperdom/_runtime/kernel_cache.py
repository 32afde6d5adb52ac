"""Kernels' machine code on disk. A file that is stale, damaged or missing means compiling again.

numba's own files will not do. It watches only a function's own source file, and would keep a stale
callee from another. It runs whatever a file holds, also code without the bounds checks that were
asked for. And processes that compile at once can mix up the entries of its index.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from hyperdom._errors import InputError
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.linking import expect_private_parts

_SEAL_BYTES = hashlib.sha256().digest_size


def take_over_cache(compiled: Any) -> None:
    expect_private_parts(compiled._cache, "_cache_file")
    numbas, function = compiled._cache, compiled.py_func
    module, line = function.__module__.rpartition(".")[2], function.__code__.co_firstlineno
    stem = f"{module}.{function.__name__}-{line}.{sys.implementation.cache_tag}"
    save = numbas.save_overload

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError, InputError):  # such as a full disk
            save(*arguments)

    numbas._cache_file = _SealedFiles(Path(numbas.cache_path, stem), numbas._cache_file._dump)
    numbas.save_overload = save_if_possible


class _SealedFiles:
    """One file for each version of a kernel. It opens with a checksum of itself and the sources."""

    def __init__(self, stem: Path, pickled: Callable[[object], bytes]) -> None:
        self._stem, self._pickled = stem, pickled
        # Now, since the files may be edited while this process runs.
        self._sources = _kernel_sources_digest()

    def load(self, key: object) -> object:
        # A sound file may still name a class that has since moved.
        with suppress(OSError, ImportError, AttributeError):
            content = self._path(key).read_bytes()
            seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(payload):
                saved_key, code = pickle.loads(payload)
                return code if saved_key == key else None
        return None

    def save(self, key: object, code: object) -> None:
        payload = self._pickled((key, code))
        with atomic_writer(self._path(key)) as stream:
            stream.write(self._seal(payload) + payload)

    def _path(self, key: object) -> Path:
        version = repr((key, bool(numba.config.BOUNDSCHECK))).encode()
        return Path(f"{self._stem}.{hashlib.sha256(version).hexdigest()[:16]}.nbc")

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._sources + numba.__version__.encode() + payload).digest()


@cache
def _kernel_sources_digest() -> bytes:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    marks = (b"@kernel", b"@subroutine", b"@inlined", b"@anywhere", b"@intrinsic", b"numba.core")
    compiled = (source for source in sources if any(mark in source for mark in marks))
    return hashlib.sha256(b"".join(compiled)).digest()
