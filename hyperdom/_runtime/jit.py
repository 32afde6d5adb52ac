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


def _if_known(**flags: bool) -> dict[str, bool]:
    """Those of these private flags that this numba has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in flags.items() if hasattr(CPUTargetOptions, name)}


_LINKED: dict[str, Any] = {"pipeline_class": LinkingCompiler, **_if_known(no_cfunc_wrapper=True)}
_KERNEL = _LINKED | {"nogil": True, "error_model": "numpy"}
# Without numba's runtime (_nrt), passing a tuple of arrays costs no atomic reference counts.
_KERNEL |= _if_known(_nrt=False)
_SUBROUTINE = _KERNEL | _if_known(no_cpython_wrapper=True)
INLINE_FLAGS = _LINKED | _if_known(forceinline=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    try:
        compiled = numba.njit(cache=True, **_KERNEL)(function)
        take_over_cache(compiled)
    except (RuntimeError, AttributeError):
        # No folder can be written, or this numba leaves us only its own cache, which is unsound.
        return numba.njit(**_KERNEL)(function)
    return compiled


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return numba.njit(**_SUBROUTINE)(function)


def inlined(function: Function) -> Function:
    """Compile a subroutine of a hot loop into its callers."""
    return numba.njit(**_SUBROUTINE | INLINE_FLAGS)(function)


def anywhere(function: Function) -> Function:
    """Leave a function as it is for Python, and inline it into kernels."""
    return register_jitable(**INLINE_FLAGS, **_if_known(_nrt=False))(function)


@anywhere
def signed(value: Any) -> int:
    """numba keeps an unsigned number unsigned, and makes a float of its sum with a signed one."""
    return np.int64(value)  # type: ignore[return-value]


def thread_zeros(size: int, dtype: DTypeLike) -> Array:
    """An array with a margin, so that it shares no cache line with another thread's."""
    margin = -(-128 // np.dtype(dtype).itemsize)
    return np.zeros(size + 2 * margin, dtype)[margin:-margin]
