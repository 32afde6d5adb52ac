"""The values inside objects: tensors as arrays, and ids that compare by value."""

import re
import sys
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from hyperdom._errors import Fault
from hyperdom._formats.object_kinds import is_a
from hyperdom._runtime.jit import Array


def as_array(values: Any) -> Array:
    if is_a(values, "torch", "Tensor"):
        values = values.detach().cpu()
        values = values.dequantize() if values.is_quantized else values
        if re.search("bfloat16|float8", str(values.dtype)):  # NumPy has neither.
            values = values.float()
        return (values.to_dense() if "sparse" in str(values.layout) else values).numpy(force=True)
    try:
        return np.asarray(values)
    except ValueError:  # Its rows differ in length.
        return np.fromiter(values, object)


def as_sparse(matrix: Any, fault: Fault) -> Any:
    """SciPy's form of a sparse matrix or tensor, with the zeros that it stores."""
    if not is_a(matrix, "torch", "Tensor"):
        return matrix
    import scipy.sparse

    entries = matrix.detach().to_sparse_coo().coalesce()
    if entries.sparse_dim() != 2 or entries.dense_dim():
        raise fault(f"a sparse tensor needs two sparse axes and no other; it is {matrix.shape}")
    values, (rows, columns) = as_array(entries.values()), as_array(entries.indices())
    values = values.astype(np.float32) if values.dtype == np.float16 else values
    found = scipy.sparse.coo_array((values, (rows, columns)), tuple(matrix.shape))
    if "sparse_bs" in str(matrix.layout):  # A matrix of blocks stores zeros to fill them.
        found.eliminate_zeros()
    return found


def with_checked_indices(matrix: Any) -> Any:
    """SciPy's conversions trust the indices of a sparse matrix."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def is_row(item: object) -> bool:
    is_sized = isinstance(item, Iterable) and getattr(item, "ndim", 1) > 0
    return is_sized and not isinstance(item, str | bytes | Set)


def is_sequence(item: object) -> bool:
    return is_row(item) and not isinstance(item, Mapping)


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    is_nan = isinstance(value, float | np.floating) and value != value
    return bool(is_nan or value is None or (pandas and (value is pandas.NA or value is pandas.NaT)))


def by_value(item: Any) -> Any:
    """With Python's numbers for tensors, which hash by identity, and for arrays."""
    if type(item) in (int, str, float):
        return item
    if type(item) is tuple:
        return tuple(map(by_value, item))
    is_array = isinstance(item, np.ndarray) or is_a(item, "torch", "Tensor")
    return as_array(item).tolist() if is_array else item


def expect_values(ids: Iterable[Any], ends: int, fault: Fault) -> None:
    """Refuse ids that compare by identity, if any two may stand for one vertex."""
    plain = [v for v in ids if type(v).__eq__ is object.__eq__ and not isinstance(v, type)]  # type: ignore[comparison-overlap]
    states = [(type(v), repr(getattr(v, "__dict__", None) or v)) for v in plain]
    if len(set(states)) < len(states) or len(plain) == ends > 2:
        raise fault(
            f"ids must compare by value, but each {type(plain[0]).__name__} is a vertex of its "
            "own; pass numbers or names"
        )
