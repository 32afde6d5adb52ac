"""Sequences of domination distances (section 5.2)."""

import math
from argparse import ArgumentTypeError
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from hyperdom._errors import InputError, option
from hyperdom._options import expect_number

DEFAULT_RATIO = 2.0
MAX_RADIUS = 1_000_000
MAX_LEVELS = 1000


def radii_from_text(text: str) -> list[int]:
    try:
        return [int(radius) for radius in text.split(",")]
    except ValueError:
        raise ArgumentTypeError("must be integers with commas, such as 4,2,1,0") from None


def checked_parameters(dom_dist: Any = None, ratio: Any = None, radii: Any = ()) -> dict[str, Any]:
    """Those that are given, as plain numbers."""
    given: dict[str, Any] = {}
    expect_number("dom_dist", dom_dist, 0, whole=True)
    if dom_dist is not None:
        given["dom_dist"] = int(dom_dist)
    try:
        if ratio is not None:
            given["ratio"] = float(ratio)
    except (TypeError, ValueError):
        raise InputError(f"the ratio must be a number above 1, not {ratio!r}") from None
    try:
        radii = list(radii)
    except TypeError:
        raise InputError(f"{option('radii')} must be a sequence, not {radii!r}") from None
    for radius in radii:
        expect_number("radii", "None" if radius is None else radius, 0, whole=True)
    if radii and given:
        both = f"{option('dom_dist')} and {option('ratio')}"
        raise InputError(f"give either {option('radii')}, or {both}")
    return {"radii": list(map(int, radii))} if radii else given


def radius_sequence(dom_dist: int, ratio: float) -> tuple[int, ...]:
    """k, ⌊k / r⌋, ⌊⌊k / r⌋ / r⌋, … down to 0."""
    # In floating point, 33 / 1.1 falls short of 30.
    exact_ratio = Fraction(str(checked_ratio(ratio)))
    radii = [dom_dist]
    while radii[-1] > 0 and len(radii) <= MAX_LEVELS:
        radii.append(math.floor(radii[-1] / exact_ratio))
    return checked_radii(radii)


def checked_ratio(ratio: float) -> float:
    if not 1 < ratio < math.inf:
        raise InputError(f"the ratio must be a number above 1, not {ratio}")
    return ratio


def checked_radii(radii: Sequence[int]) -> tuple[int, ...]:
    if len(radii) > MAX_LEVELS:
        raise InputError(f"at most {MAX_LEVELS:,} radii are allowed; use a larger ratio")
    if not 0 <= radii[0] <= MAX_RADIUS:
        raise InputError(f"the largest radius must be from 0 to {MAX_RADIUS:,}, not {radii[0]}")
    if radii[-1] != 0 or any(a <= b for a, b in pairwise(radii)):
        raise InputError(f"radii must fall strictly and end in 0, unlike {list(radii)}")
    return tuple(radii)
