"""From the weights that an input has to the lengths of its edges."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.source import Place, Source, listed
from hyperdom._formats.text import PLAIN, Syntax
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced

OWN = "weight"  # As a name, this is whatever the format has for a weight.
# An item of a dict as Python prints it. Its number may be such as np.float64(0.5).
_PRINTED = re.compile(r"(?<=[{ ])'([^']*+)': (?:np\.\w++\()?'?([^,)}']*+)")
_ABSENT = ("", "None")
PlaceOf = Callable[[int], Place]  # of the edge at a position


def note_weights(source: Source, name: str | int = OWN) -> None:
    if source.options.weight is None:
        advice = f"To use them, give {option('weight', name)}."
        source.notes.append(f"Weights are ignored: every edge has length 1. {advice}")


def note_unused(source: Source, attributes: Iterable[Any], has_numbers: bool = False) -> None:
    """Of edges that have these dicts, or plain numbers."""
    names = {str(name).lower(): name for name in dict.fromkeys(chain.from_iterable(attributes))}
    if (known := [names[key] for key in (OWN, "value", "length") if key in names]) or has_numbers:
        note_weights(source, *known[:1])


def by_ends(pairs: Sequence[Sequence[Any]] | Array) -> PlaceOf:
    """For inputs without lines, where the place of an edge is its ends."""
    return lambda at: f"edge {pairs[at][0]!s:.40} – {pairs[at][1]!s:.40}"


def as_lengths(source: Source, weights: Any, place: PlaceOf, syntax: Syntax = PLAIN) -> Array:
    """Numbers or their texts, checked, as float64."""
    if isinstance(weights, np.ndarray) and weights.dtype.kind in "iuf":
        lengths = weights.astype(np.float64)
    else:
        numbers = (_number(weight, syntax) for weight in paced("weights", weights))
        lengths = np.fromiter(numbers, np.float64, len(weights))
    for at in np.flatnonzero(~(np.isfinite(lengths) & (lengths >= 0)))[:1].tolist():
        value = weights[at].item() if isinstance(weights[at], np.generic) else weights[at]
        flaw = "negative" if lengths[at] < 0 else "infinite" if lengths[at] > 0 else "not a number"
        cause = "is missing" if str(value) in _ABSENT else f"{value!r:.40} is {flaw}"
        raise source.error(f"the weight {cause}", place(at))
    return lengths


def _number(value: Any, syntax: Syntax) -> float:
    try:
        number = syntax.number(value) if isinstance(value, str) else float(value)
    except (OverflowError, TypeError, ValueError):
        return math.nan
    return math.nan if number is None or isinstance(value, bool | np.bool_) else number


def own_lengths(source: Source, weights: Any, place: PlaceOf) -> Array | None:
    """For an input with one unnamed weight for each edge. None unless they are asked for."""
    name = source.options.weight
    if name is None or (len(weights) and all(str(weight) in _ABSENT for weight in weights)):
        return None
    if name != OWN:
        cause = f"the edges have no {name!r:.40}, only an unnamed weight"
        raise source.question(cause, {"use it": {"weight": OWN}})
    return as_lengths(source, weights, place)


def lengths_of_data(source: Source, data: Any, place: PlaceOf) -> Array | None:
    """Each edge's data is a dict of attributes, also a printed one, or else its weight or None."""
    data = [dict(_PRINTED.findall(d)) if type(d) is str and d[:1] == "{" else d for d in data]
    attributes = [item for item in data if isinstance(item, Mapping)]
    if (wanted := source.options.weight) is None:
        others = (item for item in data if not isinstance(item, Mapping | None))
        note_unused(source, attributes, any(PLAIN.is_number(str(item)) for item in others))
        return None
    names = list(dict.fromkeys(chain.from_iterable(attributes)))
    by_lower_case = {str(name).lower(): name for name in names}
    if not attributes:
        return own_lengths(source, data, place)
    name = wanted if wanted in names else by_lower_case.get(str(wanted).lower())
    if name is None and (wanted != OWN or (name := by_lower_case.get("value")) is None):
        cause = f"no edge has the attribute {wanted!r:.40} of {option('weight')}"
        raise source.error(f"{cause}; they have {listed(names) or 'none'}")
    weights = [item.get(name) if isinstance(item, Mapping) else None for item in data]
    return as_lengths(source, weights, place)
