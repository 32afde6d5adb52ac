"""The project's numba decorators.

Kernels release the GIL and allocate nothing: the caller hands them every array.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import DTypeLike, NDArray

from hyperdom._errors import InputError
from hyperdom._runtime.kernel_cache import take_over_cache
from hyperdom._runtime.linking import LinkingCompiler

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Memory accesses after which a sliced kernel returns to Python: some tens of milliseconds.
SLICE_WORK = 4_000_000

if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is set, but hyperdom's kernels only run compiled; unset it")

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
    take_over_cache(compiled)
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


@anywhere
def signed(value: Any) -> int:
    """numba keeps an unsigned number unsigned, and makes a float of its sum with a signed one."""
    return np.int64(value)  # type: ignore[return-value]


def thread_zeros(size: int, dtype: DTypeLike) -> Array:
    """An array with a margin, so that it shares no cache line with another thread's."""
    margin = -(-128 // np.dtype(dtype).itemsize)
    return np.zeros(size + 2 * margin, dtype)[margin:-margin]
