"""The project's numba decorators, with the linking and the cache that make their code sound.

Kernels release the GIL and allocate nothing: the caller hands them every array.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.core.compiler import Compiler
from numba.extending import register_jitable
from numpy.typing import NDArray

from hyperdom._errors import InputError
from hyperdom._runtime.atomic import atomic_writer

_SEAL_BYTES = hashlib.sha256().digest_size

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Memory accesses after which a sliced kernel returns to Python: some tens of milliseconds.
SLICE_WORK = 4_000_000

if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is set, but hyperdom's kernels only run compiled; unset it")


def _expect_private_parts(owner: object, *names: str) -> None:
    """Setting a part that numba has renamed would silently change nothing."""
    for name in (name for name in names if not hasattr(owner, name)):
        raise InputError(
            f"numba {numba.__version__} has no {name}, which hyperdom needs to compile soundly; "
            "install hyperdom again, so that pip chooses a numba that fits"
        )


class LinkingCompiler(Compiler):  # type: ignore[misc]
    """Callers get a function's IR as it was before machine code was made of it.

    LLVM's code generator rewrites the IR in place, and numba links what is left into each caller
    and optimises it again. On AMD's Zen 3, LLVM 22 then drops a test for a negative index.
    """

    def compile_extra(self, function: Any) -> Any:
        _expect_private_parts(self.state, "library")
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        _set_ir_aside(library, self.state.flags.no_cpython_wrapper)
        self.state.library = library
        return super().compile_extra(function)


def _set_ir_aside(library: Any, only_linked: bool) -> None:
    _expect_private_parts(library, "_finalized", "_final_module", "_finalize_final_module")
    _expect_private_parts(library, "_shared_module", "_get_module_for_linking")
    make_machine_code = library._finalize_final_module

    def copy_first() -> None:
        library._finalized = True  # Otherwise asking for the module would come back here.
        library._shared_module = library._get_module_for_linking().clone()
        if only_linked:
            # Each caller has its own copy, and LLVM makes no machine code for this linkage.
            for function in library._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
        make_machine_code()

    library._finalize_final_module = copy_first


def _take_over_cache(compiled: Any) -> None:
    _expect_private_parts(compiled._cache, "_cache_file")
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
    """One file for each version of a kernel. It opens with a checksum of itself and the sources.

    numba's own files will not do. It watches only a function's own source file, and would keep a
    stale callee from another. It runs whatever a file holds, also code without the bounds checks
    that were asked for. And processes that compile at once can mix up the entries of its index.
    """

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


_LINKED: dict[str, Any] = {"pipeline_class": LinkingCompiler, "no_cfunc_wrapper": True}
# Without numba's runtime (_nrt), passing a tuple of arrays costs no atomic reference counts.
_KERNEL = _LINKED | {"nogil": True, "error_model": "numpy", "_nrt": False}
_SUBROUTINE = _KERNEL | {"no_cpython_wrapper": True}
INLINE_FLAGS = _LINKED | {"forceinline": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    try:
        compiled = numba.njit(cache=True, **_KERNEL)(function)
    except RuntimeError:  # No folder can be written.
        return numba.njit(**_KERNEL)(function)
    _take_over_cache(compiled)
    return compiled


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return numba.njit(**_SUBROUTINE)(function)


def inlined(function: Function) -> Function:
    """Compile a subroutine of a hot loop into its callers."""
    return numba.njit(**_SUBROUTINE | INLINE_FLAGS)(function)


def anywhere(function: Function) -> Function:
    """Leave a function as it is for Python, and inline it into kernels."""
    return register_jitable(**INLINE_FLAGS, _nrt=False)(function)


@kernel
def load_numba() -> None:
    """The first kernel takes some 70 MB, which must be counted before memory is shared out."""


@anywhere
def signed(value: Any) -> int:
    """numba keeps an unsigned number unsigned, and makes a float of its sum with a signed one."""
    return np.int64(value)  # type: ignore[return-value]
