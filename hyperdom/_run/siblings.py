"""The lower bound that the shards of one run pass on, through the folder of their parts.

A running shard has its best quadruple in a hidden file, and a finished one in its part. Nothing
rests on either: a quadruple counts for what it measures in this input.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import InputError
from hyperdom._metric.distances import four_point_gaps, six_pairs
from hyperdom._metric.space import Space
from hyperdom._runtime.atomic import write_json
from hyperdom._solvers.bounds import Bounds

# Exchanges come this often, unless they would take more than a tenth of the time.
INTERVAL_SECONDS = 1.0
_WORK_PER_EXCHANGE = 10
# The folder may hold any number of other files, of any size.
_SCAN_SECONDS, _MOST_BYTES = 0.5, 2**20
_SUFFIX = ".lower"


class Siblings:
    def __init__(self, output: Path, run: dict[str, Any], space: Space, bounds: Bounds) -> None:
        """`run` has the keys that tell this run's parts from others."""
        self._output, self._run, self._space, self._bounds = output, run, space, bounds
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
                    value = type(bounds.lower)(four_point_gaps(lengths)[0])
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
