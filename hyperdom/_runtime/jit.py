"""The project's numba decorators.

Kernels release the GIL and allocate nothing: the caller hands them every array.
"""

import hashlib
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.core.caching import IndexDataCacheFile
from numba.extending import register_jitable
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Memory accesses after which a sliced kernel returns to Python: some tens of milliseconds.
SLICE_WORK = 4_000_000

# Without numba's runtime (_nrt), passing a tuple of arrays costs no atomic reference counts.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _CacheFile(IndexDataCacheFile):  # type: ignore[misc]
    """numba numbers a kernel's versions, so processes that compile at once can mix them up."""

    def save(self, key: object, data: object) -> None:
        name = self._data_name(zlib.crc32(repr(key).encode()))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled = numba.njit(**_FLAGS)(function)
    try:
        compiled.enable_caching()
    except RuntimeError:  # neither this folder nor the user's cache can be written
        return compiled
    cache = compiled._cache
    # numba watches only the function's own file, and would keep a stale callee from another.
    stamp = _kernel_sources_digest()
    cache._cache_file = _CacheFile(cache.cache_path, cache._impl.filename_base, stamp)
    return compiled


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_FLAGS)(function)


def inlined(function: Function) -> Function:
    """Compile a subroutine of a hot loop into its callers."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_FLAGS)(function)


def anywhere(function: Function) -> Function:
    """Leave a function as it is for Python, and inline it into kernels."""
    return register_jitable(forceinline=True, _nrt=False)(function)


def thread_zeros(size: int, dtype: DTypeLike) -> Array:
    """An array with a margin, so that it shares no cache line with another thread's."""
    margin = -(-128 // np.dtype(dtype).itemsize)
    return np.zeros(size + 2 * margin, dtype)[margin:-margin]


@cache
def _kernel_sources_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    marks = (b"@kernel", b"@subroutine", b"@inlined", b"@anywhere")
    compiled = (source for source in sources if any(mark in source for mark in marks))
    return hashlib.sha256(b"".join(compiled)).hexdigest()
