"""Adjacency matrices, dense or sparse, wherever they come from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.object_values import with_checked_indices
from hyperdom._formats.two_mode import two_sided
from hyperdom._formats.weights import as_lengths, expect_own, weights_note
from hyperdom._graph.csr import Ends, LabelledGraph, from_positions, size_fault
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array

_FULL = 0.9  # a matrix of weights with this share of nonzeros is more likely one of distances


class _Entries(NamedTuple):
    shape: tuple[int, ...]
    rows: Array  # integers (m,)
    columns: Array  # integers (m,)
    values: Array  # (m,)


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
    notes = [weights_note()] * (weighted and options.weight is None)
    if weighted and not options.bipartite and _is_full(values):
        precomputed = option("metric", "precomputed")
        if options.weight is None and options.format != "matrix":
            raise fault(
                "nearly every pair has a value, so these look like distances or similarities, and "
                f"as a graph it would be complete; for distances use {precomputed}, and for that "
                f"graph {option('format', 'matrix')}"
            )
        notes.append(f"Nearly every pair is an edge. For a matrix of distances, use {precomputed}.")
    entries = _Entries(values.shape, tails, heads, values[tails, heads])
    return _from_entries(entries, fault, options, row_ids, column_ids).noted(*notes)


def from_sparse(
    matrix: Any, fault: Fault, options: ReadOptions, first_id: int = 0
) -> LabelledGraph:
    """An edge for each entry that is not zero, or with weights for each that is stored."""
    shape = matrix.shape
    if len(shape) != 2 or (shape[0] != shape[1] and not options.bipartite):
        raise fault(not_square(f"unlike one of shape {shape}"))
    if cause := size_fault(sum(shape) if options.bipartite else shape[0]):
        raise fault(f"the matrix has {cause}")
    entries = with_checked_indices(matrix).tocoo()
    present = entries.data != 0
    notes = [weights_note()] * (options.weight is None and bool(np.any(entries.data[present] != 1)))
    # A matrix of blocks stores zeros to fill them.
    if options.weight is None or matrix.format == "bsr" or matrix.dtype == bool:
        notes += ["Stored zeros are not edges."] * (not present.all())
    else:
        zeros = np.count_nonzero(
            ~present & ((entries.row != entries.col) | bool(options.bipartite))
        )
        notes += [f"{zeros:,} stored zeros are edges of length 0."] * bool(zeros)
        present[:] = True
    ids = [range(first_id, first_id + size) for size in shape]
    kept = _Entries(shape, entries.row[present], entries.col[present], entries.data[present])
    return _from_entries(kept, fault, options, *ids).noted(*notes)


def not_square(how: str) -> str:
    return (
        f"an adjacency matrix is square, {how}; if rows and columns are two kinds of vertex, use "
        f"{option('bipartite', True)}; {for_numbers()}"
    )


def for_numbers() -> str:
    """The end of a refusal of what may be no graph at all."""
    return (
        f"for points use {option('metric', 'euclidean')} or another metric, and for distances "
        f"{option('metric', 'precomputed')}"
    )


def _from_entries(
    entries: _Entries,
    fault: Fault,
    options: ReadOptions,
    row_ids: Sequence[Any] | None,
    column_ids: Sequence[Any] | None,
) -> LabelledGraph:
    (shape, tails, heads, values), lengths = entries, None
    if options.weight is not None:
        expect_own(options.weight, "a matrix", fault)
        values = values.astype(float) if values.dtype == bool else values
        lengths = as_lengths(
            values if options.bipartite else np.where(tails == heads, 0, values),
            lambda cause, at: fault(f"row {tails[at] + 1}, column {heads[at] + 1}: {cause}"),
        )
    if options.bipartite:
        sides = row_ids or range(shape[0]), column_ids or range(shape[1])
        return two_sided(*sides, tails, heads, lengths)
    ids, edges = row_ids or column_ids or range(shape[0]), np.column_stack([tails, heads])
    if isinstance(ids, range):
        return Ends(np.arange(ids.start, ids.stop), edges, lengths).graph()
    return from_positions(ids, edges, lengths)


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
