"""Where a search stands. Each solver has a `Place` of its own, which checkpoints store."""

import zlib
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from hyperdom._runtime.jit import Array


@dataclass(frozen=True)
class Place:
    """Its fields are plain values, arrays, places, and lists and dicts of those; all stay
    unchanged.

    A position means something only under the numbering and the order of search that gave it.
    """

    search: ClassVar[str]  # its name in checkpoints and notes
    revision: ClassVar[int]  # raise it with any change to the order, the numbering or the fields

    # A checksum of the numbering. None if that is stored in full, or follows from the revision.
    numbering: int | None

    def stored(self) -> "StoredPlace":
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return StoredPlace(self.search, self.revision, values)


@dataclass(frozen=True)
class StoredPlace:
    """A place from a checkpoint, until the search that wrote it has checked it."""

    search: str
    revision: int
    values: dict[str, Any]

    def stored(self) -> "StoredPlace":
        return self


def numbering_of(*arrays: Array) -> int:
    return zlib.crc32(np.concatenate(arrays).astype("<i8").data)
