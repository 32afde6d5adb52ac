"""One shard's share of a search, its part, and the lower bound that the shards pass on.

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
from hyperdom._options import AnyPath
from hyperdom._run.checkpoint import BOUNDS_REVISION
from hyperdom._run.part import sealed
from hyperdom._run.record import NO_DIAMETER
from hyperdom._run.search import Search
from hyperdom._runtime.atomic import write_json
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.bounds import RealBounds, Shard
from hyperdom._solvers.registry import SHARD_ALGORITHMS, SOLVERS

_RESULT_KEYS = ("format_version", "delta", "upper", "relative_hyperbolicity", "history")

# Exchanges come this often, unless they would take more than a tenth of the time.
INTERVAL_SECONDS = 1.0
_WORK_PER_EXCHANGE = 10
# The folder may hold any number of other files, of any size.
_SCAN_SECONDS, _MOST_BYTES = 0.5, 2**20
_SUFFIX = ".lower"


def split(search: Search[Any], number: int, count: int) -> None:
    """Make it the search of one share."""
    if (algorithm := search.problem["algorithm"]) not in SHARD_ALGORITHMS:
        raise InputError(
            f"{option('algorithm', algorithm)} cannot be split; "
            f"with {option('shard')}, the solvers are {', '.join(SHARD_ALGORITHMS)}"
        )
    search.bounds.shard, search.problem["shard"] = Shard(number - 1, count), f"{number}/{count}"
    used = SHARD_ALGORITHMS if algorithm == "auto" else [algorithm]
    search.revisions = {name: SOLVERS[name].split_revision or 0 for name in used}
    if not isinstance(search.bounds, RealBounds):  # The diameter can cost as much as δ.
        search.diameter_share, search.diameter_seconds = 0.05, 0.2


class Share:
    def __init__(self, search: Search[Any], space: Space, output: AnyPath) -> None:
        self._search, self._bounds, self._space = search, search.bounds, space
        algorithm, count = search.problem["algorithm"], search.bounds.shard.count
        # These keys tell this run's parts from others.
        self._run = {"graph_sha256": space.checksum, "algorithm": algorithm, "shards": count}
        self._output = Path(output)
        self._own = self._output.with_name(f".{self._output.name}{_SUFFIX}")
        self._seen: set[tuple[str, int, int]] = set()
        self._known: float = 0  # the best lower bound that the others can read
        self._due = 0.0

    def part(self, record: dict[str, Any], answer: Answer) -> dict[str, Any]:
        """What the user gets in place of the record."""
        shard = self._bounds.shard
        content = {
            "shard": shard.index + 1,
            "shards": shard.count,
            **{key: value for key, value in record.items() if key not in _RESULT_KEYS},
            "exact": False,
            "notes": [note for note in record["notes"] if note != NO_DIAMETER],
            "witness_vertices": answer.witness,
            "share": {"at_most": record["upper"], "history": record["history"]},
            "diameter_at_most": self._ceiling(record, self._space),
            "split": shard.split,
            "revisions": self._search.revisions,
            "bounds_revision": BOUNDS_REVISION,
        }
        return sealed(content)

    def _ceiling(self, record: dict[str, Any], space: Space) -> float | None:
        """An upper bound on 2δ of the whole. In a metric, that is the diameter (lemma G1)."""
        if not isinstance(space, GraphSpace):
            return self._bounds.diameter and 2 * self._bounds.diameter[1]
        if record["diameter"] or isinstance(self._bounds, RealBounds):
            return record["diameter"]
        if not record["components"]:
            return space.graph.nodes
        return 2 * int(distances_from(space.graph, space.components.roots).max())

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
