"""The search of one shard's share of an input, and the lower bound that the shards pass on.

A running shard has its best quadruple in a hidden file beside its part, and a finished one in that
part. Nothing rests on either: a quadruple counts for what it measures in this input.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._errors import InputError, option
from hyperdom._metric.distances import four_point_gaps, six_pairs
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.space import Space
from hyperdom._options import RunOptions
from hyperdom._run.checkpoint import BOUNDS_REVISION
from hyperdom._run.part import sealed
from hyperdom._run.record import NO_DIAMETER
from hyperdom._run.search import Search
from hyperdom._runtime.atomic import write_json
from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.bounds import Bounds, RealBounds, Shard
from hyperdom._solvers.registry import SHARD_ALGORITHMS, SOLVERS

# The diameter can cost as much as δ. The first shard gives it this share of its own time.
_DIAMETER_SHARE, _DIAMETER_SECONDS = 0.05, 0.2
_RESULT_KEYS = ("format_version", "delta", "upper", "relative_hyperbolicity", "history")

# Exchanges come this often, unless they would take more than a tenth of the time.
INTERVAL_SECONDS = 1.0
_WORK_PER_EXCHANGE = 10
# The folder may hold any number of other files, of any size.
_SCAN_SECONDS, _MOST_BYTES = 0.5, 2**20
_SUFFIX = ".lower"


class ShardSearch(Search[Space]):
    """It runs the search of the whole input on one share, and saves that as a part."""

    def __init__(self, whole: Search[Any], options: RunOptions) -> None:
        assert options.shard and options.output
        algorithm, (number, count) = whole.problem["algorithm"], options.shard
        if algorithm not in SHARD_ALGORITHMS:
            raise InputError(
                f"{option('algorithm', algorithm)} cannot be split; "
                f"with {option('shard')}, the solvers are {', '.join(SHARD_ALGORITHMS)}"
            )
        self._whole, self.bounds = whole, whole.bounds
        self.bounds.shard = Shard(number - 1, count)
        self.problem = whole.problem | {"shard": f"{number}/{count}"}
        used = SHARD_ALGORITHMS if algorithm == "auto" else [algorithm]
        self.revisions = {name: SOLVERS[name].split_revision or 0 for name in used}
        self._output, self._is_real = Path(options.output), isinstance(self.bounds, RealBounds)
        self._siblings: Siblings | None = None

    def prepare(self, space: Space, control: Control) -> None:
        self._whole.prepare(space, control)

    def may_have_missed(self, saved: dict[str, Any], space: Space) -> bool:
        return self._whole.may_have_missed(saved, space)

    def check_resumed(self, space: Space) -> None:
        self._whole.check_resumed(space)

    def run(self, space: Space, control: Control) -> Answer:
        self._siblings = Siblings(self._output, self.problem["algorithm"], space, self.bounds)
        self._siblings.exchange_if_due()
        return self._whole.run(space, control)

    def on_check(self) -> None:
        if self._siblings:
            self._siblings.exchange_if_due()

    def close(self) -> None:
        if self._siblings:
            self._siblings.leave()

    def diameter_seconds(self, seconds: float) -> float:
        own = max(_DIAMETER_SHARE * seconds, _DIAMETER_SECONDS)
        return self._whole.diameter_seconds(seconds) if self._is_real else own

    def diameter(self, space: Space, control: Control) -> float | None:
        if self.bounds.shard.index:
            raise Stopped
        return self._whole.diameter(space, control)

    def tolerance(self, space: Space, diameter: float | None) -> float | None:
        return None if self.bounds.shard.index else self._whole.tolerance(space, diameter)

    def report(self) -> dict[str, Any]:
        return self._whole.report()

    def restore(self, report: dict[str, Any]) -> None:
        self._whole.restore(report)

    def _ceiling(self, record: dict[str, Any], space: Space) -> float | None:
        """An upper bound on 2δ of the whole. In a metric, that is the diameter (lemma G1)."""
        if not isinstance(space, GraphSpace):
            return self.bounds.diameter and 2 * self.bounds.diameter[1]
        if record["diameter"] or self._is_real:
            return record["diameter"]
        if not record["components"]:
            return space.graph.nodes
        return 2 * int(distances_from(space.graph, space.components.roots).max())

    def saved_form(self, record: dict[str, Any], space: Space, answer: Answer) -> dict[str, Any]:
        shard = self.bounds.shard
        return sealed(
            {
                "shard": shard.index + 1,
                "shards": shard.count,
                **{key: value for key, value in record.items() if key not in _RESULT_KEYS},
                "exact": False,
                "notes": [note for note in record["notes"] if note != NO_DIAMETER],
                "witness_vertices": answer.witness,
                "share": {"at_most": record["upper"], "history": record["history"]},
                "diameter_at_most": self._ceiling(record, space),
                "split": shard.split,
                "revisions": self.revisions,
                "bounds_revision": BOUNDS_REVISION,
            }
        )


class Siblings:
    def __init__(self, output: Path, algorithm: str, space: Space, bounds: Bounds) -> None:
        self._output, self._space, self._bounds = output, space, bounds
        count = bounds.shard.count
        # These keys tell this run's parts from others.
        self._run = {"graph_sha256": space.checksum, "algorithm": algorithm, "shards": count}
        self._own = output.with_name(f".{output.name}{_SUFFIX}")
        self._seen: set[tuple[str, int, int]] = set()
        self._known: float = 0  # the best lower bound that the others can read
        self._due = 0.0

    def exchange_if_due(self) -> None:
        if (start := time.perf_counter()) < self._due:
            return
        bounds = self._bounds
        for claim, quadruple in sorted(self._new_claims(), reverse=True):
            if 2 * claim > bounds.lower:
                lengths = self._space.between(*six_pairs(np.array([quadruple])))
                if np.isfinite(lengths).all():
                    value = bounds.number(four_point_gaps(lengths)[0])
                    self._known = max(self._known, value)
                    bounds.adopt(value, quadruple)
        if bounds.lower > self._known:
            own = {"lower": bounds.lower / 2, "witness_vertices": bounds.witness}
            with suppress(InputError):
                write_json(self._own, self._run | own)
                self._known = bounds.lower
        end = time.perf_counter()
        self._due = end + max(INTERVAL_SECONDS, _WORK_PER_EXCHANGE * (end - start))

    def leave(self) -> None:
        with suppress(OSError):
            self._own.unlink()

    def _new_claims(self) -> Iterator[tuple[float, list[int]]]:
        for content in self._new_files():
            match content:
                case {
                    "lower": int() | float() as claim,
                    "witness_vertices": [int(), int(), int(), int()] as four,
                } if all(content.get(key) == value for key, value in self._run.items()):
                    if len(set(four)) == 4 and all(0 <= v < len(self._space.ids) for v in four):
                        yield claim, [int(v) for v in four]

    def _new_files(self) -> Iterator[Any]:
        deadline, endings = time.perf_counter() + _SCAN_SECONDS, (_SUFFIX, self._output.suffix)
        with suppress(OSError), os.scandir(self._output.parent) as entries:
            for entry in entries:
                if time.perf_counter() > deadline:
                    return
                if entry.name.endswith(endings) and entry.name != self._output.name:
                    with suppress(OSError, ValueError, RecursionError):
                        status = entry.stat()
                        version = entry.name, status.st_ino, status.st_mtime_ns
                        is_small = entry.is_file() and status.st_size <= _MOST_BYTES
                        if is_small and version not in self._seen:
                            self._seen.add(version)
                            yield json.loads(Path(entry).read_bytes())
