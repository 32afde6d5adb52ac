"""What a run record must satisfy by itself, whatever its input was."""

import math
import sys
from collections.abc import Iterator
from typing import Any, TypeGuard

from hyperdom._wording import is_real, number_text

_NUMBERS = ("lower", "upper", "delta", "diameter", "relative_hyperbolicity", "tolerance")
SIZES = ("nodes", "edges", "components", "dimensions")


def false_numbers(record: dict[str, Any]) -> Iterator[str]:
    """A key that is absent or null claims nothing, since older releases wrote fewer."""
    for key in (*_NUMBERS, *SIZES):
        if record.get(key) is not None and not _is_amount(record[key]):
            yield f"`{key}` is {record[key]!r:.24}, not a finite number of 0 or more"


def contradictions(record: dict[str, Any]) -> Iterator[str]:
    """Each as a clause. The record must have no `false_numbers`."""
    yield from _of_bounds(record)
    yield from _of_diameter(record)
    yield from _of_steps(record)


def _is_amount(value: object) -> TypeGuard[float]:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return is_number and 0 <= value <= sys.float_info.max  # type: ignore[operator]


def _of_bounds(record: dict[str, Any]) -> Iterator[str]:
    lower, upper, delta = (record.get(key) for key in ("lower", "upper", "delta"))
    if upper is not None and upper < lower:
        yield f"`upper` is {number_text(upper)}, below `lower`, {number_text(record['lower'])}"
    meet = upper == lower if "upper" in record else delta is not None
    state = "its bounds meet" if meet else "its bounds are apart"
    if record.get("exact", meet) is not meet:
        yield f"`exact` is not {str(meet).lower()}, though {state}"
    if "delta" in record and (delta is not None) != meet:
        yield f"`delta` is {'null' if meet else 'given'}, though {state}"
    if meet and record.get("stopped") is not None:
        yield f"`stopped` is given, though {state}"
    if upper is not None and not is_real(record) and upper % 0.5:
        yield f"`upper` is {upper!r}, but without weights δ is a multiple of 0.5"


def _of_diameter(record: dict[str, Any]) -> Iterator[str]:
    diameter, relative = record.get("diameter"), record.get("relative_hyperbolicity")
    if relative is None:
        return
    if record.get("delta") is None or not diameter:
        yield "`relative_hyperbolicity` is given without `delta` and `diameter`"
    # Halving the tiniest floats rounds them.
    elif not math.isclose(relative * diameter / 2, record["delta"], abs_tol=2 * math.ulp(0)):
        yield "`relative_hyperbolicity` is not 2δ / diameter"


def _of_steps(record: dict[str, Any]) -> Iterator[str]:
    """The bounds on the way, and the batches' values, must leave room for the final ones."""
    lower, upper = record["lower"], record.get("upper")
    slack, history = record.get("tolerance") or 1e-9 * lower, record.get("history")
    for row in history if isinstance(history, list) else ():
        match row:
            case [_, low, high] if _is_amount(low) and (high is None or _is_amount(high)):
                if (upper is not None and low > upper) or (
                    high is not None and high + slack < lower
                ):
                    yield f"`history` has the bounds {low!r} and {high!r}, which exclude its result"
            case _:
                yield "`history` has a row that is not a time and two bounds"
    match record.get("batches"):
        case {"deltas": [*deltas]} if not all(_is_amount(d) and d <= lower for d in deltas):
            yield "a batch's δ is above `lower`"
