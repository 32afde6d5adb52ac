"""What earlier releases stored: checkpoints of format 1, and upper bounds that may be false."""

from typing import Any

import numpy as np

from hyperdom._solvers.place import StoredPlace

# Checkpoints and parts have this. Raise it with the mend of a search that could miss a quadruple.
BOUNDS_REVISION = 2

# Revision 1 of `cells` could overflow if a block's diameter had 29 bits in steps of its lengths.
OVERFLOWING_BITS = 29
_PAIR = [(field, np.int32) for field in ("x", "y", "distance", "bound")]


def part_may_have_overflowed(part: dict[str, Any], diameter: float | None) -> bool:
    """Without the graph, the digits of its diameter must tell how fine the steps were."""
    by_cells = "weight" in part and any(key.startswith("cells") for key in part["split"])
    if "bounds_revision" in part or not by_cells:
        return False
    bits = float(diameter or 2**OVERFLOWING_BITS).as_integer_ratio()[0].bit_length()
    is_fine = bool((diameter or 0) % 1) and bits > OVERFLOWING_BITS + 2
    return bits >= OVERFLOWING_BITS - 2 and not is_fine


def from_format_1(saved: dict[str, Any]) -> dict[str, Any]:
    """Its places are plain dicts, all of revision 1 of their searches."""
    algorithm = saved["problem"].get("algorithm")

    def place_of(search: str, plain: dict[str, Any]) -> StoredPlace | None:
        values = {"numbering": None, **plain}
        if not plain:
            return None
        if search == "blocks":
            values["within"] = place_of(algorithm, plain["within"])
        elif search == "auto":
            last = plain["solvers"][plain["turn"] % len(plain["solvers"])]
            names = sorted(plain["within"], key=lambda name: name == last)
            within = {name: place_of(name, plain["within"][name]) for name in names}
            return StoredPlace(
                search, 2, {"numbering": None, "kept": plain["kept"], "within": within}
            )
        elif search == "cells":
            order = ("members", "start", "quadruples", "bound")
            values["parts"] = [[part[key] for key in order] for part in plain["parts"]]
        elif search == "domination":
            values.setdefault("pairs", np.empty(0, _PAIR))
        return StoredPlace(search, 1, values)

    return saved | {"place": place_of("blocks", saved["place"])}
