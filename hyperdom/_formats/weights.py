"""From the weights that an input has to the lengths of its edges."""

import ast
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from hyperdom._errors import Fault, InputError, option
from hyperdom._runtime.jit import Array

OWN = "weight"  # as a name: whatever the format has for a weight

Weight: TypeAlias = str | int
# Makes the error for a cause in the edge at a position.
EdgeFault: TypeAlias = Callable[[str, int], InputError]

_MOST_NAMES = 20
_IGNORED = "Weights are ignored: every edge has length 1."


def weights_note(name: Weight = OWN) -> str:
    return f"{_IGNORED} To use them, give {option('weight', name)}."


def other_columns_note() -> str:
    return f"Other columns are not read. {_IGNORED} To use a column, give {option('weight')}."


def no_weights(holder: str) -> str:
    return f"{holder} has no weights for {option('weight')} to read"


def expect_own(weight: Weight, holder: str, fault: Fault) -> None:
    if weight != OWN:
        raise fault(
            f"{holder} has no {weight!r:.40}, only one unnamed weight; use {option('weight', OWN)}"
        )


def listed(names: Iterable[object]) -> str:
    shown = [f"{name!r:.40}" for name in names]
    return ", ".join(shown[:_MOST_NAMES]) + ", …" * (len(shown) > _MOST_NAMES)


def in_edge(fault: Fault, pairs: Sequence[Sequence[Any]] | Array) -> EdgeFault:
    """For inputs without lines, where the place of an edge is its ends."""
    return lambda cause, at: fault(f"edge {pairs[at][0]!s:.40} – {pairs[at][1]!s:.40}: {cause}")


def as_lengths(weights: Sequence[Any] | Array, fault: EdgeFault) -> Array:
    """Numbers or their texts, checked, as float64."""
    if isinstance(weights, np.ndarray) and weights.dtype.kind in "iuf":
        lengths = weights.astype(np.float64)
    else:
        lengths = np.fromiter(map(_number, weights), np.float64, len(weights))
    for at in np.flatnonzero(~(np.isfinite(lengths) & (lengths >= 0)))[:1].tolist():
        value = weights[at]
        value = value.item() if isinstance(value, np.generic) else value
        if value is None or (isinstance(value, str) and not value):
            raise fault("the weight is missing", at)
        flaw = "not a number" if np.isnan(lengths[at]) else "infinite"
        raise fault(f"the weight {value!r:.40} is {'negative' if lengths[at] < 0 else flaw}", at)
    return lengths


def _number(value: Any) -> float:
    if isinstance(value, bool | np.bool_ | np.complexfloating) or (
        isinstance(value, str) and "_" in value
    ):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        return math.nan


def lengths_of_data(data: Sequence[Any], weight: Weight, fault: Fault, at_edge: EdgeFault) -> Array:
    """Each edge's data is a dict of attributes, or else its weight or None."""
    if not any(isinstance(item, Mapping) for item in data):
        if len(data) and all(item is None for item in data):
            raise fault(no_weights("the graph"))
        if len(data):
            expect_own(weight, "an edge", fault)
        return as_lengths(data, at_edge)
    records = [item if isinstance(item, Mapping) else {} for item in data]
    names = list(dict.fromkeys(name for record in records for name in record))
    name = find_name(weight, names)
    if name is None and weight == OWN:
        name = find_name("value", names)  # as GML and D3 call it
    if name is None:
        known = f"they have {listed(names)}" if names else "they have none"
        raise fault(f"no edge has the attribute {weight!r:.40} of {option('weight')}; {known}")
    return as_lengths([record.get(name) for record in records], at_edge)


def find_name(wanted: Weight, names: Sequence[Any]) -> Any:
    """The name itself, or the only one that differs from it in case."""
    if wanted in names:
        return wanted
    alike = [name for name in names if str(name).lower() == str(wanted).lower()]
    return alike[0] if len(alike) == 1 else None


def printed_attributes(text: str) -> dict[Any, Any]:
    """A dict as Python prints it, in which a number may be such as `np.float64(0.5)`."""

    def value_of(node: ast.expr) -> Any:
        if isinstance(node, ast.Call) and len(node.args) == 1:
            node = node.args[0]
        return node.value if isinstance(node, ast.Constant) else ast.unparse(node)

    try:
        tree = ast.parse(text, mode="eval").body
        pairs = zip(tree.keys, tree.values, strict=True) if isinstance(tree, ast.Dict) else ()
        return {value_of(key): value_of(value) for key, value in pairs if key}
    except (RecursionError, SyntaxError, ValueError):
        return {}
