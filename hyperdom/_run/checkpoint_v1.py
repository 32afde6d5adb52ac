"""Checkpoints of format 1. Their places are plain dicts, all of revision 1 of their searches."""

from typing import Any

import numpy as np

from hyperdom._solvers.place import StoredPlace

_PAIR = [(field, np.int32) for field in ("x", "y", "distance", "bound")]


def migrated(saved: dict[str, Any]) -> dict[str, Any]:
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
