"""Adjacency matrices, dense or sparse, wherever they come from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.source import WEIGHTS_NOTE
from hyperdom._formats.two_mode import two_sided
from hyperdom._graph.csr import LabelledGraph, from_edges, from_positions, size_fault
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array

_FULL = 0.9  # a matrix of weights with this share of nonzeros is more likely one of distances


def is_adjacency(values: Array) -> bool:
    """Whether a square array of numbers is a matrix of its rows, and not a few edges."""
    size = len(values)
    if size < 3 or values.shape != (size, size):
        return False
    if np.isin(values, (0, 1)).all():
        return True
    present = (values != 0) & ~np.isnan(values)
    mutual = np.array_equal(present, present.T)
    if not present.diagonal().any():
        return size > 3 or np.array_equal(values, values.T) or not np.tril(present).any()
    sparse = present.size - np.count_nonzero(present) >= size
    return size > 3 and ((mutual and sparse) or (size > 5 and np.array_equal(values, values.T)))


def from_dense(
    values: Array,
    fault: Fault,
    options: ReadOptions,
    row_ids: Sequence[Any] | None = None,
    column_ids: Sequence[Any] | None = None,
) -> LabelledGraph:
    """An edge for each entry that is not zero."""
    finite = np.isfinite(values)
    if not options.bipartite:
        np.fill_diagonal(finite, True)
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        raise fault(
            f"the entry in row {row + 1} and column {column + 1} is {values[row, column]}; an "
            "adjacency matrix has 0 where there is no edge"
        )
    tails, heads = np.nonzero(values)
    weighted = bool((values[tails, heads] != 1).any())
    if weighted and not (options.bipartite or options.format == "matrix") and _is_full(values):
        raise fault(
            "nearly every pair has a value, so these look like distances or similarities, and as "
            f"a graph it would be complete; if that is meant, use {option('format', 'matrix')}"
        )
    labelled = _from_entries(values.shape, tails, heads, options, row_ids, column_ids)
    return labelled.noted(*[WEIGHTS_NOTE] * weighted)


def from_sparse(
    matrix: Any, fault: Fault, options: ReadOptions, first_id: int = 0
) -> LabelledGraph:
    """An edge for each entry that is not zero."""
    shape = matrix.shape
    if len(shape) != 2 or (shape[0] != shape[1] and not options.bipartite):
        raise fault(not_square(f"unlike one of shape {shape}"))
    if cause := size_fault(sum(shape) if options.bipartite else shape[0]):
        raise fault(f"the matrix has {cause}")
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # SciPy's conversions trust the indices
    entries = matrix.tocoo()
    present = entries.data != 0
    notes = [WEIGHTS_NOTE] * bool(np.any(entries.data[present] != 1))
    notes += ["Stored zeros are not edges."] * (not present.all())
    ids = [range(first_id, first_id + size) for size in shape]
    labelled = _from_entries(shape, entries.row[present], entries.col[present], options, *ids)
    return labelled.noted(*notes)


def not_square(how: str) -> str:
    return (
        f"an adjacency matrix is square, {how}; if rows and columns are two kinds of vertex, use "
        f"{option('bipartite', True)}"
    )


def _from_entries(
    shape: tuple[int, ...],
    tails: Array,
    heads: Array,
    options: ReadOptions,
    row_ids: Sequence[Any] | None,
    column_ids: Sequence[Any] | None,
) -> LabelledGraph:
    if options.bipartite:
        return two_sided(row_ids or range(shape[0]), column_ids or range(shape[1]), tails, heads)
    ids, edges = row_ids or column_ids or range(shape[0]), np.column_stack([tails, heads])
    if isinstance(ids, range):
        return LabelledGraph(from_edges(len(ids), edges), np.arange(ids.start, ids.stop))
    return from_positions(ids, edges)


def _is_full(values: Array) -> bool:
    """Whether hardly a pair is zero, but for those of equal rows, which are repeated points."""
    zero = (values == 0) & (values.T == 0)
    np.fill_diagonal(zero, False)
    size = len(values)
    if size < 4:
        return False
    if np.count_nonzero(zero) <= (1 - _FULL) * size * (size - 1):
        return True
    several = len(np.unique(values[:100])) > 2
    pairs = zip(*np.nonzero(zero[:100]), strict=True)
    return several and all(np.array_equal(values[u], values[v]) for u, v in pairs)
