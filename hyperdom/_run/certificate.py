"""A certificate's file: writing it after a solve, and handing it to the checker."""

import io
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.format import read_array
from tqdm import tqdm

from hyperdom._checker import Beaten, Hints, Refuted, blocks, proof
from hyperdom._distances.bfs import is_large_and_flat
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import nearby_order
from hyperdom._errors import DAMAGE, InputError, option
from hyperdom._graph.csr import LabelledGraph, WeightedGraph
from hyperdom._metric.graphs import GraphSpace, WeightedSpace
from hyperdom._metric.points import PointSpace
from hyperdom._metric.space import Space
from hyperdom._options import ReadOptions
from hyperdom._runtime.atomic import atomic_writer
from hyperdom._runtime.control import Control, OutOfMemory, Stopped
from hyperdom._runtime.jit import Array
from hyperdom._solvers.cells.certifying import rounds_within
from hyperdom._wording import witness_text

VERSION = 1
_ORDERED_FROM = 4 * SOURCES


class _PoolWithBar(ThreadPoolExecutor):
    """A terminal shows how far each long step of the checker has come."""

    def map(self, fn: Callable[..., Any], *items: Any, **_: Any) -> Iterator[Any]:
        outcomes, total = super().map(fn, *items), len(items[0])
        return iter(tqdm(outcomes, "checking", total, leave=False, disable=None, delay=2))


def expect_in_reach(space: Space) -> None:
    if len(space.ids) <= (most := _most_in_matrix(space)):
        return
    if isinstance(space, GraphSpace):
        large = (block.graph for block in _blocks(space, most))
        sizes = [graph.nodes for graph in large if not is_large_and_flat(graph)]
        what, flat = "vertices in a block", ", unless it is flat like a road network or a mesh"
    else:
        sizes, what, flat = [len(space.ids)], "points", ""
    if (size := max(sizes, default=0)) > most:
        cause = f"{option('certificate')} takes up to {most:,} {what}{flat}"
        raise InputError(f"{cause}, and here are {size:,}")


def write_certificate(path: Path, space: Space, record: dict[str, Any], control: Control) -> None:
    arrays: dict[str, Any] = {"certificate_version": VERSION, "graph_sha256": space.checksum}
    try:
        if record["stopped"]:
            raise Stopped(record["stopped"])
        if isinstance(space, GraphSpace):
            arrays |= _hints(space, record, control)
    except (Stopped, MemoryError) as stop:
        cause = stop if isinstance(stop, Stopped) else "memory limit"
        raise InputError(f"was not written, since the {cause} came first", path) from None
    with atomic_writer(path) as stream:
        np.savez_compressed(stream, **arrays)


def _hints(
    space: GraphSpace, record: dict[str, Any], control: Control
) -> Iterator[tuple[str, Array]]:
    whole, limit = proof.with_limit(_for_checker(space), *_claim(space, record))
    for block in _blocks(space, _ORDERED_FROM):
        graph, arrays = block.graph, None
        if is_large_and_flat(graph):
            own = WeightedGraph(space.graph, whole.lengths).part(graph, block.ids)
            try:
                arrays = dict(rounds_within(own, limit, control))
            except OutOfMemory:
                if graph.nodes > _most_in_matrix(space):
                    raise
        if not arrays:
            arrays = {"vertices": nearby_order(graph, np.arange(graph.nodes), SOURCES, control)}
        yield from ((f"{block.ids[0]}-{block.ids[1]}/{key}", arrays[key]) for key in arrays)


def check_certificate(
    path: Path, space: Space, reading: ReadOptions, record: dict[str, Any], threads: int
) -> None:
    """It raises `Refuted` unless the record's upper bound holds."""
    arrays, claim = _read(path), _claim(space, record)
    if str(arrays.get("graph_sha256")) != space.checksum:
        raise Refuted(f"the certificate is of {space.other}")
    try:
        with _PoolWithBar(threads) as pool:
            if isinstance(space, GraphSpace):
                return proof.check_graph(_for_checker(space), *claim, Hints(arrays), pool)
            assert isinstance(space, PointSpace)
            metric = reading.metric if callable(reading.metric) else space.metric
            proof.check_points(space.numbers.values, metric, reading.curvature or 1, *claim, pool)
    except Beaten as beaten:
        corners = witness_text(space.ids[list(beaten.args)].tolist())
        raise Refuted(f"{corners} have a δ above the record's upper bound") from None
    except Refuted as refuted:
        raise Refuted(f"the certificate fails: {refuted}") from None


def _read(path: Path) -> dict[str, Array]:
    try:
        with zipfile.ZipFile(path) as archive:  # Reading a whole member checks its checksum.
            members = ((name, io.BytesIO(archive.read(name))) for name in archive.namelist())
            arrays = {name.removesuffix(".npy"): read_array(stream) for name, stream in members}
        version = int(arrays["certificate_version"])
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (*DAMAGE, KeyError, TypeError):
        raise Refuted(f"{path} is no certificate, or a damaged one") from None
    if version != VERSION:
        raise InputError(f"format version {version} needs a newer hyperdom", path)
    return arrays


def _claim(space: Space, record: dict[str, Any]) -> tuple[float, float]:
    if record.get("upper") is None:
        raise Refuted("the record has no upper bound")
    return record["upper"], 0 if type(space) is GraphSpace else record.get("tolerance") or 0


def _for_checker(space: GraphSpace) -> blocks.Graph:
    if isinstance(space, WeightedSpace):
        return blocks.Graph(*space.graph, space.weighted.lengths)
    return blocks.Graph(*space.graph, np.ones(2 * space.graph.edges, np.int64))


def _blocks(space: GraphSpace, above: int) -> Iterator[LabelledGraph]:
    found = space.find_blocks()
    return map(found.extract, range(np.count_nonzero(found.sizes > above)))


def _most_in_matrix(space: Space) -> int:
    """In whole thousands. A distance in edges takes two bytes, and any other eight."""
    return int((proof.MATRIX_BYTES / (2 if type(space) is GraphSpace else 8)) ** 0.5 // 1000) * 1000
