"""Points with a metric, or a matrix of distances, as a space.

The workflow keeps them in an `.npz` that needs no pickle. `points_version` 1 has `values`, the
`ids` as a JSON list, the name of the `metric`, and any `curvature`.
"""

import hashlib
import json
import zipfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np

from hyperdom._errors import DAMAGE, InputError, option
from hyperdom._formats.read import as_numbers
from hyperdom._formats.table import Numbers
from hyperdom._graph.csr import as_labels
from hyperdom._metric.distances import Distances, summarise
from hyperdom._metric.measures import BOOLEAN, NO_METRICS, Called, FromScipy, own_measure
from hyperdom._metric.slices import as_slice, first_where, release, slices
from hyperdom._metric.space import Space, eccentricity_columns
from hyperdom._metric.stored import Stored, checked_matrix
from hyperdom._options import ReadOptions
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._wording import witness_text

_VERSION = 1

# Eccentricities take all pairs. Beyond this many points, that is more than some minutes.
_MOST_ECCENTRICITIES = 100_000
_STILL_EXACT = "δ is exact all the same, but 2δ / diameter can be up to 2."

_ALL_TRIED_UP_TO = 300  # points

_ENTRIES = 16_000_000  # of a stored matrix, for the rows that are compared
_LEAST_ROWS = 8

# An excess, start, via and end: d(start, end) exceeds d(start, via) + d(via, end) by so much.
Violation: TypeAlias = tuple[float, int, int, int]


def read_points(source: Any, reading: ReadOptions, most: int = 0) -> "PointSpace":
    matrix = reading.metric_name == "precomputed"
    plain = replace(reading, metric=None)
    numbers = _read_prepared(source) or as_numbers(source, plain, matrix=matrix, most=most)
    if not numbers.values.size:
        raise InputError("there are no points, or they have no coordinates", numbers.path)
    if callable(reading.metric):
        return _ByFunction(numbers, reading, reading.metric)
    return _Precomputed(numbers, reading) if matrix else _ByName(numbers, reading)


def _read_prepared(source: Any) -> Numbers | None:
    """None for any other input."""
    if not (isinstance(source, str | PathLike) and _is_prepared(Path(source))):
        return None
    try:
        with np.load(source, allow_pickle=False) as stored:
            version, values = int(stored["points_version"]), stored["values"]
            ids = as_labels(json.loads(stored["ids"].tobytes())) if version == _VERSION else None
    except (*DAMAGE, KeyError, TypeError) as error:
        raise InputError(f"the archive is damaged or cut off ({error})", source) from None
    if ids is None:
        raise InputError(f"format version {version} needs a newer hyperdom", source)
    if values.dtype not in (np.float32, np.float64) or values.shape[:-1] != ids.shape:
        raise InputError("the prepared values do not fit their ids", source)
    return Numbers(values, ids, "prepared points", path=str(source))


def _is_prepared(path: Path) -> bool:
    with suppress(*DAMAGE):  # the usual reader says what is wrong
        if path.suffix == ".npz" and path.is_file():  # a pipe could not be read again
            with zipfile.ZipFile(path) as zipped:
                return "points_version.npy" in zipped.namelist()
    return False


