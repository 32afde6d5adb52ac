"""Making one distance of the two entries of each pair."""

from collections.abc import Callable

import numpy as np

from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.triangles import new_square
from hyperdom._formats.tables.request import Request
from hyperdom._runtime.jit import Array

_COMBINED: dict[str, Callable[[Array, Array], Array]] = {
    "mean": lambda a, b: a / 2 + b / 2,
    "min": np.minimum,
    "max": np.maximum,
}


def symmetrized(numbers: Numbers, request: Request) -> Numbers:
    """A copy, since the matrix may be the user's own."""
    values, how = numbers.values, str(request.options.symmetrize)
    square, widest = new_square(len(values), np.dtype(np.float64), request.fault), 0.0
    for row in range(len(values)):
        there, back = values[row].astype(np.float64), values[:, row].astype(np.float64)
        least = np.minimum(there, back)
        with np.errstate(invalid="ignore"):
            # A negative entry stays, to be refused with its place.
            square[row] = np.where(least < 0, least, _COMBINED[how](there, back))
            widest = max(widest, float(abs(there - back).max()))
    note = f"Each distance is the {how} of its two entries, which differ by up to {widest:.3g}."
    request.notes.extend([note] * (widest > 0))
    return numbers._replace(values=square) if widest else numbers
