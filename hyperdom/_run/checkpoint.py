"""Checkpoints: an `.npz` with `format_version`, a JSON `state`, and the arrays that it names."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import DAMAGE, InputError, option
from hyperdom._run.state import RunState
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.machine import peak_bytes
from hyperdom._solvers.bounds import Place, StoredPlace

FORMAT_VERSION = 2

# Saves come this often, unless they would take more than a twentieth of the time.
INTERVAL_SECONDS = 1.0
_WORK_PER_SAVE = 20

# Checkpoints and parts have this. Raise it with the mend of a search that could miss a quadruple.
BOUNDS_REVISION = 2

# Revision 1 of `cells` could overflow if a block's diameter had 29 bits in steps of its lengths.
OVERFLOWING_BITS = 29
_PAIR = [(name, np.int32) for name in ("x", "y", "distance", "bound")]


@dataclass
class Checkpoint:
    _path: Path
    _graph_sha256: str
    _problem: dict[str, Any]  # the algorithm and the parameters that were given, and any shard
    _state: RunState
    _revisions: dict[str, int] | None = None
    _due: float = field(default_factory=lambda: time.perf_counter() + INTERVAL_SECONDS)
    notes: list[str] = field(default_factory=list)

    def resume(
        self, other: str = "another graph", may_have_missed: Callable[..., bool] = lambda _: False
    ) -> None:
        """Take up the saved run, if there is one. `other` is what any other input is called."""
        if not self._path.exists():
            return
        saved, state = self._load(), self._state
        advice = "delete it or name another file"
        if saved["graph_sha256"] != self._graph_sha256:
            raise InputError(f"this checkpoint is of {other}; {advice}", self._path)
        if (shard := saved["problem"].get("shard")) != self._problem.get("shard"):
            owner = f"shard {shard}" if shard else "a run that is not split"
            raise InputError(f"this checkpoint is of {owner}; name another file", self._path)
        if saved["problem"] != self._problem:
            theirs = " ".join(option(key, value) for key, value in saved["problem"].items())
            cause = f"this checkpoint has other parameters ({theirs})"
            raise InputError(f"{cause}; use those, or {advice}", self._path)
        bounds = state.bounds
        bounds.lower, bounds.witness = saved["lower"], saved["witness"] and tuple(saved["witness"])
        bounds.upper, bounds.place = saved["upper"], saved["place"]
        bounds.shard.split.update(saved.get("split", {}))
        state.solver.restore(saved["report"])
        state.control.add_earlier(
            saved["seconds"], saved.get("cpu_seconds"), saved["phase_seconds"]
        )
        state.history, state.resumed = saved["history"], saved["resumed"] + 1
        state.earlier_peak_bytes = saved["peak_bytes"]
        is_doubtful = "bounds_revision" not in saved and may_have_missed(saved)
        if is_doubtful or (shard and saved.get("revisions") != self._revisions):
            state.keep_only_lower_bound(f"shard {shard}" if shard else self._problem["algorithm"])

    def save_if_due(self) -> None:
        if time.perf_counter() >= self._due:
            self.save()

    def save(self) -> None:
        start, state, bounds = time.perf_counter(), self._state, self._state.bounds
        saved = {
            "graph_sha256": self._graph_sha256,
            "problem": self._problem,
            "lower": bounds.lower,
            "upper": bounds.upper,
            "witness": bounds.witness,
            "place": None if bounds.closed else bounds.place,
            "split": bounds.shard.split,
            "revisions": self._revisions,
            "bounds_revision": BOUNDS_REVISION,
            "report": state.solver.report(),
            "seconds": state.control.seconds,
            "cpu_seconds": state.control.cpu_seconds,
            "phase_seconds": state.control.phase_seconds,
            "history": state.history,
            "resumed": state.resumed,
            "peak_bytes": max(peak_bytes(), state.earlier_peak_bytes),
        }
        arrays: dict[str, Any] = {}

        def set_aside(part: object) -> object:
            if isinstance(part, Place | StoredPlace):
                return {"$place": vars(part.stored())}
            if not isinstance(part, np.ndarray):  # such as a user's own kind of id
                return str(part)
            name = f"array{len(arrays)}"
            arrays[name] = part
            return {"$array": name}

        text = np.frombuffer(json.dumps(saved, default=set_aside).encode(), np.uint8)
        try:
            with atomic_writer(self._path) as stream:
                np.savez(stream, format_version=FORMAT_VERSION, state=text, **arrays)
            self.notes = []
        except InputError as error:
            # A full disk must not cost the work in memory, too.
            self.notes = [f"The checkpoint is not up to date. {error}"]
        end = time.perf_counter()
        self._due = end + max(INTERVAL_SECONDS, _WORK_PER_SAVE * (end - start))

    def _load(self) -> dict[str, Any]:
        try:
            with np.load(self._path, allow_pickle=False) as stored:
                text, version = stored["state"].tobytes(), int(stored["format_version"])
                if version not in (1, FORMAT_VERSION):
                    raise InputError(f"format version {version} needs a newer hyperdom", self._path)

                def take_up(part: dict[str, Any]) -> Any:
                    if "$place" in part:
                        return StoredPlace(**part["$place"])
                    return stored[part["$array"]] if "$array" in part else part

                saved = json.loads(text, object_hook=take_up)
                return _from_format_1(saved) if version == 1 else saved
        except InputError:
            raise
        except (*DAMAGE, KeyError, TypeError):
            cause = "this is no checkpoint, or a damaged one; it was left as it is"
            raise InputError(cause, self._path) from None


def _from_format_1(saved: dict[str, Any]) -> dict[str, Any]:
    """Its places are plain dicts, all of revision 1. That of `auto` is recast as revision 2."""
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
            values = {"numbering": None, "kept": plain["kept"], "within": within}
        elif search == "cells":
            order = ("members", "start", "quadruples", "bound")
            values["parts"] = [[part[key] for key in order] for part in plain["parts"]]
        elif search == "domination":
            values.setdefault("pairs", np.empty(0, _PAIR))
        return StoredPlace(search, 2 if search == "auto" else 1, values)

    return saved | {"place": place_of("blocks", saved["place"])}