class PointSpace(Space):
    noun, other, absent = "points", "other data", "there is no point"
    measured_by, content = "their distances", "labels or numbers"

    def __init__(self, numbers: Numbers, reading: ReadOptions) -> None:
        self.numbers, self.ids, self.notes = numbers, numbers.ids, list(numbers.notes)
        self.metric, self._options = str(reading.metric_name), reading.for_numbers()
        self.dimensions: int | None = numbers.values.shape[1]

    @cached_property
    def checksum(self) -> str:
        # This is the text of (ids, dimensions), without a list of all the ids.
        digest = hashlib.sha256(b"([")
        for part in slices(len(self.ids), 4):
            digest.update((", " * bool(part.start) + ascii(self.ids[part].tolist())[1:-1]).encode())
        digest.update(f"], {self.dimensions})".encode())
        for piece in self._content():
            digest.update(np.ascontiguousarray(piece, "<f8").data)
            release(self.numbers.values)
        return digest.hexdigest()

    def facts(self, is_connected: bool = False) -> dict[str, Any]:
        layout = ", ".join(filter(None, [self.numbers.layout, self.numbers.roles]))
        read_as = {"layout": layout, "first_edges": []}
        return {
            **({"read_as": read_as} if self.numbers.path or self.numbers.roles else {}),
            "metric": self.metric,
            **self._options,
            **({"dimensions": self.dimensions} if self.dimensions else {}),
            "nodes": len(self.ids),
            "edges": None,
            "components": 1,
            "graph_sha256": self.checksum,
        }

    def witness_keys(self, witness: Sequence[int]) -> dict[str, Any]:
        """With the rows, since they may share a label."""
        return super().witness_keys(witness) | {"witness_rows": list(witness)}

    def statistics(self, control: Control) -> dict[str, Any]:
        points = np.arange(len(self.ids))
        if len(points) > _MOST_ECCENTRICITIES:
            return self._sizes() | self._too_many()
        distances = self.among(points, control)
        summary = summarise(distances, control)
        return {
            **self._sizes(),
            **eccentricity_columns(summary.eccentricities),
            "diameter": summary.diameter,
            "mean_distance": summary.mean_distance,
            "notes": self.notes_on(distances, points),
        }

    def write_prepared(self, path: Path) -> None:
        ids = np.frombuffer(json.dumps(self.ids.tolist()).encode(), np.uint8)
        arrays: dict[str, Any] = {"ids": ids, "values": self.numbers.values, "metric": self.metric}
        if curvature := self._options.get("curvature"):
            arrays["curvature"] = curvature
        with atomic_writer(path) as stream:
            np.savez(stream, points_version=_VERSION, **arrays)

    def largest_block(self) -> Self:
        raise InputError(f"{option('largest_block')} goes with graphs, not with {option('metric')}")

    def between(self, a: Array, b: Array) -> Array:
        chosen, position = np.unique([a, b], return_inverse=True)
        return self.among(chosen, Control()).between(*position.reshape(2, -1))

    def diameter(self, control: Control) -> float:
        return summarise(self.among(np.arange(len(self.ids)), control), control).diameter

    def notes_on(self, distances: Distances, chosen: Array) -> list[str]:
        rounding = 2e-6 if self.numbers.values.dtype == np.float32 else 1e-12
        return self._violation_notes(distances, chosen, 1, rounding)

    def _violation_notes(
        self, distances: Distances, chosen: Array, cost: float, rounding: float
    ) -> list[str]:
        """A quick search, on which no solver relies.

        `cost` is that of a distance, in stored entries. `rounding` is a share of the largest.
        """
        size, order = distances.size, np.arange(distances.size)
        if size > _ALL_TRIED_UP_TO:
            order = np.random.default_rng(0).permutation(order)
        sample = np.sort(order[:_ALL_TRIED_UP_TO])
        matrix = distances.block(sample, sample)
        slack = rounding * matrix.max() + 3 * distances.error
        excess, *path = _among(matrix, sample)
        if excess <= slack and len(sample) < size:
            starts = np.sort(order[: max(_LEAST_ROWS, int(_ENTRIES / cost / size))])
            found = (_by_nearest(distances, starts[part]) for part in slices(len(starts), size))
            excess, *path = max(found)
        if excess <= slack:
            return []
        x, y, z = (witness_text([label]) for label in self.ids[chosen[path]].tolist())
        return [
            f"The distances break the triangle inequality: d({x}, {z}) exceeds d({x}, {y}) + "
            f"d({y}, {z}) by {excess:.3g}. {_STILL_EXACT}"
        ]

    def _content(self) -> Iterable[Array]:
        values = self.numbers.values
        return (values[part] for part in slices(*values.shape))

    def _fault(self, i: int, j: int, value: object) -> InputError:
        places = " and ".join(self.numbers.place(int(row), None) for row in sorted((i, j)))
        cause = f"a distance must be a finite number, 0 or more, but {self.metric} gives {value!r}"
        return InputError(cause, self.numbers.path, places)


