"""Results in words, the same everywhere. A bound never looks like an exact value."""

from typing import Any


def half_integer(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def value_or_bounds(record: dict[str, Any]) -> str:
    if record["exact"]:
        return half_integer(record["delta"])
    return f"[{half_integer(record['lower'])}, {half_integer(record['upper'])}]"


def delta_text(record: dict[str, Any]) -> str:
    return f"δ {'=' if record['exact'] else 'in'} {value_or_bounds(record)}"


def seconds_text(record: dict[str, Any]) -> str:
    """The time to finish, of which a stopped run gives only a lower bound."""
    seconds = record["seconds"]
    decimals = 0 if seconds >= 100 else 1 if seconds >= 1 else 2
    return f"{'' if record['exact'] else '> '}{seconds:,.{decimals}f}"
