"""Points or a matrix as the workflow keeps them, in an `.npz` that needs no pickle.

`points_version` 1 has `values`, the `ids` as a JSON list, the name of the `metric`, and any
`curvature`.
"""

import json
import zipfile
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.foreign import DAMAGE
from hyperdom._formats.table import Numbers
from hyperdom._graph.csr import as_labels
from hyperdom._runtime.atomic import atomic_writer

_VERSION = 1


def write_prepared_points(
    path: Path, numbers: Numbers, metric: str, curvature: float | None
) -> None:
    ids = np.frombuffer(json.dumps(numbers.ids.tolist()).encode(), np.uint8)
    given: dict[str, Any] = {"metric": metric} | ({"curvature": curvature} if curvature else {})
    with atomic_writer(path) as stream:
        np.savez(stream, points_version=_VERSION, ids=ids, values=numbers.values, **given)


def read_prepared_points(source: object) -> Numbers | None:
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
    try:
        if path.suffix == ".npz" and path.is_file():  # a pipe could not be read again
            with zipfile.ZipFile(path) as zipped:
                return "points_version.npy" in zipped.namelist()
    except DAMAGE:
        pass  # the usual reader says what is wrong
    return False
