"""Distances that are given as a matrix. It is checked, and neither copied nor changed."""

from itertools import combinations_with_replacement

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.table import Numbers
from hyperdom._metric.distances import LARGEST, Distances
from hyperdom._metric.slices import as_slice, first_where, release, slices
from hyperdom._runtime.jit import Array

_TILE = 256
_SAMPLED_ROWS = 64
# As shares of the largest entry:
_SINGLE_ROUNDING = 2e-6  # some steps in float32, whatever type the matrix has by now
_SIX_DIGITS = 1e-5
_ROOT_OF_ROUNDING = 1e-7  # what a matrix product leaves on the diagonal, under a square root
_ROOT_STEPS = 8  # Such a product errs by up to the square of this many roundings.
_ROOT_OF_SINGLE = _ROOT_STEPS * float(np.finfo(np.float32).eps) ** 0.5  # the same in float32
_SIMILARITIES = "; these look like similarities, so convert them to distances"


class Stored(Distances):
    def __init__(self, values: Array, untidy: bool = False, chosen: Array | None = None) -> None:
        """It is `untidy` if rounding has left asymmetry, negatives or a diagonal."""
        # Rows are read in one piece, and by symmetry columns serve as well.
        self._values, self._untidy = values.T if values.flags.f_contiguous else values, untidy
        self._chosen = np.arange(len(values)) if chosen is None else chosen
        self.size = self.columns_at_once = len(self._chosen)  # A row is read only once.

    def among(self, chosen: Array) -> "Stored":
        part = Stored(self._values, self._untidy, self._chosen[chosen])
        part.upper_bound = self.upper_bound
        return part

    def block(self, a: Array, b: Array) -> Array:
        a, b = self._chosen[a], self._chosen[b]
        distances = self._entries(a, b)
        if self._untidy:
            return _tidied(distances, self._entries(b, a).T, a[:, None] == b)
        return distances

    def between(self, a: Array, b: Array) -> Array:
        a, b = self._chosen[a], self._chosen[b]
        distances = self._values[a, b].astype(np.float64)
        return _tidied(distances, self._values[b, a], a == b) if self._untidy else distances

    def _entries(self, a: Array, b: Array) -> Array:
        entries, columns = np.empty((len(a), len(b))), as_slice(b)
        for part in slices(len(a), len(self._values) // 16):
            rows = as_slice(a[part])
            by_slice = isinstance(rows, slice) or isinstance(columns, slice)
            entries[part] = self._values[(rows, columns) if by_slice else np.ix_(a[part], b)]
            release(self._values)
        return entries


def _tidied(forward: Array, backward: Array, on_diagonal: Array) -> Array:
    forward += backward
    forward /= 2
    forward[on_diagonal | (forward < 0)] = 0
    return forward


def checked_matrix(numbers: Numbers) -> tuple[Stored, list[str], float]:
    """With notes on what rounding had left, and the size of the entries' last digit."""
    values, notes = numbers.values, []

    def fault(row: int, column: int, cause: str) -> InputError:
        return InputError(cause, numbers.path, numbers.place(row, column))

    least, largest = _extremes(values)
    if not -LARGEST <= least <= largest <= LARGEST:
        where = first_where(values, lambda rows: ~(abs(rows.astype(np.float64)) <= LARGEST))
        assert where
        cause = f"a distance must be a finite number up to {LARGEST:g}, not {values[where]}"
        raise fault(where[0], where[1], cause)
    sample = values[:: max(1, len(values) // _SAMPLED_ROWS)].astype(np.float64)
    sample = sample[(sample > 0) & (sample < 2**53)]
    is_whole = bool((sample == sample.round()).all())
    was_single = values.dtype == np.float32 or (not is_whole and _was_single(sample))
    last_bits = 16 * float(np.finfo(np.float32 if was_single else float).eps) * max(largest, 0)
    noise = largest * (_ROOT_OF_SINGLE if was_single and not is_whole else _ROOT_OF_ROUNDING)
    if least < -last_bits and (where := first_where(values, lambda rows: rows < -last_bits)):
        raise fault(where[0], where[1], f"a distance cannot be negative, but is {values[where]!s}")
    if least < 0:
        notes.append(f"Distances down to {least:.2g} are taken as 0.")

    diagonal = np.concatenate([_read(values.diagonal()[part]) for part in slices(*values.shape)])
    for row in np.flatnonzero(diagonal > max(last_bits, noise)).tolist():
        cause = f"the diagonal must be 0, but has {diagonal[row]!s}"
        is_largest = bool(diagonal[row] >= 0.99 * values[row].max())
        raise fault(row, row, cause + _SIMILARITIES * is_largest)
    if diagonal.max() > 0:
        notes.append(f"The diagonal, which has up to {diagonal.max():.2g}, is taken as 0.")

    decimals = _printed_decimals(sample)
    rounding = _rounding(decimals, values.dtype, largest)
    widest = _asymmetry(numbers, rounding, noise * (not is_whole))
    if widest:
        notes.append(
            f"The matrix is symmetric only to within {widest:.2g}. Each distance is the mean of "
            "its two entries."
        )
    stored = Stored(values, untidy=bool(notes))
    stored.upper_bound = 2 * max(0, largest)  # 2τ is at most both diagonals together.
    if len(sample) > 10 and 65 <= sample.min() < largest <= 100 and not is_whole:
        notes.append(
            "All values are from 65 to 100, as in percent identities, which are similarities."
        )
    return stored, notes, max(10.0**-decimals if decimals else 0, last_bits / 16)


def _read(part: Array) -> Array:
    """A copy of a part of a matrix that may be mapped."""
    copy = part.copy()
    release(part)
    return copy


def _extremes(values: Array) -> tuple[float, float]:
    rows = values.T if values.flags.f_contiguous else values
    parts = (_read(rows[part]) for part in slices(*rows.shape))
    least, largest = np.array([(part.min(), part.max()) for part in parts]).T
    return float(least.min()), float(largest.max())


def _asymmetry(numbers: Numbers, printed: float, noise: float) -> float:
    """The widest gap between two entries of a pair, if rounding explains all.

    `printed` bounds what printing leaves. The root of a matrix product errs by up to `noise`² in
    its square, which is much in a short distance. Other formulas may lose half of the digits.
    """
    values, widest, always = numbers.values, 0.0, max(printed, noise / _ROOT_STEPS)
    tiles = [slice(first, first + _TILE) for first in range(0, len(values), _TILE)]
    for rows, columns in combinations_with_replacement(tiles, 2):
        there, back = values[rows, columns].astype(np.float64), values[columns, rows].T
        gaps = abs(there - back)
        widest = max(widest, gaps.max())
        release(values)
        if gaps.max() <= always:
            continue
        is_wide = (gaps > always) & (np.sqrt(gaps) * np.sqrt(abs(there + back)) > noise)
        for i, j in (np.argwhere(is_wide)[:1] + np.array([rows.start, columns.start])).tolist():
            raise InputError(
                f"the matrix is not symmetric, so it needs {option('symmetrize')}: it has "
                f"{values[i, j]!s}, but {values[j, i]!s} at {numbers.place(j, i)}",
                numbers.path,
                numbers.place(i, j),
            )
    return widest


def _was_single(sample: Array) -> bool:
    """Whether the values are those of float32, as they are or printed with its 6 to 9 digits."""
    some = sample[:: 1 + len(sample) // 500]
    texts = (repr(value).partition("e")[0] for value in some.tolist())
    digits = (len(text.replace(".", "").strip("0")) for text in texts)
    most = next((count for count in digits if count >= 6), 0)
    is_short = most <= 9 and all(count <= 9 for count in digits)
    return bool(most and (is_short or (some.astype(np.float32) == some).all()))


def _printed_decimals(sample: Array) -> int | None:
    return next((k for k in range(10) if 2 * (sample.round(k) == sample).sum() > len(sample)), None)


def _rounding(decimals: int | None, dtype: np.dtype, largest: float) -> float:
    """How far two entries can differ that were meant to be equal."""
    if decimals == 0:  # whole numbers are exact
        return float(np.finfo(dtype).eps) * largest
    if decimals and decimals >= 3 and 10.0**-decimals <= largest / 100:
        return max(1.001 * 10.0**-decimals, _SIX_DIGITS * largest)
    return _SINGLE_ROUNDING * largest