class _Precomputed(PointSpace):
    def __init__(self, numbers: Numbers, reading: ReadOptions) -> None:
        super().__init__(numbers, reading)
        self._stored, notes, self.rounding = checked_matrix(numbers)
        self.dimensions = None
        self.notes += notes

    def among(self, chosen: Array, control: Control) -> Distances:
        return self._stored.among(chosen)

    def _content(self) -> Iterable[Array]:
        """The upper triangle, the same for any type and layout of the array."""
        stored, points = self._stored, np.arange(len(self.ids))
        for part in slices(stored.size, stored.size):
            yield stored.block(points[part], points[part.start :]) + 0.0  # which turns -0 into 0


class _ByName(PointSpace):
    def __init__(self, numbers: Numbers, reading: ReadOptions) -> None:
        super().__init__(numbers, reading)
        values = numbers.values
        self._measure = own_measure(self.metric, numbers, reading.curvature or 1, self.notes)
        if self.metric in BOOLEAN and first_where(values, lambda rows: (rows != 0) & (rows != 1)):
            self.notes.append(f"{self.metric} is meant for 0 and 1, but there are other values.")
        if len(values) == values.shape[1] > 3 and not values.diagonal().any():
            self.notes.append(
                "Each row is taken as a point. If they hold distances, use "
                f"{option('metric', 'precomputed')}."
            )

    def among(self, chosen: Array, control: Control) -> Distances:
        rows = self.numbers.values[as_slice(chosen)]
        release(self.numbers.values)
        if self._measure:
            return self._measure(rows, control)
        return FromScipy(
            rows, self.metric, lambda i, j, d: self._fault(chosen[i], chosen[j], d), control
        )

    def notes_on(self, distances: Distances, chosen: Array) -> list[str]:
        if self.metric not in NO_METRICS:
            return []
        notes = self._violation_notes(distances, chosen, 2 + self.numbers.values.shape[1], 1e-12)
        if notes or _ALL_TRIED_UP_TO >= len(chosen) == len(self.ids):
            return notes
        return [f"The {self.metric} distance can break the triangle inequality. {_STILL_EXACT}"]


class _ByFunction(PointSpace):
    other = "other data, or of another function"
    _stores_pairs = True

    def __init__(
        self, numbers: Numbers, reading: ReadOptions, function: Callable[..., float]
    ) -> None:
        super().__init__(numbers, reading)
        self._called = Called(numbers.values, function, self._fault)

    def among(self, chosen: Array, control: Control) -> Distances:
        return Stored(self._called.matrix(chosen, control))

    def bulk(self, control: Control) -> Distances:
        return self._called

    def _content(self) -> Iterable[Array]:
        yield from super()._content()
        yield np.array(list(self._called.probes.values()))


@kernel
def _among(matrix: Array, points: Array) -> Violation:
    best = -np.inf, points[0], points[0], points[0]
    for start in range(len(points)):
        for via in range(len(points)):
            from_start, from_via = matrix[start, :start], matrix[via, :start]
            least, wider = best[0] + matrix[start, via], 0
            for end in range(start):  # Counting first lets the compiler use vectors.
                wider += from_start[end] - from_via[end] > least
            for end in range(start if wider else 0):
                excess = from_start[end] - from_via[end] - matrix[start, via]
                if excess > best[0]:
                    best = excess, points[end], points[via], points[start]
    return best


def _by_nearest(distances: Distances, starts: Array) -> Violation:
    """An entry that is too long or too short shows most against a nearest neighbour's row."""
    points, each = np.arange(distances.size), np.arange(len(starts))
    rows = distances.block(starts, points)
    rows[each, starts] = np.inf
    nearest = rows.argmin(axis=1)
    rows[each, starts] = 0
    gaps = rows - distances.block(nearest, points)
    excesses = abs(gaps) - rows[each, nearest, None]
    i, end = divmod(int(excesses.argmax()), len(points))
    start, via = (starts[i], nearest[i]) if gaps[i, end] > 0 else (nearest[i], starts[i])
    return excesses[i, end], start, via, end
